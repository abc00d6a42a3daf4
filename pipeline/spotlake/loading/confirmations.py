"""A sound file that changes no row leaves no trace. Where it answers an earlier complaint, it must leave one.

Otherwise a publisher that takes back a faulty correction would leave the problem open for ever.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pyarrow.compute as pc

from spotlake.loading.reading import Batch
from spotlake.loading.rejections import CONFIRMED, DIGITS, LEDGER, NOT_UNDERSTOOD, Rejection, standing_rejections
from spotlake.market.clock import day_number
from spotlake.model.ledger import CHECKS, PUBLICATIONS, Finding
from spotlake.model.series_days import SeriesDays
from spotlake.store import catalog
from spotlake.store.transaction import Transaction

_SeriesDay = tuple[str, str, date, str, str | None]


def confirm(
    transaction: Transaction, batch: Batch, changed: Mapping[str, SeriesDays], are_repeats: Sequence[bool]
) -> None:
    """Give the warning `confirmed` to each such publication. The outcome does not depend on how files are batched."""
    checks = transaction.read_columns(CHECKS, ["publication_id", "severity", "check_name", "delivery_day"])
    is_error = pc.equal(checks["severity"].cast("string"), "error")
    rejected_days = set(checks["delivery_day"].filter(is_error).unique().drop_null().to_pylist())
    _confirm_days(transaction, batch, changed, rejected_days)
    if any(are_repeats):
        is_unknown = pc.equal(checks["check_name"].cast("string"), NOT_UNDERSTOOD)
        is_refusal = pc.and_(is_error, checks["delivery_day"].is_null())
        flagged, refused = (set(checks["publication_id"].filter(each).to_pylist()) for each in (is_unknown, is_refusal))
        _confirm_files(transaction, batch, are_repeats, flagged, refused)


def _series_days(tables: Mapping[str, SeriesDays], days: set[date]) -> dict[int, list[_SeriesDay]]:
    """Those on these days, by the number of their publication."""
    found, numbers = defaultdict(list), [day_number(day) for day in days]
    for name, table in tables.items():
        rows = table.days.select(["publication", "source", "session", "delivery_day", "place"])
        for row in rows.filter(np.isin(table.numbers("delivery_day"), numbers)).to_pylist():
            found[row["publication"]].append((row["source"], row["session"], row["delivery_day"], name, row["place"]))
    return found


def _confirm_days(
    transaction: Transaction, batch: Batch, changed: Mapping[str, SeriesDays], rejected_before: set[date]
) -> None:
    errors = [[each for each in own.findings if each.severity == "error"] for own in batch.publications]
    days = rejected_before | {each.delivery_day for own in errors for each in own if each.delivery_day}
    if not days or not (passed := _series_days(batch.tables, days)):
        return
    standing: dict[date, list[Rejection]] = defaultdict(list)
    if any(each[2] in rejected_before for own in passed.values() for each in own):
        with catalog.staged(transaction.home, transaction.manifest, LEDGER) as connection:
            for rejection in standing_rejections(connection):
                standing[rejection.delivery_day].append(rejection)
    stored = _series_days(changed, days)
    for number, publication in enumerate(batch.publications):
        for each in errors[number]:
            if day := each.delivery_day:
                standing[day].append(Rejection(each.source, each.session, day, each.table_name, each.zone, False, ""))
        # What the file has stored answers by itself, so it goes first.
        for series_day in (*stored.get(number, ()), *passed.get(number, ())):
            source, session, day, table, zone = series_day
            left = [each for each in standing[day] if not each.is_answered_by(*series_day)]
            if len(left) < len(standing[day]) and series_day not in stored.get(number, ()):
                message = f"{zone or table} on {day} stays as it is stored, after a correction that was rejected."
                publication.findings.append(Finding("warning", CONFIRMED, message, day, table, source, session, zone))
            standing[day] = left


def _confirm_files(
    transaction: Transaction, batch: Batch, are_repeats: Sequence[bool], flagged: set[str], refused: set[str]
) -> None:
    """A known file is back, after one of its name was refused or one of its kind was not wholly understood."""
    was_flagged: dict[tuple[str | None, str], bool] = {}
    was_refused: dict[str, bool] = {}
    if flagged or refused:
        ledger = transaction.read_columns(PUBLICATIONS, ["sequence", "publication_id", "format", "file_name"])
        for row in ledger.sort_by("sequence").to_pylist():
            was_flagged[row["format"], re.sub(DIGITS, "", row["file_name"])] = row["publication_id"] in flagged
            was_refused[row["file_name"]] = row["publication_id"] in refused
    for publication, is_repeat in zip(batch.publications, are_repeats, strict=True):
        name, kind = publication.name, (publication.format, re.sub(DIGITS, "", publication.name))
        is_flagged = any(each.check_name == NOT_UNDERSTOOD for each in publication.findings)
        is_refused = bool(publication.refusal and publication.refusal[0] in ("rejected", "failed"))
        answers = (was_flagged.get(kind) and not is_flagged) or was_refused.get(name)
        if is_repeat and answers and not publication.refusal:
            message = "it is a file that was loaded before, and follows a faulty one of its kind."
            publication.findings.append(Finding("warning", CONFIRMED, message, source=publication.source))
        elif is_repeat:
            continue
        was_flagged[kind], was_refused[name] = is_flagged, is_refused
