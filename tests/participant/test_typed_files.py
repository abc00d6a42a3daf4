"""What the participant's files have in common: every cell counts, and a spreadsheet's doings are noticed."""

from datetime import datetime

import pytest

from tests.participant.test_margins import session
from tests.participant.test_standing_offers import ranks
from tests.support import publications as made
from tests.support.reading import read

OFFERS = [
    ["offer", "kind", "point", "side", "period", "price", "submitted_at"],
    ["a", "session", "A", "sell", 1, 5.5, "2025-10-14 09:00"],
    ["b", "session", "B", "sell", 1, 4.5, "2025-10-13 09:00"],
]
RANKS = {"b": (1, 1), "a": (2, 2)}
SHADOW = [["day", "period", "direction", "allocated_mw", "price"], ["2016-03-20", 1, "CZ>SK", 850, 0.35]]
EVENTS = [line.split(",") for line in session("sell", 4, ("A", 6)).splitlines()]
COMMANDS = {
    "offers": (OFFERS, "standing-offers", "--day", "2025-10-15"),
    "profile": ([["period", "mw"], [1, 2.5], [2, 3.5]], "reprofile", "--day", "2026-10-25"),
    "events": (EVENTS, "mpeg"),
    "shadow": (SHADOW, "ingest"),
}


@pytest.mark.parametrize("kind", COMMANDS)
def test_figures_and_text_that_nothing_reads_are_named(lake, kind):
    table, command, *flags = COMMANDS[kind]
    wider = [[*table[0], "", ""], *([*row, 7.25, "ask Eva"] for row in table[1:])]
    path = lake.write("typed.xlsx", made.workbook({"Main": wider, "Draft": [["x", "y"], [3.5, 4.5]]}))
    notes = lake.run(command, path, *flags).ok().err
    if kind in ("events", "shadow"):
        assert lake.warnings() == {"not_understood", "unused_column"}
        notes = " ".join(lake.column("SELECT message FROM checks"))
    figures, text = len(table[0]) + 1, len(table[0]) + 2
    assert "Sheet 'Draft' holds figures" in notes and f"column {figures}, which has no title, holds figures" in notes
    assert f"column {text}, which has no title, is not one that spotlake knows" in notes


@pytest.mark.parametrize(
    "table",
    [
        [*OFFERS, ["Total", "", "", "", 2, 10, ""]],
        [*OFFERS[:2], [], OFFERS[0][::-1], OFFERS[2][::-1]],
        [["Desk copy"], [], *OFFERS],
    ],
    ids=["periods summed too", "joined with other columns", "title"],
)
def test_a_handled_file_ranks_the_same(lake, table):
    assert ranks(lake, lake.write("o.csv", made.delimited(table)), "2025-10-15") == RANKS


def test_an_offer_named_total_that_lacks_its_time_is_a_fault(lake):
    path = lake.write("o.csv", made.delimited([*OFFERS, ["Total", "session", "C", "sell", 1, 3, ""]]))
    lake.run("standing-offers", path, "--day", "2025-10-15").refused("line 4: submitted_at")


def test_a_delivery_day_settles_the_order_of_the_times():
    found = read(made.delimited(EVENTS).replace("2026-03-26T", "11/03/2026 ").replace("2026-03-29", "13/03/2026"))
    assert [str(day) for day in found.values("mpeg_sessions", "trading_day")] == ["2026-03-11"]


def test_half_swapped_dates_are_refused_without_advice_that_cannot_be_followed(lake):
    table = [
        OFFERS[0],
        [*OFFERS[1][:-1], datetime.fromisoformat("2025-09-10 09:00")],
        [*OFFERS[2][:-1], "13/10/2025 09:00"],
    ]
    outcome = lake.run("standing-offers", lake.write("o.xlsx", made.workbook({"A": table})), "--day", "2025-10-15")
    assert "--day" not in outcome.refused("2025-09-10 may stand for 2025-10-09").err


def test_a_delivery_day_months_ahead_gets_a_note(lake):
    path = lake.write("e.csv", made.mpeg_events("book,2026-06-03,base,sell,1,,", trading_day="2026-03-04"))
    assert "line 2: on 2026-03-04, the delivery day 2026-06-03 is still far off" in lake.run("mpeg", path).ok().err


@pytest.mark.parametrize(("values", "is_doubted"), [("6,5 1125", True), ("6,5 1120", False), ("6,125 1,5 1125", False)])
def test_a_number_that_may_have_lost_its_decimal_mark_gets_a_note(lake, values, is_doubted):
    path = lake.write("p.csv", made.delimited([["period", "mw"], *enumerate(values.split(), 1)], ";"))
    assert ("may have been 1.12" in lake.run("reprofile", path, "--day", "2026-10-25").ok().err) == is_doubted


def test_a_participant_spelt_in_another_case_than_before_is_pointed_out(lake):
    lake.run("mpeg", lake.write("a.csv", made.delimited(EVENTS))).ok()
    outcome = lake.run("mpeg", lake.write("b.csv", made.delimited(EVENTS).replace("P1", "p1")))
    assert "p1 is booked apart from P1" in outcome.ok().err


def test_a_table_of_shadow_auctions_without_rows_or_a_column_says_so():
    assert "has no rows" in read(made.delimited(SHADOW[:1])).complaint()
    assert "without 'direction'" in read(made.delimited(SHADOW).replace("direction", "way")).complaint()
