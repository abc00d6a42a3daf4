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
from spotlake.readers.dates import day_readings
from spotlake.readers.document import Document, Reader
from spotlake.readers.refusals import Unreadable
from spotlake.readers.text import decode, fold

# A risk comes first, since its title holds the words of the decoupling itself.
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
_DATE = r"\d\d?\. ?\d\d?\. ?\d{4}|\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{4}|\d\d? [A-Za-z]{3,9} \d{4}"
_DELIVERY_DAY = re.compile(rf"(?i)deliver(?:y|ed)\W+(?:(?:day|date|on|of|is|for|[a-z]+day)\W+){{0,3}}({_DATE})")
_MARKET_OR_THRESHOLD = re.compile(
    r"\b(?P<zone>CZ|SK|HU|RO)\b|(?i:(?P<direction>upper|lower)\s+(?:price\s+)?threshold[^\d\n]*?hours?\W+"
    r"(?P<hours>\d+(?:\s*(?:,|-|–|and|to)\s*\d+)*))"
)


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
    """The first short line near the top that holds a notice's title, and that notice's kind."""
    for line in [line.strip() for line in message.lines if line.strip()][:_TITLE_WITHIN_LINES]:
        folded = fold(line) if len(line) <= _LONGEST_TITLE else ""
        for words, kind in _TITLES.items():
            if words in folded and not ("risk" in folded and kind in ("early_decoupling", "full_decoupling")):
                return line, kind
    return None


def _recognises(document: Document) -> bool:
    return document.syntax in ("text", "mail") and document.size < 4_000_000 and _title(_message(document)) is not None


def _delivery_day(document: Document, message: _Message) -> date:
    if written := _DELIVERY_DAY.search("\n".join(message.lines)):
        day = day_readings(written[1]).get("day_first")
        if day is None:
            raise Unreadable(f"the notice's delivery day {written[1]!r} is not a date.")
        return day
    if message.sent_at:
        return market_day(message.sent_at) + DAY
    # A date in a notice's name is as likely the day it was sent, so only the flag serves.
    if document.hints.day is None:
        raise Unreadable("the notice gives no delivery day and has no mail date. Load it with --day YYYY-MM-DD.")
    return document.outside_day()


def _thresholds(text: str) -> list[tuple[str | None, str | None, str | None]]:
    found: list[tuple[str | None, str | None, str | None]] = []
    zones: list[str] = []
    for line in text.splitlines():
        matches = list(_MARKET_OR_THRESHOLD.finditer(line))
        zones = [match["zone"] for match in matches if match["zone"]] or zones
        for match in (match for match in matches if match["direction"]):
            spans = re.findall(r"(\d{1,3})(?:\s*(?:-|–|to)\s*(\d{1,3}))?", match["hours"])
            hours = ",".join(str(hour) for first, last in spans for hour in range(int(first), int(last or first) + 1))
            found.extend((zone, match["direction"].lower(), hours) for zone in zones or [None])  # type: ignore[list-item]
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


READER = Reader("4M coupling notice", "4mmc", _recognises, _read)
