"""The gate: runs the suites on a big batch, and traces each failed row back to its series-day."""

import re
import threading
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from spotlake.errors import SpotlakeError
from spotlake.market.periods import Integers, periods_text
from spotlake.model.ledger import Finding
from spotlake.model.results import PRICES
from spotlake.model.series_days import SeriesDays, integers, with_dictionaries
from spotlake.quality.distinct_rows import kinds_of, one_of_each
from spotlake.quality.suites import Suite, batch_definition, load_suite

_ONE_AT_A_TIME = threading.Lock()
_RESULT_FORMAT = {"result_format": "COMPLETE", "return_unexpected_index_query": False, "partial_unexpected_count": 0}
_COMPARES_ROWS = re.compile("unique|increasing|decreasing|z_score")
_FEW_ROWS = 1000
_MOST_VERDICTS = 50_000
_DEFAULT_MESSAGE = "{series} on {delivery_day}, {periods}: {value} fails {expectation}."


def check(batch: SeriesDays, own_suites: Path) -> list[tuple[int, Finding]]:
    """Each failed expectation, with the number of the series-day that failed it."""
    with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"):
        by_row = load_suite(batch.result.name, own_suites)
        day_suites = ("series_days", "price_days") if batch.result is PRICES else ("series_days",)
        found = [each for name in day_suites for each in _check_days(batch, load_suite(name, own_suites))]
        return [*found, *_check_rows(batch, by_row)]


def _check_days(batch: SeriesDays, suite: Suite) -> Iterator[tuple[int, Finding]]:
    days = batch.days.select([name for name in batch.days.column_names if name in suite.words] or ["row_count"])
    for expectation, failed in _failures(suite, days.take, kinds_of(days), batch.publication_days):
        yield from _findings(batch, expectation, failed, days.take(failed), None)


def _check_rows(batch: SeriesDays, suite: Suite) -> Iterator[tuple[int, Finding]]:
    known = dict.fromkeys([*(column.name for column in batch.result.table.columns), *batch.days.column_names])
    names = [name for name in known if name in suite.words and name != "publication_id"] or ["period"]
    of_days = [name for name in names if name in batch.days.column_names and name not in batch.rows.column_names]
    owners, rows = batch.owners(), batch.expand(name for name in names if name not in of_days)
    days = with_dictionaries(batch.days.select(of_days))

    def take(numbers: Integers) -> pa.Table:
        their_days = owners[numbers]
        return pa.table(
            {name: days[name].take(their_days) if name in of_days else rows[name].take(numbers) for name in names}
        )

    kinds = kinds_of(rows, within=kinds_of(days)[owners])
    for expectation, failed in _failures(suite, take, kinds, lambda: batch.publication_days()[owners]):
        periods = integers(batch.rows["period"].take(failed))
        yield from _findings(batch, expectation, owners[failed], take(failed), periods)


def _judges_each_row(expectation: Any) -> bool:
    return getattr(expectation, "mostly", None) == 1 and not _COMPARES_ROWS.search(expectation.expectation_type)


def _failures(
    suite: Suite, take: Callable[[Integers], pa.Table], kinds: Integers, day_groups: Callable[[], Integers]
) -> Iterator[tuple[Any, Integers]]:
    """An expectation about many rows, such as a mean, is run on each file's day, so the batch cannot sway it."""
    if not len(kinds):
        return
    examples = one_of_each(kinds)
    for expectation, failed in _failed_rows(suite, take(examples)):
        yield expectation, np.flatnonzero(np.isin(np.arange(len(examples)), failed)[kinds])
    if others := [each for each in suite.expectations if not _judges_each_row(each)]:
        for _, day in take(np.arange(len(kinds))).to_pandas(date_as_object=False).groupby(day_groups()):
            yield from _validate(suite, others, day)


def _failed_rows(suite: Suite, rows: pa.Table) -> list[tuple[Any, Integers]]:
    """A call costs much whatever its size, so a few rows that have all been judged before get those verdicts."""
    keys = [repr(row) for row in zip(*rows.to_pydict().values(), strict=True)] if len(rows) <= _FEW_ROWS else []
    verdicts = suite.verdicts.setdefault(str(rows.schema), {})
    failures: dict[int, Integers]
    if keys and all(key in verdicts for key in keys):
        positions = {at for key in keys for at in verdicts[key]}
        failures = {at: np.flatnonzero([at in verdicts[key] for key in keys]) for at in positions}
    else:
        expectations = [each for each in suite.expectations if _judges_each_row(each)]
        found = _validate(suite, expectations, rows.to_pandas(date_as_object=False))
        failures = {each.meta["position"]: failed for each, failed in found}
        for number, key in enumerate(keys if len(verdicts) < _MOST_VERDICTS else ()):
            verdicts[key] = tuple(at for at, failed in failures.items() if number in failed)
    return [(suite.expectations[at], failures[at]) for at in sorted(failures)]


def _validate(suite: Suite, expectations: Sequence[Any], frame: Any) -> Iterator[tuple[Any, Integers]]:
    from great_expectations import ExpectationSuite

    if not expectations:
        return
    copies = ExpectationSuite(name=suite.path.stem, expectations=[each.copy() for each in expectations])
    outcome = batch_definition().get_batch({"dataframe": frame}).validate(copies, result_format=_RESULT_FORMAT)
    for result in outcome.results:
        if result.success:
            continue
        expectation = suite.expectations[result.expectation_config.meta["position"]]
        infos = [result.exception_info, *result.exception_info.values()]
        error = next(
            (info["exception_message"] for info in infos if hasattr(info, "get") and info.get("raised_exception")), None
        )
        if error is not None:
            raise SpotlakeError(f"{suite.path}: {expectation.expectation_type} cannot run: {error} Nothing was loaded.")
        yield expectation, np.array(result.result.get("unexpected_index_list") or frame.index, dtype=np.int64)


def _findings(
    batch: SeriesDays, expectation: Any, owners: Integers, failed: pa.Table, periods: Integers | None
) -> Iterator[tuple[int, Finding]]:
    numbers, firsts = np.unique(owners, return_index=True)
    column = getattr(expectation, "column", None) or getattr(expectation, "column_A", None)
    values = failed[column].take(firsts).to_pylist() if column else ["the day"] * len(firsts)
    ends = [*firsts[1:], len(owners)]
    arguments = {key: value for key, value in expectation.configuration.kwargs.items() if key != "batch_id"}
    described = f"{expectation.expectation_type} {arguments}"
    for number, day, value, first, end in zip(
        numbers, batch.days.take(numbers).to_pylist(), values, firsts, ends, strict=True
    ):
        own = periods[first:end] if periods is not None and batch.result.has_periods else None
        fields = {
            **day,
            "series": " ".join(filter(None, (day["place"], day["variant"]))) or day.get("currency", ""),
            "table": batch.result.name,
            "periods": "the whole day" if own is None else periods_text(own),
            "value": "an empty value" if value is None else value,
            "expectation": described,
        }
        yield (
            int(number),
            Finding(
                "error" if expectation.severity.value == "critical" else "warning",
                expectation.meta.get("check", expectation.expectation_type),
                expectation.meta.get("message", _DEFAULT_MESSAGE).format_map(defaultdict(str, fields)),
                day["delivery_day"],
                batch.result.name,
                day["source"],
                day["session"],
                day["place"],
                None if own is None else int(own[0]),
            ),
        )
