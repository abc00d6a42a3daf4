"""The 4M operators' notices, as text or as a mail. The title alone gives the kind: a body may name others."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from spotlake.market import coupling
from spotlake.market.clock import DAY, MARKET_ZONE, day_number, market_day
from spotlake.model.ledger import Finding
from spotlake.model.results import COUPLING_NOTICES
from spotlake.model.rows import Labels, Rows
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import fold
from spotlake.publishers.coupling_operators.decoupled_areas import (
    ADVICE,
    decoupled_areas,
    has_only_known_words,
    is_everything,
    stated_decoupling,
)
from spotlake.publishers.coupling_operators.mails import Message, messages
from spotlake.publishers.coupling_operators.sentences import SUBSTANCE, NotUnderstood, sentences, zones_in
from spotlake.publishers.coupling_operators.thresholds import thresholds
from spotlake.publishers.coupling_operators.written_days import MONTH, WRITTEN_DAY, readings, written_day

_TITLES = {
    "riskofearlydecoupling": "risk_of_early_decoupling",
    "riskofdecoupling": "risk_of_decoupling",
    "riskoffulldecoupling": "risk_of_decoupling",
    "riskofpartialdecoupling": "risk_of_decoupling",
    "earlydecoupling": "early_decoupling",
    "partialdecoupling": "partial_decoupling",
    "partialmarketdecoupling": "partial_decoupling",
    "fullmarketdecoupling": "full_decoupling",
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
_BEFORE_TITLE = re.compile(r"(?:4m|sdac|mc|marketcoupling|czskhuro|notice|important|urgent|announcementof|\d)*")
_SENTENCE = re.compile(r"(?i)\b(no|not|may(?! \d)|might|could|if|risk|avoided|averted|cancell?ed|unlikely|possible)\b")
_FORWARDED = re.compile(r"(?i)(\s*\[[^]]*\])*\s*(fwd?|i|wg|tr)\s*:")
_REPLY = re.compile(r"(?i)(\s*\[[^]]*\])*\s*(re?|aw)\s*:")
_TAKEN_BACK = re.compile(
    r"(?i)\b(cancel\w*|withdr[ae]w\w*|recall\w*|revoke\w*|retract\w*|called off|avoided|averted|disregard\w*|ignore"
    r"|(?:in|by) (?:error|mistake)|false alarm|tests?|drill|exercise|rehearsal|training)\b"
)
_OF_THE_NOTICE = re.compile(r"(?i)decoupl|\b(message|notice|e?-?mail|announcement|this (is|was))\b")
_DISCLAIMER = re.compile(r"(?i)\b(if|in case|should you|intended|confidential)\b")
_BEFORE_SUBJECT = re.compile(r"(?i)^\s*(\[[^]]*\]\s*|(fwd?|i|wg|tr|re|r|aw|subject)\s*:\s*)+")
_DELIVERY = r"deliver(?:y|ed)\W+(?:(?:days?|dates?|on|of|is|for|the|[a-z]+day)\W+){0,4}"
_DELIVERY_DAYS = re.compile(rf"(?i){_DELIVERY}({WRITTEN_DAY})(?:(?:[\s,&-]|and|to)+({WRITTEN_DAY})(?![\s,]*\d\d?:))?")
_SOME_DELIVERY_DAY = re.compile(rf"(?i)delivery\s+(?:day|date)s?\W+(?:[a-z]+day\W+)?((?:\d|{MONTH} \d)\S*)")
_FOR_DAY = re.compile(rf"(?i)\bfor\W+(?:(?:the|day|[a-z]+day)\W+){{0,2}}({WRITTEN_DAY})")
_CLOSING = re.compile(r"(?i)(?:closing of\b[^:.]{0,40}:|finally close at)\s*(\d\d?:\d\d)")
_IN_THE_MAIL = timedelta(minutes=5)
"""How long after its deadline a notice may be dated without a warning."""

Detail = tuple[str | None, str | None, str | None]
"""Zone or border, direction and hours."""


@dataclass(frozen=True)
class _Notice:
    kind: str
    title: str
    message: Message

    @property
    def text(self) -> str:
        return " ".join(" ".join(self.message.lines).split())

    @property
    def is_second_hand(self) -> bool:
        """Whether its date is that of a mail that only passes the operators' on, or answers it."""
        subject = self.message.lines[0]
        is_answer = _REPLY.match(subject) and not any(map(SUBSTANCE.search, self.body))
        return bool(is_answer or _FORWARDED.match(subject))

    @property
    def body(self) -> list[str]:
        return list(sentences("" if line.strip() == self.title else line for line in self.message.lines))

    @property
    def said(self) -> list[str]:
        """With the title, where that names a market or an hour itself."""
        title = re.sub(r"(?i)reopening of the order ?books?", "", _BEFORE_SUBJECT.sub("", self.title))
        says_more = zones_in(title, by_exchange=False) or re.search(r"(?i)hours?\W+\d", title)
        return [*sentences([title] if says_more else []), *self.body]


def _titled(message: Message) -> _Notice | None:
    """By the first line near the top that opens with a notice's title. A sentence about one is no title."""
    for line in [line.strip() for line in message.lines if line.strip()][:_TITLE_WITHIN_LINES]:
        for part in re.split(r"[]:|)]| [-–] ", line) if len(line) <= _LONGEST_TITLE else ():
            folded = _BEFORE_TITLE.sub("", re.sub(r"\W", "", fold(part)), count=1)
            kind = next((kind for words, kind in _TITLES.items() if folded.startswith(words)), None)
            if kind and not (coupling.scenario_of(kind).is_decoupled and _SENTENCE.search(line)):
                return _Notice(kind, line, message)
    return None


def _notice(document: Document) -> _Notice | None:
    """The original, if the file passes one on. A notice that only quotes an earlier one is itself the original."""
    found: _Notice | None = None
    for message in messages(document):
        own = _titled(message)
        if found and not _passes_on(found, own):
            break
        found = own or (found and _Notice(found.kind, found.title, message))
    return found


def _passes_on(outer: _Notice, inner: _Notice | None) -> bool:
    if _FORWARDED.match(outer.title) or not outer.body:
        return inner is None or inner.kind == outer.kind
    return inner is not None and inner.kind == outer.kind and not any(map(SUBSTANCE.search, outer.body))


def _recognises(document: Document) -> bool:
    return document.syntax in ("text", "mail") and document.size < 4_000_000 and _notice(document) is not None


def _delivery_day(document: Document, notice: _Notice) -> date:
    sent_at, text = notice.message.sent_at, notice.text
    after_mail = market_day(sent_at) + DAY if sent_at else None
    stated = [each for pair in _DELIVERY_DAYS.findall(text) for each in pair if each]
    days = set()
    for written in stated or _SOME_DELIVERY_DAY.findall(text) or _FOR_DAY.findall(text):
        if not readings(written):
            raise Unreadable(f"the notice's delivery day {written!r} is not a whole date. Write it as DD.MM.YYYY.")
        expected = [day for day in (after_mail or document.hints.day,) if day]
        days.add(written_day(document, written, expected) or readings(written)[0])  # the operators put the day first
    if len(days) > 1:
        raise Unreadable(f"the notice names the delivery days {' and '.join(map(str, sorted(days)))}. Keep one.")
    if days:
        return days.pop()
    if after_mail and not notice.is_second_hand:
        return after_mail
    if after_mail and not (document.hints.day or coupling.scenario_of(notice.kind).is_decoupled):  # it moves no money
        doubt = f"The notice is taken to be for {after_mail}, by the date of a forward or reply. Is it for another day?"
        document.findings.append(Finding("warning", "forwarded_notice", doubt, after_mail))
        return after_mail
    # A date in a notice's name is as likely the day it was sent, so only the flag serves.
    if document.hints.day is None:
        raise Unreadable(
            "the notice gives no delivery day and has no clear mail date of its own. Load it with --day YYYY-MM-DD."
        )
    return document.outside_day()


def _refuse_retraction(notice: _Notice) -> None:
    body = notice.body if coupling.scenario_of(notice.kind).is_decoupled else []
    for sentence in (
        notice.title,
        *(each for each in body if _OF_THE_NOTICE.search(each) and not _DISCLAIMER.search(each)),
    ):
        if word := _TAKEN_BACK.search(sentence):
            advice = "To take a loaded notice back, use `spotlake withdraw`; if this one stands, reword that line"
            raise NotUnderstood(sentence, f"where {word[0]!r} leaves open whether it happened. {advice}")


def _refuse_mere_mention(notice: _Notice, day: date) -> None:
    """A title decouples all four markets by itself only if it is no more than a title."""
    title = re.sub(r"\[[^]]*\]", "", _BEFORE_SUBJECT.sub("", notice.title))
    if not has_only_known_words(title, day) and not any("decoupled" in each for each in notice.body):
        raise NotUnderstood(notice.title, f"and nowhere that anything is decoupled. {ADVICE}")


def _decoupled(document: Document, notice: _Notice, day: date) -> tuple[str, list[Detail]]:
    """The kind, which is partial if the notice spares any of the four markets, and the areas."""
    try:
        areas = decoupled_areas(notice.said, day)
        if not areas:
            _refuse_mere_mention(notice, day)
        if not areas and notice.kind == "partial_decoupling":
            raise NotUnderstood(notice.title, "but not of which zone or border. Load it with --zone CZ-SK, or the like")
    except NotUnderstood:
        given = [coupling.area_named(each) for each in (document.hints.zone or "").split(",")]
        if None in given:
            raise
        document.answer("zone", document.hints.zone)
        areas = set(filter(None, given))
    if not areas or (is_everything(areas) and notice.kind != "partial_decoupling"):
        return notice.kind, []
    kind = "early_decoupling" if notice.kind == "early_decoupling" else "partial_decoupling"
    return kind, [(area, None, None) for area in sorted(areas)]


def _doubts(notice: _Notice, kind: str, day: date) -> Iterator[tuple[str, str]]:
    def clock(moment: datetime) -> str:
        return f"{moment.astimezone(MARKET_ZONE):%Y-%m-%d %H:%M}"

    sent_at, deadline = notice.message.sent_at, coupling.notice_deadline(kind, day)
    if sent_at and deadline and sent_at > deadline + _IN_THE_MAIL:
        yield (
            "late_notice",
            f"The notice for {day} was sent at {clock(sent_at)} market time, after its deadline of {clock(deadline)}. "
            "Is it for another day?",
        )
    elif sent_at and market_day(sent_at) < day - DAY:
        yield (
            "early_notice",
            f"The notice for {day} was sent at {clock(sent_at)}, before that day's auction. Is it for another day?",
        )
    usual, stated = coupling.scenario_of(kind).closes, _CLOSING.search(notice.text)
    if stated and coupling.follows_4m_procedure(day) and stated[1].zfill(5) != usual:
        yield (
            "other_closing",
            f"The notice for {day} has the gate close at {stated[1]}, where the procedure has {usual}. "
            "The calendar follows the procedure, or a later time in the setting postponed.",
        )


def _take_prose(document: Document) -> None:
    """A sentence's commas do not make it a row of figures."""
    for sheet in document.sheets:
        for number, row in enumerate(sheet.rows):
            sheet.is_taken[number] |= any(re.search(r"[^\W\d]{2}:? ", cell) for cell in row)


def _read(document: Document) -> Iterator[Rows]:
    notice = _notice(document)
    assert notice is not None
    _refuse_retraction(notice)
    _take_prose(document)
    day, kind, sent_at = _delivery_day(document, notice), notice.kind, notice.message.sent_at
    details: list[Detail] = []
    if not coupling.scenario_of(kind).is_decoupled and (sentence := stated_decoupling(notice.body, day)):
        raise NotUnderstood(sentence, "but its title is not that of a decoupling. Title it 'Partial Decoupling'")
    if kind == "second_auction":
        named = thresholds(notice.said, day)
        details = [(each.zone, each.direction, ",".join(map(str, each.hours)) or None) for each in named]
    elif coupling.scenario_of(kind).is_decoupled:
        kind, details = _decoupled(document, notice, day)
    document.findings += [Finding("warning", check, message, day) for check, message in _doubts(notice, kind, day)]
    zone, direction, hours = (Labels.of(column) for column in zip(*details or [(None, None, None)], strict=True))
    text = re.sub(r"\W", "", fold(notice.text))
    yield Rows(
        COUPLING_NOTICES,
        source="4mmc",
        session="DAM",
        delivery_day=np.full(len(details) or 1, day_number(day)),
        notice=kind,
        text_id=hashlib.sha256(f"{sent_at} {text}".encode()).hexdigest()[:12],
        title=notice.title,
        sent_at=sent_at.timestamp() * 1e6 if sent_at else None,
        zone=zone,
        direction=direction,
        hours=hours,
    )


READER = Reader("4M coupling notice", "4mmc", _recognises, _read, is_loose=True)
