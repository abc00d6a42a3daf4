"""The systemd units in deploy/."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.driver import ROOT

UNITS = sorted((ROOT / "deploy").iterdir())


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_finds_no_fault_in_the_units(tmp_path):
    """It only warns of a misspelt key, so its silence counts as well as its status."""
    for unit in UNITS:
        text = unit.read_text().replace("/opt/spotlake/.venv/bin", str(Path(sys.executable).parent))
        (tmp_path / unit.name).write_text(text)
    done = subprocess.run(
        ["systemd-analyze", "verify", *tmp_path.iterdir()], capture_output=True, text=True, check=False
    )
    assert (done.returncode, [line for line in done.stderr.splitlines() if "spotlake" in line]) == (0, [])


def test_the_services_run_commands_that_exist_on_one_home(lake):
    services = "".join(unit.read_text() for unit in UNITS)
    commands = re.findall(r"(?m)^ExecStart=\S+/spotlake (.*)", services)
    assert commands == ["airflow", "health", "nightly"]
    for command in commands:
        lake.run(command, "--help").ok()
    assert re.findall(r"SPOTLAKE_HOME=(.*)", services) == ["/var/lib/spotlake/home"] * 3
