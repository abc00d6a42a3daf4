"""A notice's prose as sentences, and a sentence as tokens, so that a statement can account for every word in it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache

from spotlake.market.clock import DAY
from spotlake.market.coupling import COUPLED_ZONES, area_names
from spotlake.parsing.refusals import Unreadable
from spotlake.publishers.coupling_operators.written_days import WRITTEN_DAY, readings

FILLER, UNKNOWN = "", "?"

SUBSTANCE = re.compile(r"(?i)hours?\W+\d|threshold|decoupled|delivery da")
"""Tells what a notice has to say from a greeting, a signature or a forwarder's remark."""

_ADDRESS = re.compile(r"(?i)<?(?:\bhttps?://|\bwww\.|\b[\w.+-]{1,64}@)\S+")
_SIGN_OFF = re.compile(r"(?i)((best|kind|with \w+) )?regards\b|(yours )?(sincerely|faithfully)\b|--$")
_BULLET = re.compile(r"(?:[•*·▪-]|\d\d?[.)])\s+(?=[^\W\d])|[•*·▪]\s*")
_OPEN_END = re.compile(r"(?:[,&-]|\b(?:and|for|in|to|the|of|is|are|be|from|hours?|[Uu]pper|[Ll]ower|[Mm]arket))$")
_CARRIES_ON = re.compile(r"[a-z&(,]|-? ?\d+\b")
_FULL_STOP = re.compile(r"(?<=[.!])\s+(?=[A-Z])")
_COMMON_WORDS = (
    "the a an in for of on at and is are was were has have been be will its their following also both as well please "
    "note that market markets zone zones area areas bidding price prices delivery day date ahead today tomorrow "
    "monday tuesday wednesday thursday friday saturday sunday"
)
_WORDS = frozenset(_COMMON_WORDS.split())


class NotUnderstood(Unreadable):
    def __init__(self, sentence: str, cause: str) -> None:
        shown = sentence if len(sentence) <= 120 else f"{sentence[:120]}..."
        super().__init__(f"the notice says {shown!r}, {cause}.")


@dataclass(frozen=True)
class Token:
    kind: str
    """One letter, so that a sentence's kinds spell its shape."""
    text: str


def sentences(lines: Iterable[str]) -> Iterator[str]:
    """With wrapped lines joined, and without bullets, addresses and the signature."""
    joined, is_signed = [""], False
    for line in lines:
        line = " ".join(re.sub("[‐‑‒–—−]", "-", _ADDRESS.sub("", line)).split())
        is_signed = is_signed or bool(_SIGN_OFF.match(line))
        if is_signed and not SUBSTANCE.search(line):
            line = ""
        is_open = bool(_OPEN_END.search(joined[-1][-8:]))
        if not is_open and (bullet := _BULLET.match(line)):
            joined.append(line[bullet.end() :])
        elif line and joined[-1] and (is_open or _CARRIES_ON.match(line)):
            joined[-1] += f" {line}"
        else:
            joined.append(line)
    return (sentence for line in joined for sentence in _FULL_STOP.split(line) if sentence)


@cache
def _codes() -> dict[str, str]:
    return {name.lower(): code for code, names in area_names().items() for name in (code, *names)}


@cache
def zone_pattern() -> str:
    """Codes outside 4M count only in capitals: `at` is a word."""
    own = "|".join(name for name, code in _codes().items() if len(name) > 2 or code in COUPLED_ZONES)
    return rf"\b(?:{own}|(?-i:{'|'.join(area_names())}))\b"


def zones_in(text: str, *, by_exchange: bool = True) -> list[str]:
    names = re.findall(zone_pattern(), text, re.I)
    return [_codes()[name.lower()] for name in names if by_exchange or len(name) == 2 or not _is_exchange(name)]


def _is_exchange(name: str) -> bool:
    return any(name.upper() in names for names in area_names().values())


def tokens(sentence: str, kinds: Mapping[str, str], day: date) -> list[Token]:
    """`kinds` maps each kind to its pattern, and the first that fits counts. Words that say nothing are left out.

    Those are the common ones, and dates that are the delivery `day` or the day before.
    """
    named = "|".join(f"(?P<k{at}>{pattern})" for at, pattern in enumerate(kinds.values()))
    found = []
    for match in re.finditer(rf"(?P<day>{WRITTEN_DAY})|{named}|\w+|\S", sentence.rstrip(".! "), re.I):
        if match.lastgroup == "day":
            kind = UNKNOWN if {day, day - DAY}.isdisjoint(readings(match[0])) else FILLER
        elif match.lastgroup:
            kind = list(kinds)[int(match.lastgroup[1:])]
        else:
            kind = FILLER if match[0].lower() in _WORDS or match[0] in ",:()[]-&*|\"'" else UNKNOWN
        if kind:
            found.append(Token(kind, match[0]))
    return found


def first_unknown(found: Iterable[Token]) -> str | None:
    return next((token.text for token in found if token.kind == UNKNOWN), None)
