"""`backup` and `restore`, through a folder and through S3's stand-in."""

import shutil

import pytest

from spotlake.backup.targets import Target
from spotlake.home import Home
from tests.loading.test_withdraw import DAY, NEXT, everything, held, okte
from tests.support.driver import Driver

pytestmark = pytest.mark.slow


@pytest.fixture
def backed_up(lake):
    lake.load(okte({DAY: 50}), name="right.json").ok()
    lake.run("backup", lake.folder / "backup").ok()
    return lake.folder / "backup"


@pytest.fixture
def other(tmp_path):
    return Driver(tmp_path / "other")


def test_a_withdrawal_holds_after_a_rebuild_and_after_a_restore_through_s3(lake, other, bucket):
    address = "s3://backups/power data/spotlake"
    lake.load(okte({DAY: 50}), name="right.json").ok()
    assert "Copied 2 files" in lake.run("backup", address).ok().out
    lake.load(okte({DAY: 70, NEXT: 80}), name="wrong.json").ok()
    lake.run("withdraw", "wrong.json").ok()
    lake.run("rebuild").ok()
    assert "Copied 3 files" in lake.run("backup", address).ok().out
    assert "Copied 0 files" in lake.run("backup", address).ok().out
    assert "power data/spotlake/backup.json" in [each.key for each in bucket.objects.all()]
    other.run("restore", address).ok()
    assert held(other) == held(lake) == {DAY: [50, "right.json"]}
    assert everything(other) == everything(lake)
    other.run("verify").ok()
    lake.run("backup", "s3://no-such-bucket/spotlake").refused("s3://no-such-bucket/spotlake")
    Driver(lake.folder / "third").run("restore", "s3://backups/elsewhere").refused("holds no backup")


def test_settings_and_suites_come_back_but_no_secret_and_no_backup_url(lake, other, backed_up):
    lake.write("home/expectations/rates.json", '{"name": "mine"}')
    lake.write(
        "home/spotlake.toml",
        f'# the old token was hush-1\nrecent_days = 3\nbackup_url = "{backed_up}"\n'
        'not_traded = [["gme", "MI-A1", 2024-06-26]]\nwebhook_url = "http://127.0.0.1:9/hush-2"\n'
        '[gme]\nusername = "hush-3"\npassword = "hush-4"\n[ote]\nurl = "http://me:hush-5@127.0.0.1:9"\n',
    )
    lake.run("backup").ok()
    assert not [path for path in backed_up.rglob("*") if path.is_file() and b"hush" in path.read_bytes()]
    assert "backup_url, webhook_url, gme_username, gme_password, ote_url" in other.run("restore", backed_up).ok().err
    stated = {row["name"]: row["value"] for row in other.json("settings") if row["origin"] == "spotlake.toml"}
    assert stated == {"recent_days": "3", "not_traded": '[["gme", "MI-A1", 2024-06-26]]'}
    assert (other.home / "expectations/rates.json").read_text() == '{"name": "mine"}'


def test_a_load_in_the_middle_of_a_backup_is_left_for_the_next(lake, other, monkeypatch):
    lake.load(okte({DAY: 50}), name="right.json").ok()
    sizes = Target.sizes

    def load_meanwhile(target, folder):
        assert Home(lake.home).holder_of("write") is None
        lake.load(okte({NEXT: 60})).ok()
        return sizes(target, folder)

    monkeypatch.setattr(Target, "sizes", load_meanwhile)
    lake.run("backup", lake.folder / "backup").ok()
    other.run("restore", lake.folder / "backup").ok()
    assert (list(held(other)), list(held(lake))) == ([DAY], [DAY, NEXT])


@pytest.mark.parametrize(
    ("pattern", "harm", "words"),
    [
        ("raw/files/*/*", lambda path: path.write_text(path.read_text().replace("50", "51")), "(right.json) does not"),
        ("raw/files/*/*", lambda path: path.unlink(), "(right.json) is missing"),
        ("raw/receipts/*/*", lambda path: path.write_text("[]"), "does not match its hash"),
        ("backup.json", lambda path: path.write_text(path.read_text().replace("T", "t")), "backup.json is damaged"),
    ],
)
def test_a_damaged_backup_restores_nothing(other, backed_up, pattern, harm, words):
    harm(next(backed_up.glob(pattern)))
    other.run("restore", backed_up).refused(words)
    assert not list(other.home.glob("*"))


def test_neither_command_overwrites_what_is_not_its_own(lake, other, backed_up):
    lake.run("restore", backed_up).refused("is not empty")
    other.load(okte({DAY: 70})).ok()
    other.run("backup", backed_up).refused("another home")
    other.run("backup", lake.home).refused("holds a home")
    lake.run("backup", lake.home / "copy").refused("is in the home", code=2)
    lake.run("backup", "s3:/backups").refused("did you mean s3://", code=2)
    assert held(lake) == {DAY: [50, "right.json"]}


def test_a_file_that_is_lost_in_the_home_stays_in_the_backup(lake, other, backed_up):
    shutil.rmtree(lake.home / "raw/files")
    lake.run("backup", backed_up).ok()
    other.run("restore", backed_up).ok()
    assert held(other) == {DAY: [50, "right.json"]}


def test_a_file_that_is_cut_in_the_home_does_not_replace_its_copy(lake, other, backed_up):
    next(lake.home.glob("raw/files/*/*")).write_text("[")
    lake.run("backup", backed_up).refused("right.json", "damaged")
    other.run("restore", backed_up).ok()
    assert held(other) == {DAY: [50, "right.json"]}
