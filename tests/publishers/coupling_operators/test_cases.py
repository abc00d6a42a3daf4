"""The cases on notices and shadow auctions that are kept beside the publishers' samples."""

from datetime import date

import pytest

from tests.support.publications import mail, utc
from tests.support.reading import read

SHARES = "SELECT tso, origin, sum(revenue_eur) FROM tso_revenue GROUP BY ALL ORDER BY ALL"


@pytest.fixture
def rules(samples):
    return samples.parent / "cases/rules"


def test_the_tsos_share_the_shadow_auctions_revenue_though_no_flow_is_published(lake, samples, rules):
    lake.run("ingest", samples / "okte/days/dam_results_2022-05-11.json", rules / "shadow-2022-05-11.csv").ok()
    assert lake.rows(SHARES) == [
        ("CEPS", "shadow_auction", 22_800),
        ("MAVIR", "shadow_auction", 120_000),
        ("SEPS", "shadow_auction", 142_800),
    ]
    assert "Congestion revenue: 285,600.00 EUR" in lake.run("coupling", "2022-05-11").ok().out


def test_the_day_s_story_shows_the_auctions_with_no_flow_loaded(lake, rules):
    notice = lake.write("notice.eml", mail("Full Decoupling", sent="Sat, 19 Mar 2016 12:36:00 +0100"))
    assert lake.run("ingest", notice, rules / "shadow-2016-03-20.csv").ok().err == ""
    story = lake.run("coupling", "2016-03-20").ok().out
    assert "Shadow auctions" in story and "Congestion revenue: 7,140.00 EUR." in story
    (border,) = lake.json("coupling", "2016-03-20")
    assert (border["scenario"], border["congestion_revenue_eur"]) == ("full_decoupling", 7140)


def test_an_auction_on_a_normal_day_and_above_any_capacity_gets_both_warnings(lake, rules):
    lake.run("ingest", rules / "shadow-on-a-normal-day.csv").ok()
    assert lake.warnings() == {"shadow_not_decoupled", "shadow_above_capacity"}


def test_poland_s_border_may_have_an_auction(lake, rules):
    assert lake.run("ingest", rules / "shadow-pl-sk.csv").ok().err == ""
    assert lake.rows(SHARES) == [("PSE", "shadow_auction", 20_400), ("SEPS", "shadow_auction", 20_400)]


@pytest.mark.parametrize(
    ("name", "day", "border"),
    [("notice-partial.eml", "2024-06-26", "CZ-SK"), ("notice-one-border.eml", "2023-07-12", "HU-RO")],
)
def test_only_the_border_that_a_notice_names_is_decoupled(lake, rules, name, day, border):
    assert lake.run("ingest", rules / name).ok().err == ""
    columns = "scenario, decoupled_zones, decoupled_borders"
    assert lake.one(f"SELECT {columns} FROM coupling_days WHERE delivery_day = '{day}'") == (
        "partial_decoupling",
        None,
        [border],
    )


def test_a_notice_sent_hours_after_its_deadline_gets_a_warning(lake, rules):
    assert "after its deadline of 2020-02-19 10:35" in lake.run("ingest", rules / "notice-too-late.eml").ok().err


def test_a_forwarded_notice_is_for_the_day_after_the_original(rules):
    (row,) = read((rules / "notice-forwarded.eml").read_bytes()).tables["coupling_notices"]
    assert (row["delivery_day"], row["sent_at"]) == (date(2020, 2, 22), utc("2020-02-21T10:40Z"))


def test_a_notice_with_hours_that_its_day_lacks_is_refused(lake, rules):
    lake.run("ingest", rules / "notice-impossible-hours.eml").refused("2020-03-29 has hours 1 to 23", "hours 24, 27")
    assert lake.rows("FROM coupling_notices") == []


def both_forms(samples, case):
    paths = (next((samples.parent / "cases/saved" / case / form).iterdir()) for form in ("clean", "saved"))
    return [read(path.read_bytes(), path.name) for path in paths]


@pytest.mark.parametrize("case", ["notice-ampersand", "notice-country"])
def test_a_notice_typed_another_way_gives_the_same_hours_and_zones(samples, case):
    for found in both_forms(samples, case):
        assert {(row["zone"], row["direction"], row["hours"]) for row in found.tables["coupling_notices"]} == {
            ("HU", "upper", "18,19,20"),
            ("RO", "lower", "3,4,5"),
        }


def test_clock_times_are_never_taken_for_hour_numbers(samples):
    _, saved = both_forms(samples, "notice-clock-hours")
    assert "02:00-05:00" in saved.complaint() and not saved.tables


def test_an_arrow_that_points_left_keeps_its_direction(samples):
    clean, saved = both_forms(samples, "arrow-left")
    assert saved.tables == clean.tables
    assert saved.values("shadow_auctions", "allocated_mw", from_zone="SK", to_zone="HU") == [700]
