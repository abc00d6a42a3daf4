"""`settings`, the warnings, secrets in files, and readers who may not see them."""

import errno
import threading
from pathlib import Path

import pytest

from spotlake.home import Home
from spotlake.settings import load_settings
from spotlake.settings.model import Settings
from spotlake.transport.settings import SourceSettings
from tests.support import publications as made
from tests.support.driver import ROOT, Driver, wait_for


def listed(lake):
    return {row["name"]: (row["value"], row["origin"]) for row in lake.json("settings")}


def test_each_setting_shows_its_value_and_origin_and_no_secret(lake, monkeypatch):
    monkeypatch.delenv("SPOTLAKE_SOURCES")
    lake.write(
        "home/spotlake.toml",
        'sources = ["OKTE"]\ngme_username = "anna"\nrecent_days = 3\ngrace_days = 2\n[GME]\npassword = "hush"',
    )
    monkeypatch.setenv("SPOTLAKE_RECENT_DAYS", "5")
    monkeypatch.setenv("SPOTLAKE_OTE_URL", "http://me:hush@127.0.0.1:9")
    found = listed(lake)
    assert found["sources"] == ("okte", "spotlake.toml")
    assert found["gme_username"] == ("anna", "spotlake.toml")
    assert found["recent_days"] == ("5", "SPOTLAKE_RECENT_DAYS")
    assert found["grace_days"] == ("2", "spotlake.toml")
    assert found["gme_requests_per_hour"] == ("100", "default")
    assert found["gme_password"] == ("***", "spotlake.toml")
    assert "hush" not in str(found)


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("WEBHOOK", "x", "did you mean SPOTLAKE_WEBHOOK_URL?"),
        ("GME_PASWORD", "hush", "did you mean SPOTLAKE_GME_PASSWORD?"),
        ("NOT_TRADED", '[["gme", "MIA1", "2024-06-26"]]', "did you mean MI-A1?"),
        ("TSO_SHARES", '{"CZ-SL": 0.6}', "did you mean CZ-SK?"),
        ("WEBHOOK_URL", "htps://127.0.0.1/hush", "did you mean https://"),
        ("NOTIFY_URLS", "slak://hush/hush/hush", "did you mean slack://"),
        ("BACKUP_URL", "s4://bucket", "did you mean s3://"),
    ],
)
def test_what_has_no_effect_gets_a_warning_with_the_nearest_right_one(lake, monkeypatch, name, value, words):
    monkeypatch.setenv(f"SPOTLAKE_{name}", value)
    said = lake.run("settings").ok()
    assert words in said.err and "hush" not in said.out + said.err


def test_other_commands_warn_too(lake, monkeypatch):
    monkeypatch.setenv("SPOTLAKE_SOURCE", "okte")
    assert lake.run("sources").ok().err.count("did you mean SPOTLAKE_SOURCES?") == 1


def test_secrets_come_from_files(lake, monkeypatch):
    lake.write("home/token", "t0ken\n")
    lake.write("home/spotlake.toml", '[entsoe]\ntoken_file = "token"')
    monkeypatch.setenv("SPOTLAKE_GME_PASSWORD_FILE", str(password := lake.write("password", "ends in a space \r\n")))
    assert sorted(load_settings(Home(lake.home)).secrets()) == ["ends in a space ", "t0ken"]
    assert listed(lake)["gme_password"] == ("***", f"SPOTLAKE_GME_PASSWORD_FILE ({password})")
    password.unlink()
    lake.run("settings").refused("gme_password", str(password), code=2)
    monkeypatch.setenv("SPOTLAKE_GME_PASSWORD", "another")
    lake.run("settings").refused("Keep one", code=2)


def test_an_analyst_who_may_not_read_the_settings_gets_the_same_answers(lake, monkeypatch):
    private = lake.write("home/spotlake.toml", f'not_traded = [["gme", "MI-A1", {made.DAY}]]\ngme_password = "hush"')
    lake.load(made.gme_prices()).ok()
    read_bytes = Path.read_bytes

    def as_an_analyst(path):
        """File modes do not hold back root, who runs the tests in CI."""
        if path == private:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return read_bytes(path)

    monkeypatch.setattr(Path, "read_bytes", as_an_analyst)
    assert lake.json("query", "SELECT count(*) AS n FROM prices WHERE zone = 'NORD'") == [{"n": 24}]
    assert lake.states(made.DAY, made.DAY, "--session", "MI-A1") == ["not_traded"]
    lake.run("health").ok()
    assert "hush" not in (lake.home / "tables/settings.json").read_text()


@pytest.mark.parametrize("command", ["status", "health", "verify", "prices", "query|FROM prices"])
def test_a_read_command_says_that_the_home_does_not_exist(lake, command):
    assert f"{lake.home}, which does not exist" in lake.run(*command.split("|")).err
    assert not lake.home.exists()


def test_a_question_mark_may_be_in_the_path_of_a_home_and_of_its_backup(tmp_path):
    lake, restored = Driver(tmp_path / "why? #1"), Driver(tmp_path / "a?b=c")
    lake.load(made.gme_prices()).ok()
    lake.run("backup", tmp_path / "copy?").ok()
    restored.run("restore", tmp_path / "copy?").ok()
    assert restored.json("query", "SELECT count(*) AS n FROM prices WHERE zone = 'NORD'") == [{"n": 24}]
    restored.run("verify").ok()


def test_whoever_waits_for_a_lock_is_told_who_holds_it(lake, monkeypatch, capsys):
    monkeypatch.setattr("spotlake.home._SILENT_WAIT_SECONDS", 0.01)
    monkeypatch.setattr("sys.argv", ["/opt/bin/spotlake", "backup", "s3://key:hush@bucket"])
    home = Home(lake.home)

    def wait():
        with home.lock("write"):
            pass

    with home.lock("write"):
        (waiter := threading.Thread(target=wait)).start()
        said = wait_for(lambda: capsys.readouterr().err, "the message", seconds=20, pause=0.02)
    waiter.join()
    assert f"Waiting for the write lock of {home.path}, held by spotlake backup (process " in said
    assert "hush" not in said and home.holder_of("write") is None


def test_the_page_lists_every_setting():
    page = (ROOT / "docs/settings.md").read_text()
    names = [*(f"`{name}`" for name in Settings.model_fields), *(f"_{name}`" for name in SourceSettings.model_fields)]
    assert [name for name in names if name not in page] == []
