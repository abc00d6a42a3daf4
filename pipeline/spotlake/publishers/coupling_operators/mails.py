"""A notice's text and when it was sent, from a text file or a mail, and from the mails quoted or attached in it."""

import email
import email.policy
import html
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from email.message import EmailMessage

from spotlake.market.clock import MARKET_ZONE
from spotlake.parsing.document import Document
from spotlake.parsing.text import decode, fold
from spotlake.publishers.coupling_operators.written_days import written_day

# As mail programs title them in English, Italian, Czech, Slovak, Hungarian, Romanian and German.
_HEADERS = {
    name: role
    for role, names in {
        "from": "from da od felado dela von",
        "date": "sent date inviato data odeslano datum odoslane elkuldve kuldve trimis gesendet",
        "subject": "subject oggetto predmet targy subiect betreff",
        "to": "to cc replyto importance a komu kopie kopia cimzett masolat catre an",
    }.items()
    for name in names.split()
}
_MAIL_HEADER = re.compile(r"(?im)^(subject|from|date|sent|received|mime-version|message-id):")
_STANDARD_DATE = re.compile(r"\s*(\w{3}, *)?\d\d? \w{3} \d+ [\d:]+ ([+-]\d{4}|[ECMP][DS]T\b|GMT$)")
_WROTE = re.compile(
    r"(?i)(?:on|il giorno|il|dne|dňa|pe|am) (.*\d:\d\d.*)\b(?:wrote|ha scritto|nap[sí]+al|a scris|schrieb)"
)
_CLOCK = re.compile(
    r"(?i)(?<![\d.])(\d\d?):(\d\d)(?::(\d\d))?\s*(?:([ap])\.?m\b\.?)?\s*\(?(?:UTC|GMT)?(?:([+-])(\d\d?):?(\d\d)?\b)?"
)
_ZONE_HOURS = {"UTC": 0, "GMT": 0, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
# Months as a mail program names them in those languages, by their first letters without accents.
_MONTHS = {
    "jan": "jan gen led ian",
    "feb": "feb unor",
    "mar": "marc marz mart brez mar$",
    "apr": "apr dub",
    "may": "may mag kvet maj mai",
    "jun": "jun giu cerven$ cervna iun",
    "jul": "jul lug cervenc cervenec iul",
    "aug": "aug ago srp",
    "sep": "sep set zari szep",
    "oct": "oct ott okt rij",
    "nov": "nov list noi",
    "dec": "dec dic pros dez",
}
_NAMED_DAYS = (
    r"\b(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[ -]+(?P<month>[a-z]+)\.?,?[ -]+(?P<year>\d{4})",
    r"\b(?P<month>[a-z]+)\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
    r"\b(?P<year>\d{4})\.? (?P<month>[a-z]+)\.? (?P<day>\d\d?)\b",
)


@dataclass(frozen=True)
class Message:
    lines: list[str]
    """A mail's subject comes first."""
    sent_at: datetime | None = None


def messages(document: Document) -> list[Message]:
    """The file's own text, and then each mail that it quotes or carries, from the outermost inward."""
    text = re.sub(r"\r\n?", "\n", document.text)
    top = text.lstrip().partition("\n\n")[0]
    if not (re.match(r"[\w-]+: |From ", top) and len(_MAIL_HEADER.findall(top)) > 1):
        return list(_unquoted(document, Message(text.splitlines())))
    is_plain = document.head[:1].isalpha() and b"\0" not in document.head
    content = re.sub(rb"\r\n?", b"\n", document.content) if is_plain else text.lstrip().encode()
    return list(_opened(document, email.message_from_bytes(content, policy=email.policy.default)))


def _opened(document: Document, mail: EmailMessage) -> Iterator[Message]:
    part = mail.get_body(("plain", "html"))
    payload = part.get_payload(decode=True) if part else b""
    body = decode(payload) if isinstance(payload, bytes) else ""
    if part and part.get_content_subtype() == "html":
        body = " ".join(re.sub(r"(?is)<(style|script|head)\b.*?</\1>", "", body).split())
        body = re.sub(r"(?i)<(br|hr|/p|/div|/tr|/li|/h\d)[^>]*>", "\n", re.sub(r"(?i)</t[dh]>", " ", body))
        body = html.unescape(re.sub(r"<[^>]*>", "", body))
    written = str({name.lower(): value for name, value in mail.raw_items()}.get("date") or mail["sent"] or "")
    sent_at = getattr(mail["date"], "datetime", None) if _STANDARD_DATE.match(written) else _sent_at(document, written)
    if sent_at:
        sent_at = sent_at.replace(tzinfo=sent_at.tzinfo or MARKET_ZONE).astimezone(UTC)
    yield from _unquoted(document, Message([str(mail["subject"] or ""), *body.splitlines()], sent_at))
    for attached in mail.iter_attachments():
        if attached.get_content_type() == "message/rfc822":
            yield from _opened(document, attached.get_content())


def _unquoted(document: Document, message: Message) -> Iterator[Message]:
    """Cuts the text wherever the headers of an earlier mail begin."""
    lines = [re.sub(r"^\s*>[> ]*", "", line) for line in message.lines]
    own: list[str] = []
    sent_at, at = message.sent_at, 0
    while at < len(lines):
        headers, length = _headers(lines, at)
        if length:
            yield Message(own, sent_at)
            own, sent_at = [headers.get("subject", "")], _sent_at(document, headers.get("date", ""))
        else:
            own.append(lines[at])
        at += length or 1
    yield Message(own, sent_at)


def _headers(lines: list[str], first: int) -> tuple[dict[str, str], int]:
    """The quoted headers that start at a line, and how many lines they take; none unless they name a sender."""
    if wrote := _WROTE.match(lines[first].strip()[:300]):
        return {"date": wrote[1]}, 1
    headers: dict[str, str] = {}
    end = first
    for at, line in enumerate(lines[first : first + 16], first):
        name, colon, value = line.partition(":")
        role = _HEADERS.get(fold(name)) if colon and len(name) < 20 else None
        if role and (role == "to" or role not in headers):
            headers[role], end = value.strip(" *\t"), at + 1
        elif at == first or role or (line.strip() and "@" not in line):
            break
    return (headers, end - first) if "from" in headers and {"date", "subject"} & headers.keys() else ({}, 0)


def _sent_at(document: Document, written: str) -> datetime | None:
    """A time without an offset is market time. None if it cannot be read beyond doubt."""
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", written) if not unicodedata.combining(letter))
    clock = _CLOCK.search(plain)
    day = _day_in(document, plain[: clock.start()].lower()) if clock else None
    if not clock or not day:
        return None
    hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "p") if clock[4] else int(clock[1])
    named = re.search(rf"\b({'|'.join(_ZONE_HOURS)})\b", plain[clock.start() :])
    offset = timedelta(hours=_ZONE_HOURS[named[1]]) if named else None
    if clock[5]:
        offset = timedelta(hours=int(clock[6]), minutes=int(clock[7] or 0)) * int(f"{clock[5]}1")
    try:
        zone = MARKET_ZONE if offset is None else timezone(offset)
        return datetime.combine(day, time(hour, int(clock[2]), int(clock[3] or 0)), zone).astimezone(UTC)
    except ValueError:
        return None


def _day_in(document: Document, text: str) -> date | None:
    for found in filter(None, (re.search(pattern, text) for pattern in _NAMED_DAYS)):
        for month, starts in _MONTHS.items():
            if re.match(starts.replace(" ", "|"), found["month"]):
                return written_day(document, f"{found['day']} {month} {found['year']}")
    digits = re.search(r"\d+[-./] ?\d+[-./] ?\d+", text)
    return written_day(document, digits[0]) if digits else None
