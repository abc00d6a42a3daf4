"""Reads a document with the one that recognises its content."""

import dataclasses
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from spotlake import limits
from spotlake.model.ledger import Finding
from spotlake.model.rows import NO_DAY, Rows
from spotlake.parsing import cut_days
from spotlake.parsing.blanks import empty_days, traded_without_prices
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.records import first_object
from spotlake.parsing.refusals import FailedReply, NoResults, OtherKind, Refusal, Unreadable
from spotlake.parsing.text import fold


@dataclass
class Reading:
    """What one document gave: rows and findings, or a refusal."""

    reader: Reader | None = None
    rows: list[Rows] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    refusal: Refusal | None = None
    cut: list[Rows] = field(default_factory=list)
    """Parts of days that continue in another file."""


def read(document: Document, readers: Sequence[Reader]) -> Reading:
    reader = None
    try:
        reader = _recognise(document, readers)
        document.account.not_kept = reader.not_kept
        rows, cut = cut_days.split([block for block in reader.read(document) if len(block)])
        if sum(map(len, rows)) > limits.ROWS:
            raise Unreadable(f"it gives more than {limits.ROWS:,} rows, which is the limit. Split it.")
        findings = [*document.findings, *(each for source in document.finding_sources for each in source())]
        findings += [Finding("warning", "not_understood", message) for message in document.not_understood()]
        findings += [*traded_without_prices(rows), *empty_days(rows), *cut_days.continuing(cut)]
        return Reading(reader, rows, _placed(findings, rows + cut, reader), cut=cut)
    except Refusal as refusal:
        return Reading(reader, refusal=refusal)
    except MemoryError:
        return Reading(reader, refusal=Unreadable("reading it takes more memory than the limit. Split it."))
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        kind = reader.format if reader else "any format that spotlake reads"
        return Reading(reader, refusal=Unreadable(f"it does not have the layout of {kind} ({error})."))
    finally:
        document.finding_sources.clear()
        document.account.columns.clear()


def _recognise(document: Document, readers: Sequence[Reader]) -> Reader:
    if document.syntax == "html":
        words = " ".join(re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", " ", document.text[:20_000]).split())
        raise FailedReply(f"it is a web page, not results: {words[:120]!r}. Download it again.")
    for reader in readers:
        if reader.recognises(document):
            return reader
    if document.json == []:
        raise NoResults("the reply is an empty list.")
    if document.syntax == "text" and not document.text.strip():
        raise Unreadable("the file is empty. Download it again.")
    if document.syntax == "mail":
        raise Unreadable(
            "not recognised: it is a mail, but neither its subject nor a line at its top is a notice's title."
        )
    for reader in readers:
        if reader.other_kind and (kind := reader.other_kind(document)):
            raise OtherKind(f"It holds {kind}, which spotlake does not keep.")
    seen = {"xml": f"XML with the root <{document.xml_root}>", "json": "JSON", "workbook": "a workbook"}
    what = seen.get(document.syntax, document.syntax)
    raise Unreadable(
        f"not recognised: it is {what}, {_near_miss(document, readers) or 'of no format that spotlake reads.'}"
    )


def _near_miss(document: Document, readers: Sequence[Reader]) -> str | None:
    """The format whose usual header has the most of the file's titles, if that is half of them."""
    content = document.json.get("data") if isinstance(document.json, dict) else document.json
    headers = [first_object(content), *(set(names) for sheet in document.sheets for names in sheet.top)]
    matches = [
        (1 - len(lacking) / len(titles), reader.format, lacking)
        for reader in readers
        for titles in (header.split(";") for header in reader.titles)
        for names in headers
        if len(titles) - len(lacking := [title for title in titles if fold(title) not in names]) > 1 and lacking
    ]
    share, nearest, lacking = max(matches, key=lambda match: match[0], default=(0, "", []))
    if share < 0.5:
        return None
    without = ", ".join(map(repr, lacking))
    return f"nearest to the format {nearest!r}, but without {without}. Is a column missing or renamed?"


def _placed(findings: list[Finding], rows: list[Rows], reader: Reader) -> list[Finding]:
    """Name each finding's source and session. A row of no known day is refused outright where no gap would show it."""
    if not findings:
        return findings
    undated = next((each for each in findings if each.severity == "error" and each.delivery_day is None), None)
    is_dated = any((np.asarray(block.columns["delivery_day"]) != NO_DAY).any() for block in rows)
    if undated and (not is_dated or any(block.result.coverage != "whole_day" for block in rows)):
        raise Unreadable(undated.message)
    session = rows[0].columns["session"] if rows else None
    session = session if session is None or isinstance(session, str) else session.names[0]
    table = rows[0].result.name if rows else None
    return [
        dataclasses.replace(each, source=reader.source, session=each.session or session, table_name=table)
        for each in findings
    ]
