import copy
import io
import shutil
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from spotlake.parsing.document import Document
from spotlake.participant.events import doubts, replay
from spotlake.participant.events_file import read_events
from spotlake.participant.margins import MarginBook, Refused
from spotlake.participant.positions import net_delivery_positions
from tests.support import publications as made
from tests.support.publications import mpeg_events, utc

POSITIONS = "SELECT delivery_day::VARCHAR, account, sum(net_mw) FROM net_delivery_positions GROUP BY ALL ORDER BY ALL"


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


def test_a_file_that_replaces_a_session_or_is_outdated_says_so(lake):
    first, second = (lake.write(f"{mw}.csv", session("sell", mw, ("A", 9))) for mw in (4, 5))
    assert "replaces" not in lake.run("mpeg", first).ok().err
    assert "replaces" in lake.run("mpeg", second).ok().err
    assert "5.csv" in lake.run("mpeg", first).ok().err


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


def replayed(*lines, **options):
    content = mpeg_events(*lines, **options).encode()
    return list(replay(read_events(Document("events.csv", io.BytesIO(content), len(content)))))


@pytest.mark.parametrize(
    ("listed", "order"), [("A B B A", "B A"), ("A B C B", "B A C"), ("A B a b", "A B"), ("A B B A A B", "A B")]
)
def test_listing_accounts_again_sets_their_order(listed, order):
    *_, close = replayed(*(f"account,2025-10-27,,sell,5,,{name}" for name in listed.split()), "close,,,,,,")
    assert [account.name for account in close.closed[0].accounts] == order.split()
    assert [message[-8:] for _, message in doubts([close])] == ["B, A, C."] * (listed == "A B C B")


def test_an_account_is_the_same_in_any_case_across_sessions(lake):
    lake.run("mpeg", lake.write("a.csv", session("sell", 4, ("Acc", 6)))).ok()
    lake.run("mpeg", lake.write("b.csv", session("sell", 4, ("ACC", 6), ("B", 9), trading_day="2026-03-27"))).ok()
    assert lake.rows(POSITIONS) == [("2026-03-29", "Acc", 6 * 23), ("2026-03-29", "B", 2 * 23)]


@pytest.mark.parametrize(
    ("event", "refusal", "left"),
    [
        ("revoke,,,,2,o,", None, (9, 0)),
        ("revoke,2025-10-27,peak,sell,4,o,", None, (10, 1)),
        ("revoke,,,,,o,", None, (10, 2)),
        ("revoke,,,,6,o,", "only 5 MW of order o are open", (7, 0)),
        ("revoke,,,buy,,o,", "it says buy, but order o is for sell", (7, 0)),
        ("match,,base,,1,o,", "it says base, but order o is for peak", (7, 0)),
    ],
)
def test_a_revocation_may_be_partial_and_must_agree_with_its_order(event, refusal, left):
    bookings = ("book,2025-10-27,base,sell,10,,", "book,2025-10-27,peak,sell,2,,")
    *_, step = replayed(*bookings, "submit,2025-10-27,peak,sell,5,o,", event)
    assert (step.refusal, (step.left["sell", "base"], step.left["sell", "peak"])) == (refusal, left)


def test_a_delivery_day_begins_at_midnight_market_time(lake):
    lines = [f"{time},P,book,2025-10-25,base,sell,1,," for time in ("2025-10-24T21:59Z", "2025-10-24T22:00Z")]
    steps = lake.json("mpeg", lake.write("e.csv", mpeg_events() + "\n".join(lines)))
    assert [row["outcome"] for row in steps] == ["done", "refused: the delivery day 2025-10-25 has already begun"]


def test_booking_on_the_evening_before_a_session_is_no_session_over_two_days():
    evening = replayed("close,,,,,,", "book,2025-10-27,base,sell,1,,", trading_day="2025-10-23")
    morning = replayed("book,2025-10-27,base,sell,2,,", "close,,,,,,")
    assert not list(doubts(evening + morning))
    assert [check for check, _ in doubts(evening[1:] + morning)] == ["session_over_two_days"]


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

    @rule(order=ORDERS, mw=st.just(Decimal(0)) | MW)
    def revoke(self, order, mw):
        self.attempt(self.book.revoke, order, mw)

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
