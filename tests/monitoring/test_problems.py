"""Each kind of problem is planted: `health` lists it, one alert opens it, and after its cure one resolves it."""

import errno
import os
import shutil
import threading
from datetime import timedelta

import pytest

from tests.support import publications as made
from tests.support.driver import wait_for
from tests.support.publications import DAY, curve
from tests.support.warm import WARM, WarmCommand

pytestmark = pytest.mark.slow
CUT = range(1, 24)


def check_day(lake):
    return lake.run("status", "--from", DAY, "--to", DAY, "--check")


def test_a_late_day(lake, exchanges, alarms):
    exchanges.has_day = lambda day: day != DAY
    lake.run("nightly").refused()
    (row,) = alarms.expect_open("late", "okte DAM 2024-05-14", "nothing yet")
    assert list(row) == ["kind", "source", "session", "delivery_day", "message"]
    check_day(lake).refused("2024-05-14 is late")
    exchanges.has_day = lambda day: True
    lake.run("nightly").ok()
    alarms.expect_closed("late")


def test_a_rejected_day(lake, exchanges, alarms):
    exchanges.okte = lambda day: made.okte_records(day)[: 23 if day == DAY else None]
    lake.run("nightly").refused()
    alarms.expect_open("rejected", "okte DAM 2024-05-14")
    exchanges.okte = made.okte_records
    lake.run("nightly").ok()
    alarms.expect_closed("rejected")


def test_a_day_that_lacks_a_zone_is_incomplete_and_asked_for(lake, alarms, set_clock, monkeypatch):
    set_clock("2024-09-01T12:00Z")
    lake.load(made.gme_prices(**{zone: curve(DAY, zone=zone) for zone in made.ITALY if zone != "SICI"})).ok()
    monkeypatch.setenv("SPOTLAKE_SOURCES", "gme")
    only_mgp = ("--source", "gme", "--session", "MGP")
    assert lake.states(DAY, DAY, *only_mgp) == ["incomplete"]
    alarms.expect_open("incomplete", "SICI")
    check_day(lake).refused("SICI")
    lake.run("backfill", "--from", DAY, "--to", DAY, *only_mgp).ok()
    alarms.expect_closed("incomplete")


def test_a_day_of_only_doubted_prices_is_incomplete_and_asked_for(lake, alarms, set_clock, monkeypatch):
    set_clock("2024-09-01T12:00Z")
    lake.load(made.entsoe_document(made.entsoe_day(DAY, [0] * 24))).ok()
    alarms.expect_open("incomplete", "entsoe DAM 2024-05-14")
    monkeypatch.setenv("SPOTLAKE_SOURCES", "entsoe")
    lake.run("backfill", "--from", DAY, "--to", DAY, "--session", "DAM").ok()
    alarms.expect_closed("incomplete")


def test_a_day_ahead_day_that_comes_as_zeros_stays_late_and_wanted(lake, exchanges, alarms, set_clock, monkeypatch):
    set_clock("2024-09-01T12:00Z")
    monkeypatch.setenv("SPOTLAKE_SOURCES", "gme")
    backfill = ("backfill", "--from", DAY, "--to", DAY, "--session", "MGP")
    records = made.gme_records
    with monkeypatch.context() as patch:
        patch.setattr(
            made,
            "gme_records",
            lambda *given, **more: [
                each | ({"Price": "0"} if "Price" in each else {}) for each in records(*given, **more)
            ],
        )
        lake.run(*backfill).refused("not held")
    alarms.expect_open("late", "gme MGP 2024-05-14")
    lake.run(*backfill).ok()
    alarms.expect_closed("late")


def test_a_day_that_stays_provisional(lake, alarms, set_clock):
    set_clock("2024-05-14T09:00Z")
    lake.load(made.okte_json(DAY, "preliminary")).ok()
    alarms.expect_quiet()
    lake.load(made.okte_json(DAY + timedelta(1))).ok()
    set_clock("2024-05-14T15:00Z")
    alarms.expect_open("provisional", "okte DAM 2024-05-14")
    lake.load(made.okte_json(DAY)).ok()
    assert "revised" not in alarms.expect_closed("provisional")


@pytest.mark.parametrize("cure", [{}, {"NORD": [-1, *curve(DAY, zone="NORD")[1:]]}], ids=["taken back", "mended"])
def test_a_rejected_correction(lake, alarms, set_clock, cure):
    set_clock("2024-09-01T12:00Z")
    lake.load(made.gme_prices()).ok()
    lake.load(made.gme_prices(periods=CUT)).refused()
    alarms.expect_open("rejected_correction", "gme MGP 2024-05-14")
    assert lake.states(DAY, DAY, "--session", "MGP", "--source", "gme") == ["loaded"]
    lake.load(made.gme_prices(**{zone: curve(DAY, zone=zone) for zone in made.ITALY} | cure)).ok()
    alarms.expect_closed("rejected_correction")
    lake.run("rebuild")
    alarms.expect_quiet()


def test_accepting_a_rejected_correction_does_not_silence_the_next(lake, alarms):
    lake.load(made.gme_prices(made.SPRING)).ok()
    lake.load(made.gme_prices(made.SPRING, periods=range(1, 20)), name="first.xml").refused()
    lake.run("health", "--accept", "rejected_correction").ok()
    lake.load(made.gme_prices(made.SPRING, periods=range(1, 21)), name="second.xml").refused()
    alarms.expect_open("rejected_correction", "second.xml")


def test_rates_that_have_not_come_for_two_nights(lake, exchanges, alarms, set_clock, monkeypatch):
    monkeypatch.setenv("SPOTLAKE_SOURCES", "ecb")
    lake.run("nightly").ok()
    exchanges.has_day = lambda day: day <= DAY
    for night in ("2024-05-16", "2024-05-17"):
        alarms.expect_quiet()
        set_clock(f"{night}T02:30Z")
        lake.run("nightly")
    alarms.expect_open("late", "exchange rates", "2024-05-14")
    exchanges.has_day = lambda day: True
    lake.run("nightly").ok()
    alarms.expect_closed("late")


def test_a_rejected_correction_of_old_volumes_does_not_make_the_day_s_prices_late(lake, alarms):
    volumes = curve(made.SPRING, 60)
    lake.load(made.gme_xml("Quantita", made.gme_rows(made.SPRING, {"NORD_ACQUISTI": volumes}))).ok()
    lake.load(made.gme_xml("Quantita", made.gme_rows(made.SPRING, {"NORD_ACQUISTI": volumes[:-1]}))).refused()
    alarms.expect_open("rejected_correction", "gme MGP 2024-03-31")


def test_a_withdrawn_file_takes_its_problems_along(lake, alarms):
    lake.load(made.gme_prices(made.SPRING, periods=range(1, 20)), name="cut.xml").refused()
    alarms.expect_open("rejected", "cut.xml")
    lake.run("withdraw", "cut.xml").ok()
    alarms.expect_closed("rejected")


def test_a_file_that_is_refused_whole_at_the_terminal_is_no_problem(lake, alarms):
    lake.load(made.mail("Partial Decoupling", "Rumunsko is decoupled."), name="notice.eml").refused()
    alarms.expect_quiet()


def test_a_rejected_inbox_file(lake, alarms):
    lake.write("home/inbox/notes.txt", "Not results at all.")
    lake.run("nightly").refused()
    alarms.expect_open("rejected_file", "notes.txt")
    assert "notes.txt" in (lake.home / "inbox/rejected/notes.txt.reason.txt").read_text()
    (lake.home / "inbox/rejected/notes.txt").unlink()
    alarms.expect_closed("rejected_file")


@pytest.mark.parametrize("night", ["2024-05-15", "2024-05-16"], ids=["the same days", "a new day"])
def test_a_download_with_something_not_understood(lake, exchanges, alarms, set_clock, night):
    lake.run("nightly").ok()
    exchanges.okte = lambda day: made.okte_records(day, greenPremium=curve(day))
    lake.run("nightly").ok()
    alarms.expect_open("not_understood", "greenPremium")
    exchanges.okte = made.okte_records
    set_clock(f"{night}T03:30Z")
    lake.run("nightly").ok()
    alarms.expect_closed("not_understood")


def test_only_an_unattended_file_opens_not_understood(lake, alarms):
    lake.load(made.okte_json(made.SPRING, greenPremium=1.5)).ok()
    alarms.expect_quiet()
    lake.write("home/inbox/day.json", made.okte_json(made.SPRING + timedelta(1), greenPremium=1.5))
    lake.run("nightly").ok()
    alarms.expect_open("not_understood", "day.json")


@pytest.mark.parametrize(
    ("pattern", "harm"),
    [
        ("tables/prices/*.parquet", lambda path: path.write_bytes(path.read_bytes()[:100])),
        ("tables/series_days/*.parquet", lambda path: path.unlink()),
        ("tables/manifest.json", lambda path: path.write_text("{")),
        ("spotlake.duckdb", lambda path: path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])),
        ("tables/prices/_delta_log", shutil.rmtree),
        ("tables/prices/_delta_log", lambda path: os.truncate(max(path.glob("*.json")), 50)),
    ],
    ids=["truncated", "missing", "manifest", "catalog", "log", "cut log"],
)
def test_a_damaged_table(lake, alarms, pattern, harm):
    lake.load(made.gme_prices(made.SPRING)).ok()
    harm(path := next(lake.home.glob(pattern)))
    alarms.expect_open("damaged_file", path.name, "spotlake rebuild")
    check_day(lake).refused()
    lake.run("rebuild").ok()
    alarms.expect_closed("damaged_file")


def test_a_nightly_run_that_raised(lake, exchanges, alarms, monkeypatch):
    def full_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setenv("SPOTLAKE_HEARTBEAT_URL", f"{exchanges.url}/hook/beat")
    with monkeypatch.context() as patch:
        patch.setattr("spotlake.monitoring.runs.tidy", full_disk)
        lake.run("nightly").refused("No space")
    alarms.expect_open("failed_run", "nightly", "No space")
    lake.run("nightly").ok()
    alarms.expect_closed("failed_run")
    assert [each.path for each in exchanges.requests].count("/hook/beat") == 1


@WARM
def test_a_nightly_run_that_was_killed(lake, exchanges, alarms):
    release = threading.Event()
    exchanges.script = [lambda _: release.wait(60) and None]
    run = WarmCommand(lake, "nightly")
    wait_for(lambda: exchanges.requests, "its first request", pause=0.05)
    assert "failed_run" not in lake.run("health", "--no-alerts").out
    run.kill()
    release.set()
    (lake.home / "state/watched-since.json").unlink()  # it ran by the real clock
    alarms.expect_open("failed_run", "nightly run was killed")
    lake.run("nightly").ok()
    alarms.expect_closed("failed_run")


def test_unreadable_settings_still_reach_the_webhook_that_they_name(lake, exchanges, alarms, monkeypatch):
    monkeypatch.delenv("SPOTLAKE_WEBHOOK_URL")
    settings = f'webhook_url = "{exchanges.url}/hook/alerts"\n'
    lake.write("home/spotlake.toml", f"grace_days = [\n{settings}")
    lake.run("nightly").refused("spotlake.toml", code=2)
    alarms.expect_open("bad_settings", "spotlake.toml")
    lake.write("home/spotlake.toml", settings)
    alarms.expect_closed("bad_settings")


def test_no_nightly_run_for_36_hours(lake, alarms, set_clock, monkeypatch):
    monkeypatch.setenv("SPOTLAKE_SOURCES", "none")
    lake.run("nightly").ok()
    set_clock("2024-05-16T14:29Z")
    alarms.expect_quiet()
    set_clock("2024-05-16T14:31Z")
    alarms.expect_open("no_nightly", "2024-05-15 02:30Z")
    lake.run("nightly").ok()
    alarms.expect_closed("no_nightly")


@pytest.mark.parametrize("loss", ["state", "restore"])
def test_a_hole_since_the_last_loaded_day(lake, alarms, set_clock, loss):
    lake.run("nightly").ok()
    lake.run("backup", lake.folder / "backup").ok()
    set_clock("2024-06-05T02:30Z")
    shutil.rmtree(lake.home / "state" if loss == "state" else lake.home)
    if loss == "restore":
        lake.run("restore", lake.folder / "backup").ok()
    days = [row["delivery_day"] for row in alarms.expect_open("hole", "2024-05-16")]
    assert days == [str(day) for day in made.days(DAY + timedelta(2), DAY + timedelta(21))]
    lake.run("nightly").ok()
    alarms.expect_closed("hole")
    assert set(lake.states("2024-05-13", "2024-06-05")) == {"loaded"}


def test_a_failed_backup(lake, alarms, monkeypatch):
    monkeypatch.setenv("SPOTLAKE_BACKUP_URL", str(in_the_way := lake.write("backup", "a file")))
    lake.run("nightly").refused("backup failed")
    alarms.expect_open("failed_backup", str(in_the_way))
    in_the_way.unlink()
    lake.run("nightly").ok()
    alarms.expect_closed("failed_backup")
    assert list(in_the_way.glob("raw/files/*/*"))
