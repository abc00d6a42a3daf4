"""The cases on a participant's files that are kept beside the publishers' samples."""

import shutil

import pytest

from tests.participant.test_margins import POSITIONS
from tests.participant.test_standing_offers import ranks
from tests.support.driver import Driver

COMMANDS = {
    "standing-offers.csv": ("standing-offers", "--day", "2025-10-15"),
    "profile.csv": ("reprofile", "--day", "2026-10-25"),
    "mpeg-events.csv": ("mpeg",),
}


@pytest.fixture
def rules(samples):
    return samples.parent / "cases/rules"


@pytest.fixture
def saved(samples, tmp_path):
    def run(case, form, *flags):
        (path,) = (samples.parent / "cases/saved" / case / form).iterdir()
        lake = Driver(tmp_path / form)
        command, *own = COMMANDS[path.name]
        return lake, lake.run(command, path, *own, *flags, "--format", "csv")

    return run


def values(lake, path, day, *flags):
    return {row["period"]: row["v"] for row in lake.json("reprofile", path, "--day", day, *flags)}


def test_a_profile_that_states_its_day_is_carried_over_from_that_day(lake, rules):
    path = rules / "profile-states-its-day.csv"
    assert values(lake, path, "2026-03-31") == {1: 1, 2: 2} | {period + 1: period for period in range(3, 24)}
    outcome = lake.run("reprofile", path, "--day", "2026-03-31").ok()
    assert "No value for period 3 of 2026-03-31" in outcome.err and "2026-03-29" not in outcome.out


def test_a_profile_that_may_fit_already_is_not_shifted_in_silence(lake, rules):
    path = rules / "profile-fits-already.csv"
    assert not lake.run("reprofile", path, "--day", "2026-03-29").refused("--from-day").out
    assert values(lake, path, "2026-03-29", "--from-day", "2026-03-29") == {period: period for period in range(1, 24)}


def test_gme_s_own_titles_are_read_and_its_date_is_brought_up(lake, rules):
    assert lake.json("reprofile", rules / "profile-gme-titles.csv", "--day", "2026-03-29") == [
        {"Data": "2026-03-29", "Hour": 1, "v": 1},
        {"Data": "2026-03-29", "Hour": 3, "v": 4},
    ]


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("offer-after-gate.csv", "after the sitting's gate closure, at 2026-02-10 12:00"),
        ("offer-before-sitting.csv", "before the sitting opened, at 2026-02-02 08:00"),
    ],
)
def test_an_offer_outside_the_sitting_displaces_nothing(lake, rules, name, reason):
    assert ranks(lake, rules / name, "2026-02-11") == {"standing": (1, 1)}
    assert reason in lake.run("standing-offers", rules / name, "--day", "2026-02-11").ok().err


def test_a_bid_without_a_limit_ranks_first(lake, rules):
    assert ranks(lake, rules / "bid-without-limit.csv", "2023-12-04") == {"bid3": (1, 1), "bid2": (2, 2), "bid": (3, 3)}


def test_the_later_order_of_accounts_holds(lake, rules):
    lake.run("mpeg", rules / "mpeg-accounts-reordered.csv").ok()
    assert lake.rows(POSITIONS) == [("2026-02-11", "S2", 240)]


def test_a_day_that_has_begun_can_be_neither_booked_nor_traded(lake, rules):
    lake.run("mpeg", rules / "mpeg-past-day.csv").refused(
        "line 3: book refused: the delivery day 2026-02-01 has already begun", "line 4: submit s1 refused"
    )
    assert lake.rows(POSITIONS) == []


def test_a_session_over_two_days_gets_a_note(lake, rules):
    notes = lake.run("mpeg", rules / "mpeg-no-close.csv").ok().err
    assert "line 6: A's session seems to run over two days" in notes and "A close cancels what margin is left" in notes
    assert lake.warnings() == {"session_over_two_days"}


def test_a_partial_revocation_leaves_the_rest_in_the_order(lake, rules):
    steps = lake.json("mpeg", rules / "mpeg-partial-revoke.csv")
    assert [(row["sell_base_mw"], row["outcome"]) for row in steps[2:5]] == [(0, "done"), (3, "done"), (3, "done")]
    assert lake.rows(POSITIONS) == [("2026-02-11", "S1", 7 * 24)]


def test_a_match_that_contradicts_its_order_is_refused(lake, rules):
    lake.run("mpeg", rules / "mpeg-contradicting-match.csv").refused(
        "line 5: match s1 refused: it says 2026-02-12, peak, buy, but order s1 is for 2026-02-11, base, sell"
    )
    assert lake.rows(POSITIONS) == []


@pytest.mark.parametrize(
    ("case", "renamed"),
    [
        ("times-day-first", {}),
        ("times-am-pm", {}),
        ("hash-in-name", {"No5": "#5"}),
        ("last-row-name", {}),
        ("last-row-note", {}),
        ("name-case", {}),
        ("column-percent", {"pct": "%"}),
        ("column-plus-minus", {"up,down": "mw+,mw-"}),
    ],
)
def test_a_saved_file_gives_what_the_clean_one_gives(saved, case, renamed):
    expected = saved(case, "clean")[1].ok().out
    for clean, own in renamed.items():
        expected = expected.replace(clean, own)
    assert saved(case, "saved")[1].ok().out == expected and len(expected.splitlines()) > 8


def test_a_name_in_code_page_1250_is_booked_under_that_name(saved):
    (clean, expected), (lake, outcome) = saved("name-code-page", "clean"), saved("name-code-page", "saved")
    assert (outcome.out, lake.rows(POSITIONS)) == (expected.out, clean.rows(POSITIONS))
    assert lake.column("SELECT DISTINCT participant FROM net_delivery_positions") == ["Budapesti Erőmű"]


def test_times_that_nothing_settles_wait_for_the_flag_and_a_rebuild_remembers_it(saved):
    saved("times-ambiguous", "saved")[1].refused("could be 2026-02-10 or 2026-10-02", "--date-order")
    lake, outcome = saved("times-ambiguous", "saved", "--date-order", "dmy")
    clean, expected = saved("times-ambiguous", "clean")
    assert outcome.ok().out == expected.out
    shutil.rmtree(lake.home / "tables")
    lake.run("rebuild").ok()
    assert lake.rows(POSITIONS) == clean.rows(POSITIONS) != []


def test_a_spreadsheet_s_error_at_the_start_of_a_row_is_refused(saved):
    lake, outcome = saved("error-cell", "saved")
    outcome.refused("line 12: time '#VALUE!'")
    assert not lake.home.exists()
