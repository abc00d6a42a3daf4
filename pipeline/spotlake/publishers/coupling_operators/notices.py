"""The 4M operators' notices, as text or as a mail. The title alone gives the kind: a body may name others."""

import email
import email.policy
import hashlib
import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime

import numpy as np

from spotlake.market.clock import DAY, MARKET_ZONE, day_number, market_day
from spotlake.model.results import COUPLING_NOTICES
from spotlake.model.rows import Labels, Rows
from spotlake.parsing.dates import day_readings
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import decode, fold

_TITLES = {
    "riskofearlydecoupling": "risk_of_early_decoupling",
    "riskofdecoupling": "risk_of_decoupling",
    "riskoffulldecoupling": "risk_of_decoupling",
    "earlydecoupling": "early_decoupling",
    "fulldecoupling": "full_decoupling",
    "reopeningoftheorderbook": "second_auction",
    "thresholdreached": "second_auction",
    "delayinmarketcouplingresults": "results_delay",
    "delayinresults": "results_delay",
    "delayinatc": "atc_delay",
    "updateofatc": "atc_update",
    "updatesofatc": "atc_update",
}
_LONGEST_TITLE = 100
_TITLE_WITHIN_LINES = 12
_BEFORE_TITLE = re.compile(r"(?:4m|mc|marketcoupling|czskhuro|notice|important|urgent|announcementof|\d)*")
_SENTENCE = re.compile(r"(?i)\b(no|not|may|might|could|if|risk|avoided|averted|cancell?ed|unlikely|possible)\b")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DELIVERY = r"(?i)deliver(?:y|ed)\W+(?:(?:day|date|on|of|is|for|the|[a-z]+day)\W+){0,4}"
_DELIVERY_DAY = re.compile(
    rf"{_DELIVERY}(\d+[-./] ?\d+[-./] ?\d+|\d\d?[a-z]*\.? (?:of )?{_MONTH},? \d{{4}}|{_MONTH} \d\d?[a-z]*,? \d{{4}})"
)
_SOME_DELIVERY_DAY = re.compile(rf"(?i)delivery\s+(?:day|date)\W+(?:[a-z]+day\W+)?((?:\d|{_MONTH} \d)\S*)")
_ZONE = re.compile(r"\b(?:CZ|SK|HU|RO)\b")
_THRESHOLD = re.compile(r"(?i)\b(upper|lower)\s+(?=(?:price\s+)?threshold)")
_HOURS = re.compile(r"(?i)hours?\W+(\d+(?:\s*(?:,\s*and|,|-|–|and|to)\s*\d+)*)")


@dataclass(frozen=True)
class _Message:
    lines: list[str]
    sent_at: datetime | None


def _message(document: Document) -> _Message:
    if document.syntax != "mail":
        return _Message(document.text.splitlines(), None)
    is_plain = document.head[:1].isalpha() and b"\0" not in document.head
    content = re.sub(rb"\r\n?", b"\n", document.content if is_plain else document.text.encode())
    mail = email.message_from_bytes(content, policy=email.policy.default)
    part = mail.get_body(("plain", "html"))
    payload = part.get_payload(decode=True) if part else b""
    body = decode(payload) if isinstance(payload, bytes) else ""
    if part and part.get_content_subtype() == "html":
        body = html.unescape(re.sub(r"<[^>]*>", "", re.sub(r"(?i)<(br|/p|/div|/tr|/li|/h\d)[^>]*>", "\n", body)))
    sent_at = getattr(mail["date"], "datetime", None)
    if sent_at and not sent_at.tzinfo:
        sent_at = sent_at.replace(tzinfo=MARKET_ZONE)
    return _Message([str(mail["subject"] or ""), *body.splitlines()], sent_at and sent_at.astimezone(UTC))


def _title(message: _Message) -> tuple[str, str] | None:
    """The first line near the top that opens with a notice's title, and its kind. A sentence about one is no title."""
    for line in [line.strip() for line in message.lines if line.strip()][:_TITLE_WITHIN_LINES]:
        for part in re.split(r"[]:|)]| [-–] ", line) if len(line) <= _LONGEST_TITLE else ():
            folded = _BEFORE_TITLE.sub("", fold(part), count=1)
            kind = next((kind for words, kind in _TITLES.items() if folded.startswith(words)), None)
            if kind and not (kind in ("early_decoupling", "full_decoupling") and _SENTENCE.search(line)):
                return line, kind
    return None


def _recognises(document: Document) -> bool:
    return document.syntax in ("text", "mail") and document.size < 4_000_000 and _title(_message(document)) is not None


def _delivery_day(document: Document, message: _Message) -> date:
    text = " ".join(" ".join(message.lines).split())
    if written := _DELIVERY_DAY.search(text) or _SOME_DELIVERY_DAY.search(text):
        day = day_readings(re.sub(r"(?i)(?<=\d)(st|nd|rd|th)\b|of |,(?= \d{4})", "", written[1])).get("day_first")
        if day is None:
            raise Unreadable(f"the notice's delivery day {written[1]!r} is not a whole date. Write it as DD.MM.YYYY.")
        return day
    if message.sent_at:
        return market_day(message.sent_at) + DAY
    # A date in a notice's name is as likely the day it was sent, so only the flag serves.
    if document.hints.day is None:
        raise Unreadable("the notice gives no delivery day and has no mail date. Load it with --day YYYY-MM-DD.")
    return document.outside_day()


def _thresholds(text: str) -> list[tuple[str | None, str | None, str | None]]:
    """Markets are named before their thresholds, or else each within its threshold's clause."""
    found: list[tuple[str | None, str | None, str | None]] = []
    zones: list[str | None] = [None]
    for line in re.sub(r"(,|\band|\bhours?)[ \t]*\n\s*(?=\d)", r"\1 ", text).splitlines():
        lead, *clauses = _THRESHOLD.split(line)
        zones = _ZONE.findall(lead) or zones
        for direction, clause in zip(clauses[::2], clauses[1::2], strict=True):
            named, listed = _ZONE.findall(clause), _HOURS.search(clause)
            spans = re.findall(r"(\d{1,3})(?:\s*(?:-|–|to)\s*(\d{1,3}))?", listed[1] if listed else "")
            hours = ",".join(str(hour) for first, last in spans for hour in range(int(first), int(last or first) + 1))
            own = zones if _ZONE.search(lead) else named or zones
            found += [(zone, direction.lower(), hours or None) for zone in own]
            zones = named or zones
    return found


def _read(document: Document) -> Iterator[Rows]:
    message = _message(document)
    title, kind = _title(message) or ("", "")
    text = "\n".join(message.lines)
    details = (_thresholds(text) if kind == "second_auction" else []) or [(None, None, None)]
    zone, direction, hours = (Labels.of(column) for column in zip(*details, strict=True))
    yield Rows(
        COUPLING_NOTICES,
        source="4mmc",
        session="DAM",
        delivery_day=np.full(len(details), day_number(_delivery_day(document, message))),
        notice=kind,
        text_id=hashlib.sha256(f"{message.sent_at} {fold(text)}".encode()).hexdigest()[:12],
        title=title,
        sent_at=message.sent_at.timestamp() * 1e6 if message.sent_at else None,
        zone=zone,
        direction=direction,
        hours=hours,
    )


READER = Reader("4M coupling notice", "4mmc", _recognises, _read, is_loose=True)
