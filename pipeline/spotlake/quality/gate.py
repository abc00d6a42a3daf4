"""The gate: runs the suites on a big batch, and traces each failed row back to its series-day."""

import threading
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from spotlake.errors import SpotlakeError
from spotlake.market.periods import Integers, periods_text
from spotlake.model.ledger import Finding
from spotlake.model.results import PRICES
from spotlake.model.series_days import SeriesDays, integers
from spotlake.quality.suites import Suite, batch_definition, load_suite

_ONE_AT_A_TIME = threading.Lock()
_RESULT_FORMAT = {"result_format": "COMPLETE", "return_unexpected_index_query": False, "partial_unexpected_count": 0}
_DEFAULT_MESSAGE = "{series} on {delivery_day}, {periods}: {value} fails {expectation}."


def check(batch: SeriesDays, own_suites: Path) -> list[tuple[int, Finding]]:
    """Each failed expectation, with the number of the series-day that failed it."""
    with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"):
        by_row = load_suite(batch.result.name, own_suites)
        known = dict.fromkeys([*(column.name for column in batch.result.table.columns), *batch.days.column_names])
        known.pop("publication_id")
        rows = batch.expand([name for name in known if name in by_row.words] or ["period"])
        day_groups = batch.publication_days()
        owners = batch.owners()
        found: list[tuple[int, Finding]] = []
        for suite_name in ("series_days", "price_days") if batch.result is PRICES else ("series_days",):
            by_day = load_suite(suite_name, own_suites)
            days = batch.days.select(
                [name for name in batch.days.column_names if name in by_day.words] or ["row_count"]
            )
            for expectation, failed in _failures(by_day, days, day_groups):
                found += _findings(batch, expectation, failed, days.take(failed), None)
        for expectation, failed in _failures(by_row, rows, day_groups[owners]):
            found += _findings(
                batch, expectation, owners[failed], rows.take(failed), integers(batch.rows["period"])[failed]
            )
        return found


def _judges_each_row(expectation: Any) -> bool:
    return getattr(expectation, "mostly", None) == 1 and "unique" not in expectation.expectation_type


def _failures(suite: Suite, table: pa.Table, day_groups: Integers) -> Iterator[tuple[Any, Integers]]:
    """An expectation about many rows, such as a mean, is run on each file's day, so the batch cannot sway it."""
    if not len(table):
        return
    frame = table.to_pandas(date_as_object=False)
    yield from _validate(suite, [each for each in suite.expectations if _judges_each_row(each)], frame)
    if others := [each for each in suite.expectations if not _judges_each_row(each)]:
        for _, day in frame.groupby(day_groups):
            yield from _validate(suite, others, day)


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
