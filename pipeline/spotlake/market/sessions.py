"""The session calendar: when each market session closes and publishes, and which hours it covers."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache

from spotlake.market import facts
from spotlake.market.clock import hours_before, relative_instant

DAY_AHEAD_SESSIONS = ("MGP", "DAM")
COUPLED_QUARTER_HOURS: date = facts.load("sessions")["quarter_hours"]["DAM"]["first_day"]


@dataclass(frozen=True)
class Sitting:
    """One session on one delivery day. Times are UTC; hours are ordinals of that day."""

    source: str
    session: str
    delivery_day: date
    opens: datetime | None
    preliminary_information: datetime | None
    closes: datetime | None
    results_from: datetime
    results_due: datetime
    first_hour: int
    last_hour: int
    evidence: str

    def postponed_to(self, closes: datetime) -> "Sitting":
        """With a later closing, which holds the results back by as long."""
        assert self.closes is not None
        delay = closes - self.closes
        return replace(
            self, closes=closes, results_from=self.results_from + delay, results_due=self.results_due + delay
        )


@dataclass(frozen=True, kw_only=True)
class SessionRule(facts.Dated):
    """One session in one era: a row of sessions.toml."""

    source: str
    session: str
    collects: str
    results_from: str
    results_due: str
    opens: str | None = None
    preliminary_information: str | None = None
    closes: str | None = None
    hours: tuple[int, int] = (0, 24)
    provisional: bool = False

    @property
    def from_clock_hour(self) -> int:
        return self.hours[0]

    @property
    def to_clock_hour(self) -> int:
        return self.hours[1]

    def on(self, day: date) -> Sitting:
        opens, preliminary, closes = (
            relative_instant(day, when) if when else None
            for when in (self.opens, self.preliminary_information, self.closes)
        )
        return Sitting(
            self.source,
            self.session,
            day,
            opens,
            preliminary,
            closes,
            relative_instant(day, self.results_from),
            relative_instant(day, self.results_due),
            hours_before(day, self.hours[0]) + 1,
            hours_before(day, self.hours[1]),
            self.evidence,
        )


@cache
def session_rules() -> tuple[SessionRule, ...]:
    rules = []
    for era in facts.load("sessions")["era"]:
        dates = {key: era[key] for key in ("first_day", "last_day", "evidence") if key in era}
        for source in era["sources"]:
            for row in era["sessions"]:
                fields = {"collects": row["session"], **dates, **row, "hours": tuple(row.get("hours", (0, 24)))}
                rules.append(SessionRule(source=source, **fields))
    return tuple(rules)


@cache
def rules_of(source: str, session: str) -> tuple[SessionRule, ...]:
    return tuple(rule for rule in session_rules() if (rule.source, rule.session) == (source, session))


@cache
def rules_collecting(source: str, session: str) -> tuple[SessionRule, ...]:
    """The rules whose results are named `session`: for MSD, also MSD1 to MSD6."""
    return tuple(rule for rule in session_rules() if (rule.source, rule.collects) == (source, session))


def rule_on(source: str, session: str, day: date) -> SessionRule | None:
    return next((rule for rule in rules_of(source, session) if rule.holds_on(day)), None)


def calendar_sessions() -> list[tuple[str, str]]:
    """Each source and session that the calendar ever had."""
    return sorted({(rule.source, rule.session) for rule in session_rules()})


def result_sessions(source: str) -> list[str]:
    """The session names that a source's results carry."""
    return sorted({rule.collects for rule in session_rules() if rule.source == source})


def rules_on(day: date) -> list[SessionRule]:
    """Every session of a delivery day, by source and then by time of publication."""
    found = [rule for rule in session_rules() if rule.holds_on(day)]
    return sorted(found, key=lambda rule: (rule.source != "gme", rule.source, relative_instant(day, rule.results_from)))


def publication_times(source: str, session: str, day: date) -> tuple[datetime, datetime] | None:
    """When results may first come and when all are due, or None if the session was not traded for that day."""
    rules = [rule for rule in rules_collecting(source, session) if rule.holds_on(day)]
    if not rules:
        return None
    return (
        min(relative_instant(day, rule.results_from) for rule in rules),
        max(relative_instant(day, rule.results_due) for rule in rules),
    )


def first_quarter_hour_day(session: str) -> date | None:
    era = facts.load("sessions")["quarter_hours"].get(session)
    return era["first_day"] if era else None


@cache
def first_traded_hour(session: str, day: date) -> tuple[int, int]:
    """The ordinal hour at which a session's results should start, and the latest at which they may.

    The two part where the calendar is not sure, because an unverified fact never rejects data.
    """
    if not is_partial(session):
        return 1, 1
    rule = rule_on("gme", session, day)
    if rule is None:
        return 1, hours_before(day, 24)
    scheduled = hours_before(day, rule.hours[0]) + 1
    if rule.evidence == "unverified":
        return scheduled, hours_before(day, 24)
    # That a session keeps its clock hours in March, rather than its numbers, is an inference.
    return scheduled, max(scheduled, rule.hours[0] + 1)


@cache
def is_partial(session: str) -> bool:
    """Whether the session ever covered less than the whole day."""
    return session in ("IDA", "IDA3") or any(rule.hours[0] > 0 for rule in rules_of("gme", session))
