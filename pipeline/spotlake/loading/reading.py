"""From archived files to measured series-days. It touches no table, so it can run in a process of its own."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import compress
from pathlib import Path

import numpy as np

from spotlake.loading.formats import READERS
from spotlake.loading.outcomes import FileOutcome
from spotlake.market.clock import day_number, days_text, numbered_day, span_text
from spotlake.model.ledger import Finding
from spotlake.model.results import RESULTS
from spotlake.model.rows import NO_DAY, Rows
from spotlake.model.series_days import SeriesDays
from spotlake.parsing.containers import Member, Unpacker
from spotlake.parsing.document import Document, Hints
from spotlake.parsing.recognition import Reading, read
from spotlake.parsing.text import cell_text
from spotlake.quality.measures import measure
from spotlake.store.archive import Delivery

Task = Sequence[tuple[Delivery, Path]]


@dataclass
class Publication:
    """One file, or one member of a zip, on its way through a load."""

    delivery: Delivery
    position: int
    """Among its delivery's members."""
    name: str
    sha256: str
    answers: str = "{}"
    format: str | None = None
    source: str | None = None
    refusal: tuple[str, str] | None = None
    """Its outcome and why, if it gave no rows."""
    findings: list[Finding] = field(default_factory=list)
    days: tuple[int, ...] = ()
    """The first and the last that it has rows of."""
    cut: list[Rows] = field(default_factory=list)
    """Parts of days that continue in another file."""
    zones_stand_alone: bool = False

    @property
    def is_empty_reply(self) -> bool:
        """A download that says "nothing yet", of which the ledger needs to know nothing."""
        return self.delivery.channel == "download" and self.refusal is not None and self.refusal[0] == "no_data"

    def as_refused(self) -> FileOutcome:
        assert self.refusal
        return FileOutcome(self.name, self.delivery.origin, *self.refusal, findings=tuple(self.findings))


@dataclass
class Batch:
    """Each series-day's `publication` is an index into `publications`."""

    publications: list[Publication]
    tables: dict[str, SeriesDays]

    @property
    def size(self) -> int:
        return sum(len(each.rows) * each.rows.num_columns for each in self.tables.values())

    @classmethod
    def join(cls, batches: Sequence["Batch"]) -> "Batch":
        publications: list[Publication] = []
        parts: dict[str, list[SeriesDays]] = defaultdict(list)
        for batch in batches:
            for name, each in batch.tables.items():
                parts[name].append(each.with_column("publication", each.numbers("publication") + len(publications)))
            publications += batch.publications
        return cls(publications, {name: SeriesDays.join(parts[name]) for name in RESULTS if name in parts})

    def select(self, is_wanted: Callable[[Publication], bool]) -> "Batch":
        keep = np.array([is_wanted(each) for each in self.publications], dtype=bool)
        parts = {name: each.select(keep[each.numbers("publication")]) for name, each in self.tables.items()}
        numbers = np.cumsum(keep) - 1
        tables = {
            name: each.with_column("publication", numbers[each.numbers("publication")])
            for name, each in parts.items()
            if len(each)
        }
        return Batch(list(compress(self.publications, keep)), tables)


def hints_of(delivery: Delivery) -> Hints:
    given = dict(delivery.hints)
    day = given.pop("day", None)
    return Hints(date.fromisoformat(day) if day else None, **given)


def read_task(task: Task, scratch: Path) -> Batch:
    publications: list[Publication] = []
    blocks: dict[str, list[tuple[int, Rows]]] = defaultdict(list)
    for delivery, path in task:
        # A receipt of 1.0.0 counts a zip's slices in the order of the members' names.
        by_name = delivery.part is not None and delivery.since is None
        unpacker = Unpacker(READERS, hints_of(delivery), scratch, by_name=by_name)
        members = unpacker.unpack(path, delivery.name, delivery.sha256, delivery.part)
        for position, member in enumerate(members, delivery.part[0] if delivery.part else 0):
            publication = Publication(delivery, position, cell_text(member.name), member.sha256)
            for rows in _read_member(publication, member):
                blocks[rows.result.name].append((len(publications), rows))
            publications.append(publication)
            del member  # with a workbook's cells
    measured = {name: measure(RESULTS[name], blocks.pop(name)) for name in list(blocks)}
    return Batch(publications, {name: each for name, each in measured.items() if each is not None})


def _read_member(publication: Publication, member: Member) -> Iterator[Rows]:
    document = member.content
    reading = read(document, READERS) if isinstance(document, Document) else Reading(refusal=document)
    if reading.reader:
        publication.format, publication.source = reading.reader.format, reading.reader.source
        publication.zones_stand_alone = reading.reader.zones_stand_alone
    if reading.refusal:
        publication.refusal = (reading.refusal.outcome, cell_text(str(reading.refusal)))
    publication.findings, publication.cut = reading.findings, reading.cut
    answers = document.answers if isinstance(document, Document) else {}
    rows = reading.rows
    if publication.delivery.asked_for:
        rows = _as_asked(publication, rows, answers)
    publication.answers = json.dumps(answers, sort_keys=True)
    publication.days = _span([*rows, *reading.cut])
    for block in rows:
        if provisional := publication.delivery.provisional_days:
            numbers = [day_number(date.fromisoformat(day)) for day in provisional]
            block.columns["is_provisional"] = np.isin(block.columns["delivery_day"], numbers)
        yield block


def _span(blocks: list[Rows]) -> tuple[int, ...]:
    days = np.concatenate([[NO_DAY], *(block.columns["delivery_day"] for block in blocks)])
    days = days[days != NO_DAY]
    return (int(days.min()), int(days.max())) if len(days) else ()


def _as_asked(publication: Publication, blocks: list[Rows], answers: dict[str, str]) -> list[Rows]:
    """Leave out the days that were not asked for: a reply about another day may be a stale one."""
    first, last = (date.fromisoformat(day) for day in publication.delivery.asked_for or ())
    kept, others = [], set()
    for block in blocks:
        days = block.columns["delivery_day"]
        inside = (days >= day_number(first)) & (days <= day_number(last))
        others |= set(np.unique(days[~inside]).tolist()) - {NO_DAY}
        kept += [block.select(inside)] if inside.any() else []
    if others:
        answers["asked_for"] = span_text(first, last)
        spans = days_text(map(numbered_day, others))
        message = f"The reply holds {spans}, but {span_text(first, last)} was asked for. Only that was loaded."
        publication.findings = [each for each in publication.findings if first <= (each.delivery_day or first) <= last]
        publication.findings.append(Finding("warning", "other_days", message, source=publication.source))
        if not kept:
            publication.refusal = ("no_data", f"the reply is for {spans}, not for {span_text(first, last)}.")
    return kept


def refused(delivery: Delivery, reason: str) -> Batch:
    return Batch([Publication(delivery, 0, delivery.name, delivery.sha256, refusal=("rejected", reason))], {})
