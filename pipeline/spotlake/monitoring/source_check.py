"""Whether each source is set up, whether it answers, and whether its answer is right. Nothing it sends is stored."""

import hashlib
import platform
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from statistics import fmean
from typing import Any

from spotlake.home import Home
from spotlake.loading.gating import pass_gate
from spotlake.loading.reading import Batch, read_task
from spotlake.market import clock
from spotlake.market.sessions import DAY_AHEAD_SESSIONS
from spotlake.model.rates import EXCHANGE_RATES
from spotlake.publishers import all_sources
from spotlake.settings import Settings
from spotlake.store.archive import Delivery
from spotlake.transport import rate_limit
from spotlake.transport.failures import SourceFailure
from spotlake.transport.source import Feed, KnownDay, Reply, Source
from spotlake.version import __version__

_TOLERANCE = 0.01
"""Some copies of a price have two decimals, and others six."""
_HEAD_CHARACTERS = 300


@dataclass(frozen=True)
class SourceState:
    source: str
    is_set_up: bool
    answers: bool | None
    is_verified: bool | None
    url: str
    detail: str
    evidence: tuple[str, ...] = ()
    """What a bug report needs, if it is not verified."""


@dataclass
class _Trial:
    source: Source
    feed: Feed
    day: date
    known: KnownDay | None
    replies: list[Reply] = field(default_factory=list)
    failure: str | None = None


def _fetched(source: Source, known: KnownDay | None) -> _Trial:
    """The known day, or else yesterday."""
    day = known.day if known else clock.market_day(clock.now()) - clock.DAY
    feeds = sorted(
        source.feeds(),
        key=lambda each: (not each.holds_on(day), not each.is_main, each.session not in DAY_AHEAD_SESSIONS),
    )
    trial, source.limit.caller = _Trial(source, known.feed if known else feeds[0], day, known), rate_limit.CHECK
    try:
        trial.replies = [reply for reply in source.fetch(trial.feed, day, day) if reply.content.strip()]
    except SourceFailure as failure:
        trial.failure = str(failure)
    finally:
        source.close()
    return trial


def _read(trial: _Trial) -> Batch:
    with tempfile.TemporaryDirectory(prefix="spotlake-") as folder:
        task = []
        for number, reply in enumerate(trial.replies):
            (path := Path(folder, str(number))).write_bytes(reply.content)
            asked_for = None if trial.feed.comes_whole and not trial.known else (str(trial.day), str(trial.day))
            sha256 = hashlib.sha256(reply.content).hexdigest()
            task.append(
                (Delivery(sha256, reply.name, reply.origin, "download", reply.hints, asked_for=asked_for), path)
            )
        return read_task(task, Path(folder))


def _refusal(batch: Batch) -> str | None:
    return next((each.refusal[1] for each in batch.publications if each.refusal and each.refusal[0] != "no_data"), None)


def _values(trial: _Trial, batch: Batch) -> list[float]:
    """The day's prices of one zone at their finest resolution, in order; or one currency's rate."""
    table, series = batch.tables.get(trial.feed.table), trial.known.series if trial.known else trial.feed.zone
    if table is None or not len(table):
        return []
    if table.result is EXCHANGE_RATES:
        return [
            row["per_eur"] for row in table.expand(["currency", "per_eur"]).to_pylist() if row["currency"] == series
        ]
    wanted: dict[str, Any] = {"zone": series, "session": trial.feed.session, "currency": trial.feed.currency or "EUR"}
    rows = table.expand([*wanted, "resolution_minutes", "period", "price"]).to_pylist()
    own = [row for row in rows if all(value in (None, row[name]) for name, value in wanted.items())]
    finest = min((row["resolution_minutes"] for row in own), default=0)
    by_period = {row["period"]: row["price"] for row in own if row["resolution_minutes"] == finest}
    return [by_period[period] for period in sorted(by_period)]


def _figures(count: int, mean: float, weighted_mean: float) -> str:
    if count == 1:
        return f"{mean:g}"
    return f"{count} prices with a mean of {mean:.2f} ({weighted_mean:.2f} weighted by period)"


def _verdict(home: Home, trial: _Trial, batch: Batch) -> tuple[bool, str, list[float]]:
    """Whether the day is as it should be, in words, and the values that came."""
    pass_gate(home, batch)
    known, values = trial.known, _values(trial, batch)
    what = " ".join(filter(None, (known.series if known else trial.feed.zone, f"on {trial.day}")))
    errors = [each.message for file in batch.publications for each in file.findings if each.severity == "error"]
    if errors:
        return False, f"the gate rejects {what}: {errors[0]}", values
    if not values:
        return False, f"it has nothing for {what}", values
    weights = range(1, len(values) + 1)
    found = len(values), fmean(values), fmean(values, weights)
    if known is None:
        shape = f"{what} has {len(values)} prices and passes the gate"
        if len(set(values)) == 1:
            return False, f"{shape}, but all are {values[0]:g}", values
        return True, f"{shape}; only yesterday's shape was checked, as no fixed day can be had", values
    expected, tolerance = (known.count, known.mean, known.weighted_mean), _TOLERANCE if known.count > 1 else 1e-9
    if all(abs(a - b) <= tolerance for a, b in zip(found, expected, strict=True)):
        return True, f"{what} has {_figures(*expected)}, as it should", values
    return False, f"{what} has {_figures(*found)}, but should have {_figures(*expected)}", values


def _evidence(trial: _Trial, detail: str, values: list[float]) -> list[str]:
    lines = [
        f"spotlake {__version__}, Python {platform.python_version()}, at {clock.now():%Y-%m-%d %H:%M}Z",
        f"request: {trial.source.name} {trial.feed.name} for {trial.day}, from {trial.source.base_url}",
        f"outcome: {detail}",
    ]
    for reply in trial.replies:
        text = (
            "(a zip)"
            if reply.content.startswith(b"PK")
            else trial.source.redact(reply.content[:8000].decode("latin-1"))
        )
        lines.append(f"reply: {reply.origin}, {len(reply.content):,} bytes, starting {text[:_HEAD_CHARACTERS]!r}")
    return lines + [f"values: {' '.join(f'{value:g}' for value in values)}"] * bool(values)


def _state(home: Home, trial: _Trial, *, verify: bool) -> SourceState:
    source, batch = trial.source, _read(trial)
    refusals = trial.failure, _refusal(batch), *map(source.refusal_in, trial.replies)
    failure, values = next(filter(None, refusals), None), list[float]()
    is_verified: bool | None = False if verify else None
    if failure:
        detail = failure
    elif verify:
        is_verified, detail, values = _verdict(home, trial, batch)
    else:
        detail = f"answered a request for {trial.day}" + ", but with no results" * (not batch.tables)
    evidence = tuple(map(source.redact, _evidence(trial, detail, values))) if is_verified is False else ()
    return SourceState(source.name, True, not failure, is_verified, source.base_url, source.redact(detail), evidence)


def source_states(home: Home, settings: Settings, *, check: bool, verify: bool = False) -> list[SourceState]:
    once = settings.model_copy(update={"retries": 0, "timeout_seconds": min(settings.timeout_seconds, 120)})
    sources = all_sources(home, once).values()
    asked = [source for source in sources if (check or verify) and not source.why_not_set_up()]
    with ThreadPoolExecutor(len(sources)) as pool:
        trials = pool.map(lambda source: _fetched(source, source.known_day() if verify else None), asked)
        tried = {trial.source: _state(home, trial, verify=verify) for trial in trials}

    def untried(source: Source) -> SourceState:
        reason = source.why_not_set_up()
        return SourceState(source.name, not reason, None, None, source.base_url, reason or "ready")

    return [tried.get(source) or untried(source) for source in sources]
