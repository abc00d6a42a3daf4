"""SIGKILL during a load, a withdrawal, a rebuild, a restore and the nightly upkeep."""

import itertools
import random
import signal
import time
from datetime import date

import pytest

from tests.support import publications as made
from tests.support.scenes import DAYS, Rebuild, Restore, Scene, Upkeep, Withdrawal
from tests.support.warm import WARM, WarmCommand

pytestmark = [pytest.mark.slow, WARM, pytest.mark.parametrize("kind", [Scene, Withdrawal, Rebuild, Restore, Upkeep])]
KINDS = 5


def test_a_kill_at_durable_steps(kind, tmp_path, pytestconfig):
    """At each of a load's. The other commands get that in the long form of the tests, and otherwise a few."""
    scene = kind(tmp_path, DAYS)
    stride = 1 if pytestconfig.getoption("kills") > 50 or kind is Scene else 13
    for step in itertools.count(1 + stride // 2, stride):
        code = WarmCommand(scene.reset(), *scene.command, step=step).finish().code
        if code != -signal.SIGKILL:
            break
        scene.assert_recovers()
    assert code == 0 and step > 10


def test_kills_at_random_moments(kind, tmp_path, pytestconfig):
    """Only a kill that comes before the command has ended counts."""
    scene = kind(tmp_path, made.days(date(2023, 12, 1), date(2024, 1, 31)), made.ITALY)
    dice, wanted, landed = random.Random(kind.__name__), pytestconfig.getoption("kills") // KINDS, 0
    undisturbed = WarmCommand(scene.reset(), *scene.command)
    started = time.monotonic()
    undisturbed.finish().ok()
    longest = time.monotonic() - started
    for _ in range(10 * wanted):
        seconds = dice.uniform(0.001, longest)
        landed += WarmCommand(scene.reset(), *scene.command).finish(seconds).code == -signal.SIGKILL
        scene.assert_recovers()
        if landed == wanted:
            break
    assert landed == wanted > 0
