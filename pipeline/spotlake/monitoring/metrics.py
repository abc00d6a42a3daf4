"""The verdict in Prometheus's text format."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date

import duckdb

from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.market import clock
from spotlake.monitoring.health import Verdict
from spotlake.monitoring.problems import KINDS
from spotlake.monitoring.run_log import BACKUP, NIGHTLY, last_finished
from spotlake.store import catalog

_LAST_DAYS = "SELECT source, session, max(delivery_day) FROM series_days GROUP BY ALL ORDER BY ALL"


def _escaped(label: str) -> str:
    return label.replace("\\", r"\\").replace('"', r"\"").replace("\n", r"\n")


def _gauge(name: str, meaning: str, samples: Iterable[tuple[dict[str, str], float]]) -> Iterator[str]:
    yield f"# HELP spotlake_{name} {meaning}"
    yield f"# TYPE spotlake_{name} gauge"
    for labels, value in samples:
        listed = ",".join(f'{key}="{_escaped(text)}"' for key, text in labels.items())
        yield f"spotlake_{name}{f'{{{listed}}}' if listed else ''} {value:.0f}"


def prometheus_lines(home: Home, found: Verdict) -> Iterator[str]:
    """Every kind is there, also at 0, so that a rule need not tell 0 from absent."""
    for word, problems in (("open", found.open), ("accepted", found.accepted)):
        counts = Counter(each.kind for each in problems)
        samples = [({"kind": kind}, counts[kind]) for kind in KINDS]
        yield from _gauge(f"{word}_problems", f"Problems that are {word}, by kind.", samples)
    for run in (NIGHTLY, BACKUP):
        with suppress(SpotlakeError):
            if moment := last_finished(home, run):
                meaning = f"When the last {run} run finished."
                yield from _gauge(f"last_{run}_timestamp_seconds", meaning, [({}, moment.timestamp())])
    last_days: list[tuple[str, str, date]] = []
    with suppress(SpotlakeError, duckdb.Error), catalog.reading(home, ["series_days"]) as connection:
        last_days = connection.execute(_LAST_DAYS).fetchall()
    yield from _gauge(
        "last_delivery_day_timestamp_seconds",
        "When the latest stored delivery day of a session starts.",
        [
            ({"source": source, "session": session}, clock.instant(day).timestamp())
            for source, session, day in last_days
        ],
    )
