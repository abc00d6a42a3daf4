"""Nothing is lost: a reader sees each series-day whole, old or new, and the next run repairs the rest."""

import itertools
import json
import shutil
import signal
import subprocess
import sys
import time
from datetime import date, timedelta

import duckdb
import pytest

from tests.support import publications as made
from tests.support.driver import Driver, finish, wait_for
from tests.support.faulty_load import fault_at
from tests.support.scenes import DAYS, ROWS, SHAPE, Scene, assert_whole, version
from tests.support.warm import WARM, WarmCommand

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def saved_scene(tmp_path_factory):
    folder, saved = tmp_path_factory.mktemp("scene"), tmp_path_factory.mktemp("saved")
    scene = Scene(folder, DAYS)
    return scene, folder, shutil.copytree(folder, saved, dirs_exist_ok=True)


@pytest.fixture
def scene(saved_scene):
    """Put back in its own place, where its catalogs are current."""
    scene, folder, saved = saved_scene
    shutil.rmtree(folder)
    shutil.copytree(saved, folder)
    return scene


@pytest.mark.parametrize(
    ("fault", "first", "code", "words"),
    [("full disk", 1, 1, "No space left"), ("read-only", 3, 1, "Read-only"), ("ctrl-c", 5, 130, "Interrupted")],
)
def test_a_fault_at_steps_all_through_a_load(scene, fault, first, code, words, pytestconfig):
    stride = 1 if pytestconfig.getoption("kills") > 50 else 6
    for step in itertools.count(first if stride > 1 else 1, stride):
        with fault_at(fault, step) as struck:
            outcome = scene.reset().run("ingest", scene.file)
        if not struck:
            break
        outcome.refused(words, code=code)
        scene.assert_recovers()
    assert step > 25


def test_a_real_ctrl_c_ends_without_a_traceback(scene):
    lake = scene.reset()
    written = len(list(lake.home.glob("tables/*/*.parquet")))
    # A process started in the background would ignore the signal.
    process = lake.start("ingest", scene.file, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_for(lambda: len(list(lake.home.glob("tables/*/*.parquet"))) > written, "a write", pause=0.002)
    process.send_signal(signal.SIGINT)
    finish(process).refused("Interrupted", code=130)
    scene.assert_recovers()


def test_a_receipt_without_its_tables_is_loaded_by_whatever_runs_next(scene):
    shutil.copytree(scene.lake.home / "raw", scene.start.home / "raw", dirs_exist_ok=True)
    assert "receipts are not loaded" in scene.start.run("verify").out
    scene.start.run("nightly").ok()
    assert scene.start.tables(*ROWS) == scene.expected


def test_a_really_full_disk_and_a_really_read_only_one(scene):
    """In a mount namespace of its own, so nothing outside the test is touched."""
    if subprocess.run(
        ["sh", "-c", "unshare -rm mount -t tmpfs none /mnt"], capture_output=True, check=False
    ).returncode:
        pytest.skip("mount namespaces are not available")
    disk, home = scene.lake.folder / "disk", scene.reset().home
    disk.mkdir()
    used = int(subprocess.run(["du", "-sk", home], capture_output=True, text=True, check=True).stdout.split()[0])
    for prepare, words in (
        (f"mount -o remount,size={used}k $1", "No space left"),
        (f"mount -o remount,size={used + 150}k $1", "No space left"),
        ("mount -o remount,ro $1", "Read-only"),
    ):
        script = f'mount -t tmpfs none $1 && cp -r $2/. $1 && {prepare} && "$3" -m spotlake ingest $4 --home $1; code=$?; rm -r $2; cp -r $1 $2; exit $code'
        scene.reset().run_apart(
            disk, home, sys.executable, scene.file, program=["unshare", "-rm", "sh", "-c", script, "sh"]
        ).refused(words)
        scene.assert_recovers()


@WARM
def test_four_loads_beside_a_reader_and_the_nightly_upkeep(lake):
    days = made.days(date(2023, 12, 20), date(2024, 1, 19))
    lake.load(version(0, days[:5])).ok()
    loads = [
        WarmCommand(lake, "ingest", lake.write(f"{n}.csv", version(n, days[5 * n - 3 : 5 * n + 11])))
        for n in range(1, 5)
    ]
    while any(process.is_running() for process in loads):
        with duckdb.connect(lake.home / "spotlake.duckdb", read_only=True) as stock:
            assert_whole(stock.execute(SHAPE).fetchall())
        lake.run("nightly").ok()
        time.sleep(0.2)
    for process in loads:
        process.finish().ok()
    assert_whole(lake.rows(SHAPE))
    together = lake.rows(ROWS[0])
    lake.run("verify").ok()
    in_turn = Driver(lake.folder / "in-turn")
    order = lake.column("SELECT file_name FROM publications ORDER BY sequence")
    in_turn.run("ingest", *(lake.folder / name for name in order)).ok()
    assert len(together) == 31 * 48 and together == in_turn.rows(ROWS[0])


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[40] ^= 0xFF
    path.write_bytes(content)


def current_prices_file(home):
    return home / "tables/prices" / json.loads((home / "tables/manifest.json").read_text())["files"]["prices"][0][0]


def forget_prices(home):
    manifest = json.loads((home / "tables/manifest.json").read_text())
    manifest["files"]["prices"].pop()
    (home / "tables/manifest.json").write_text(json.dumps(manifest))


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda home: current_prices_file(home).unlink(), "is missing"),
        (lambda home: flip_a_byte(current_prices_file(home)), "is damaged"),
        (forget_prices, "other rows than the ledger"),
        (lambda home: shutil.rmtree(home / "tables/prices/_delta_log"), "Delta log"),
        (lambda home: next(home.glob("tables/prices/_delta_log/*1.json")).write_text("{"), "Delta log"),
        (lambda home: (home / "spotlake.duckdb").write_text("x"), "catalog"),
        (lambda home: (home / "tables/manifest.json").write_text("{"), "manifest"),
    ],
)
def test_verify_finds_damage_that_rebuild_repairs(scene, damage, words):
    damage(scene.lake.home)
    found = scene.lake.run("verify").refused().out
    assert words in found and "spotlake rebuild" in found
    scene.lake.run("rebuild").ok()
    scene.assert_recovers()


def test_a_damaged_archive_stops_a_rebuild_and_the_same_file_mends_it(scene):
    lake = scene.lake
    flip_a_byte(next(lake.home.rglob(lake.one("SELECT archive_sha256 FROM publications WHERE file_name = 'new.csv'"))))
    assert "new.csv" in lake.run("verify").refused().out
    lake.run("rebuild").refused("new.csv", "Nothing was changed")
    scene.assert_recovers()


def test_rebuild_refuses_to_lose_what_the_archive_has_lost(scene):
    max(scene.lake.home.glob("raw/receipts/*/*.json")).unlink()
    scene.lake.run("rebuild").refused("would lose rows")
    assert scene.lake.one("SELECT max(delivery_day) FROM prices") == DAYS[0] + timedelta(3)
