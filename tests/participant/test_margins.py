import copy
import shutil
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from spotlake.participant.margins import MarginBook, Refused
from spotlake.participant.positions import net_delivery_positions
from tests.support import publications as made
from tests.support.publications import mpeg_events, utc

POSITIONS = "SELECT delivery_day::VARCHAR, account, sum(net_mw) FROM net_delivery_positions GROUP BY ALL ORDER BY ALL"


def ranks(lake, path, day, *flags):
    return {
        row["offer"]: (row["best_rank"], row["worst_rank"])
        for row in lake.json("standing-offers", path, "--day", day, *flags)
    }


def offers_file(lake, *lines):
    return lake.write("offers.csv", "\n".join(["offer,kind,point,side,period,price,mw,submitted_at", *lines]))


def test_the_worked_example_of_standing_offers(lake, samples):
    expected = {
        "s5": (1, 1),
        "o1": (2, 2),
        "s1": (3, 4),
        "s2": (3, 4),
        "s3": (5, 5),
        "b1": (1, 1),
        "b2": (2, 2),
        "s6": (1, 1),
    }
    assert ranks(lake, samples.parent / "cases/standing-offers.csv", "2025-10-15") == expected


def test_the_shipped_offers_rank_session_then_drawn_then_late(lake):
    path = lake.write("offers.csv", lake.run("standing-offers", "--example").out)
    assert ranks(lake, path, "2026-02-11") == {
        "quarry-8-today": (1, 1),
        "ridge-8": (2, 3),
        "river-8": (2, 3),
        "marsh-8": (4, 4),
        "mill-8": (1, 1),
    }
    assert ranks(lake, path, "2026-02-16")["marsh-8"] == (2, 4)


def test_a_seeded_draw_is_the_same_all_week_and_new_the_next(lake):
    path = offers_file(lake, *(f"s{n},predefined,P{n},sell,1,50,1,2025-09-01T09:00Z" for n in range(12)))
    monday, sunday, next_monday = (ranks(lake, path, f"2025-10-{day}", "--seed", 7) for day in (13, 19, 20))
    assert monday == sunday != next_monday and sorted(monday.values()) == [(rank, rank) for rank in range(1, 13)]


def test_an_offer_of_sunday_morning_may_be_on_either_side_of_the_draw(lake):
    times = {"old": "10-01T09:00", "morning": "10-12T08:00", "late": "10-12T15:00"}
    path = offers_file(lake, *(f"{name},predefined,{name},buy,1,50,1,2025-{time}" for name, time in times.items()))
    assert ranks(lake, path, "2025-10-15") == {"old": (1, 2), "morning": (1, 2), "late": (3, 3)}


def test_a_typed_file_s_faults_are_named_by_line_and_column(lake):
    path = offers_file(
        lake, "a,predefined,P,sel,1,50,1,2025-10-01T09:00Z", "", "b,session,P,buy,1,fifty,1,2025-10-26T02:30"
    )
    lake.run("standing-offers", path, "--day", "2025-10-28").refused(
        "offers.csv: line 2: side 'sel'", "line 4: price 'fifty'", "line 4: submitted_at"
    )


def reprofile(lake, count, *flags):
    path = lake.write("profile.csv", made.delimited([["Period", "mw"], *([n, n] for n in range(1, count + 1))]))
    rows = lake.json("reprofile", path, *flags)
    return {row["period"]: row["mw"] for row in rows}, lake.run("reprofile", path, *flags).ok().err


@pytest.mark.parametrize(
    ("count", "day", "values", "risk"),
    [
        (24, "2025-03-30", [1, 2, *range(4, 25)], "put periods 3-23 at another clock time"),
        (24, "2025-10-26", [1, 2, 3, *range(3, 25)], "leave period 4, the repeated hour"),
        (48, "2025-10-26", [*range(1, 7), *range(5, 49)], "leave periods 7, 8, the repeated hour"),
        (96, "2025-10-26", [*range(1, 13), *range(9, 97)], "leave periods 13-16, the repeated hour"),
        (25, "2025-10-27", [1, 2, 3, *range(5, 26)], "Left out: period 4"),
        (24, "2025-10-27", list(range(1, 25)), "From a day of 24 hours"),
    ],
)
def test_a_profile_keeps_its_clock_times(lake, count, day, values, risk):
    found, notes = reprofile(lake, count, "--day", day)
    assert found == dict(enumerate(values, 1)) and risk in notes


def test_an_hour_that_the_source_day_lacks_is_reported_and_not_invented(lake):
    found, notes = reprofile(lake, 23, "--from-day", "2025-03-30", "--day", "2025-03-31")
    assert found == {1: 1, 2: 2} | {hour: hour - 1 for hour in range(4, 25)} and "No value for period 3" in notes


def test_a_workbook_of_several_units_keeps_them_apart_and_its_text_as_text(lake):
    rows = [["unit", "period", "note"], *([unit, n, "@x"] for unit in ("007", "010") for n in range(1, 25))]
    path = lake.write("units.xlsx", made.workbook({"Margins": rows}))
    lines = lake.run("reprofile", path, "--day", "2025-10-26", "--format", "csv").ok().out.splitlines()
    assert (len(lines), lines[25], lines[26]) == (51, "007,25,'@x", "010,1,'@x")


def test_a_file_longer_than_its_day_is_refused(lake):
    lake.run("reprofile", lake.write("p.csv", "period,mw\n25,1\n"), "--day", "2025-06-01").refused(
        "line 2", "--from-day"
    )


def test_the_worked_example_of_mpeg(lake, samples):
    path = samples.parent / "cases/mpeg-events.csv"
    lake.run("mpeg", path).refused("line 10: submit o2 refused: 7 MW", "line 13: book refused: 9 MW")
    steps = lake.json("mpeg", path)
    assert [(row["sell_base_mw"], row["sell_peak_mw"]) for row in steps[6:13]] == [
        (7, 0),
        (7, 0),
        (7, 0),
        (1, 0),
        (1, 0),
        (1, 0),
        (3, 0),
    ]
    assert (steps[10]["buy_peak_mw"], steps[10]["buy_base_mw"]) == (5, 4)
    assert lake.rows(POSITIONS) == [("2025-10-26", "A", -100), ("2025-10-27", "A", 120), ("2025-10-27", "B", 36)]
    assert lake.one("SELECT count(*) FROM publications") == 1


def session(side, mw, *accounts, trading_day="2026-03-26", profile="base"):
    day = "2026-03-29"
    named = [f"account,{day},,{side},{limit},,{name}" for name, limit in accounts]
    trade = [
        f"book,{day},{profile},{side},{mw},,",
        f"submit,{day},{profile},{side},{mw},o,",
        f"match,,,,{mw},o,",
        "close,,,,,,",
    ]
    return mpeg_events(*named, *trade, trading_day=trading_day)


def test_sessions_in_separate_files_add_up_share_the_accounts_and_survive_a_rebuild(lake):
    lake.run("mpeg", lake.write("a.csv", session("sell", 4, ("A", 6), ("B", 9)))).ok()
    lake.run("mpeg", lake.write("b.csv", session("sell", 5, trading_day="2026-03-27", profile="peak"))).ok()
    expected = [("2026-03-29", "A", 4 * 23 + 2 * 12), ("2026-03-29", "B", 3 * 12)]
    assert lake.rows(POSITIONS) == expected
    assert lake.one("SELECT min(delivery_start) FROM net_delivery_positions WHERE account = 'B'") == utc(
        "2026-03-29T06:00Z"
    )
    shutil.rmtree(lake.home / "tables")
    lake.run("rebuild").ok()
    assert lake.rows(POSITIONS) == expected


def test_a_position_that_nets_out_leaves_no_rows(lake):
    lake.run("mpeg", lake.write("a.csv", session("sell", 4, ("A", 6)))).ok()
    lake.run("mpeg", lake.write("b.csv", session("buy", 4, trading_day="2026-03-27"))).ok()
    assert lake.rows(POSITIONS) == []
    lake.run("verify").ok()


def test_a_position_that_fits_no_account_is_reported_and_never_cut(lake):
    lake.run("mpeg", lake.write("a.csv", session("buy", 10, ("A", 6)))).refused(
        "periods 1-23: up to 4 MW fit no account"
    )
    assert lake.rows(POSITIONS) == [("2026-03-29", "A", -6 * 23), ("2026-03-29", None, -4 * 23)]


def test_what_a_peak_order_borrowed_comes_back_to_base(lake):
    steps = lake.json("mpeg", lake.write("events.csv", lake.run("mpeg", "--example").out))
    assert [(row["buy_base_mw"], row["buy_peak_mw"]) for row in steps[5:]] == [(13, 5), (7, 0), (7, 0), (11, 0), (0, 0)]


def test_an_event_that_lacks_a_field_stops_the_whole_file(lake):
    lake.run("mpeg", lake.write("e.csv", mpeg_events("submit,2025-10-27,base,,5,o1,"))).refused("e.csv: line 2: side")
    assert not lake.home.exists()


DAYS, MW = (
    st.sampled_from([date(2025, 3, 30), date(2025, 10, 26)]),
    st.integers(1, 120).map(lambda tenths: Decimal(tenths) / 10),
)
SIDES, PROFILES, ORDERS = st.sampled_from(["buy", "sell"]), st.sampled_from(["base", "peak"]), st.sampled_from("abcdef")


class Margins(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.book, self.closed, self.sold = MarginBook(), [], Counter()

    def attempt(self, action, *arguments):
        before = copy.deepcopy(self.book)
        try:
            action(*arguments)
        except Refused:
            assert self.book == before
            return False
        return True

    @rule(day=DAYS, side=SIDES, account=st.sampled_from("AB"), mw=MW)
    def name_account(self, day, side, account, mw):
        self.book.name_account(day, side, account, mw)

    @rule(day=DAYS, side=SIDES, base=MW, peak=MW)
    def book_margins(self, day, side, base, peak):
        self.attempt(self.book.book, day, "base", side, base * 2)
        self.attempt(self.book.book, day, "peak", side, peak / 2)

    @precondition(lambda self: self.book.margins)
    @rule(data=st.data(), order=ORDERS, mw=MW)
    def submit(self, data, order, mw):
        self.attempt(self.book.submit, order, *data.draw(st.sampled_from(sorted(self.book.margins))), mw)

    @precondition(lambda self: self.book.orders)
    @rule(data=st.data(), share=st.sampled_from([Decimal("0.5"), 1, 2]))
    def match(self, data, share):
        name = data.draw(st.sampled_from(sorted(self.book.orders)))
        order, mw = self.book.orders[name], self.book.orders[name].open_mw * share
        if self.attempt(self.book.match, name, mw):
            for hour, start in enumerate(made.starts(order.day, 60), 1):
                if order.profile == "base" or 8 <= start.astimezone(made.ROME).hour < 20:
                    self.sold[order.day, hour] += mw if order.side == "sell" else -mw

    @rule(order=ORDERS)
    def revoke(self, order):
        self.attempt(self.book.revoke, order)

    @precondition(lambda self: self.book.sold)
    @rule()
    def close(self):
        self.closed += self.book.close("P", utc("2025-01-01T16:00Z") + timedelta(len(self.closed)))
        held = Counter()
        for day in {each.delivery_day for each in self.closed}:
            for position in net_delivery_positions(day, [each for each in self.closed if each.delivery_day == day]):
                held[day, position.hour] += position.net_mw
        assert held == self.sold

    @invariant()
    def no_margin_is_negative(self):
        assert all(margin.left >= 0 and margin.committed >= 0 for margin in self.book.margins.values())


TestMargins = Margins.TestCase
TestMargins.settings = settings(max_examples=60, stateful_step_count=40)
