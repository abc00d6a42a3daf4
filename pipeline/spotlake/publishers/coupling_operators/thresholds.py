"""The markets, thresholds and hours that a notice of a second auction names.

A sentence about them is understood to its last word, or the notice is refused.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from spotlake.market.clock import hours_in_day
from spotlake.market.coupling import COUPLED_ZONES
from spotlake.market.periods import periods_text
from spotlake.publishers.coupling_operators.sentences import (
    FILLER,
    UNKNOWN,
    NotUnderstood,
    Token,
    first_unknown,
    tokens,
    zone_pattern,
    zones_in,
)

_HOUR_WORD = r"(?:hours?(?:\(s\))?|hrs?|periods?|h)"
_NUMBER = r"\d{1,3}(?!\w|[.:/]\d|\s*(?:eur|€))"
_TO = r"\s*(?:-|\bto\b|\bthrough\b)\s*"
_SPAN = rf"{_NUMBER}(?:{_TO}(?:{_HOUR_WORD}\s*)?{_NUMBER})?"
_DIRECTION = r"\b(?:upper|lower|max(?:imum)?|min(?:imum)?)\b"
_HOURS = (
    rf"\bfrom {_HOUR_WORD}\s*{_NUMBER} to (?:{_HOUR_WORD}\s*)?{_NUMBER}"
    rf"|\b{_HOUR_WORD}[\s:]*{_SPAN}(?:(?:[\s,;&+]|\band\b)+{_SPAN})*"
)
_SPEAKS_OF_HOURS = re.compile(
    r"(?i)(?<!office )(?<!business )(?<!working )(?<!opening )\b(?:hours?|hrs?|periods?)\W+(?:\w+\W+)?\d|\bh\d"
)
_SPEAKS_OF_THRESHOLD = re.compile(rf"(?i){_DIRECTION}.{{0,30}}(threshold|limit)|threshold.{{0,30}}{_DIRECTION}")
_ADVICE = "Write it like 'HU: upper threshold reached in hours 18, 19-21'"


@dataclass(frozen=True)
class Threshold:
    zone: str | None = None
    direction: str | None = None
    hours: tuple[int, ...] = ()


@dataclass(frozen=True)
class _Clause:
    zones: tuple[str, ...] = ()
    direction: str | None = None
    hours: tuple[int, ...] = ()


def _kinds() -> dict[str, str]:
    return {
        "H": _HOURS,
        "D": _DIRECTION,
        "S": r"\b(?:sellers?|buyers?)\b",
        ";": ";",
        FILLER: rf"{zone_pattern()}(?:-{zone_pattern()}){{3}}|[+-]?\d[\d.,]*\s*(?:eur|€)(?:/mwh)?"
        r"|\b(?:thresholds?|limits?|reached|exceeded|passed|crossed|hit|breached|detected|during|required|wanted|needed"
        r"|affected|concerned)\b",
        "Z": zone_pattern(),
    }


def thresholds(said: Iterable[str], day: date) -> list[Threshold]:
    """A line that names only markets, or only a threshold, is a heading for the statements right below it."""
    found: dict[Threshold, str] = {}
    prose: list[str] = []
    heading, unknown_heading = _Clause(), None
    for sentence in said:
        words = tokens(sentence, _kinds(), day)
        if unknown := first_unknown(words):
            if _is_statement(sentence, words, is_after_one=bool(found)):
                unknown = clock[0] if (clock := re.search(r"\d\d?:\d\d", sentence)) else unknown
                raise NotUnderstood(sentence, f"in which {unknown!r} is not understood. {_ADVICE}")
            prose.append(sentence)
            heading, unknown_heading = _Clause(), sentence if len(sentence.split()) <= 3 else None
            continue
        direction = heading.direction
        for clause in _clauses(sentence, words, day):
            zones, direction = clause.zones or heading.zones, clause.direction or direction
            heading = _Clause(
                zones, None if clause.direction and clause.hours else clause.direction or heading.direction
            )
            is_heading = sentence.endswith(":") and not clause.zones
            if not clause.hours and (is_heading or not clause.direction):
                continue
            if not zones and unknown_heading and not unknown_heading.lower().startswith("dear"):
                raise NotUnderstood(unknown_heading, f"which names no known market. {_ADVICE}")
            found |= {Threshold(zone, direction, clause.hours): sentence for zone in zones or (None,)}
    return _whole(found, prose)


def _is_statement(sentence: str, words: list[Token], *, is_after_one: bool) -> bool:
    """Whether a sentence with unknown words is about hours or thresholds all the same, and so is not mere prose."""
    kinds = {word.kind for word in words}
    has_bare_hours = all(re.fullmatch(r"\d\d?", word.text) for word in words if word.kind == UNKNOWN)
    opens_with_market = re.match(rf"(?i)(market )?{zone_pattern()} ?:", sentence)
    return bool(
        _SPEAKS_OF_HOURS.search(sentence)
        or _SPEAKS_OF_THRESHOLD.search(sentence)
        or kinds >= {"D", "Z"}
        or (has_bare_hours and (is_after_one or kinds & {"D", "Z"}))
        or (opens_with_market and re.search(r"\d", sentence))
    )


def _clauses(sentence: str, words: list[Token], day: date) -> Iterator[_Clause]:
    """A clause ends where a kind of word comes again. Later ones must follow the first's order, or whose is whose is
    in doubt."""
    for _, part in groupby(words, lambda word: word.kind == ";"):
        clauses: list[dict[str, str]] = [{}]
        for kind, run in groupby((word for word in part if word.kind != ";"), lambda word: word.kind):
            texts = [word.text for word in run]
            for text in texts if kind == "D" else [", ".join(texts)]:
                clauses += [{}] * (kind in clauses[-1])
                clauses[-1][kind] = text
        first, *later = ("".join(clause).replace("S", "") for clause in clauses)
        if not all(re.fullmatch("?".join(first), shape) and ("H" in shape) == ("H" in first) for shape in later):
            raise NotUnderstood(sentence, f"which leaves open what belongs to which market. {_ADVICE}")
        yield from (_clause(sentence, clause, day) for clause in clauses)


def _clause(sentence: str, parts: dict[str, str], day: date) -> _Clause:
    direction = ("upper" if parts["D"].lower().startswith(("up", "max")) else "lower") if "D" in parts else None
    if direction and ("buyer" if direction == "upper" else "seller") in parts.get("S", "").lower():
        raise NotUnderstood(sentence, "but an upper threshold calls for sellers and a lower one for buyers")
    hours: set[int] = set()
    for first, last in re.findall(rf"(\d+)(?:{_TO}[a-z() ]*(\d+))?", parts.get("H", "").lower()):
        if int(last or first) < int(first):
            raise NotUnderstood(sentence, f"in which hour {first} comes after hour {last}")
        hours.update(range(int(first), int(last or first) + 1))
    if lacking := hours - set(range(1, hours_in_day(day) + 1)):
        listed = periods_text(lacking).replace("period", "hour")
        raise NotUnderstood(sentence, f"but {day} has hours 1 to {hours_in_day(day)}, and no {listed}")
    return _Clause(tuple(zones_in(parts.get("Z", ""))), direction, tuple(sorted(hours)))


def _whole(found: dict[Threshold, str], prose: list[str]) -> list[Threshold]:
    """Without those that only announce a fuller one. What is left must agree with the rest of the notice."""
    kept = [
        each
        for each in found
        if each.hours
        or not any(
            other != each and other.direction == each.direction and each.zone in (None, other.zone) for other in found
        )
    ]
    for name, what in (("zone", "market"), ("direction", "threshold")):
        lacking = [each for each in kept if getattr(each, name) is None]
        if lacking and len(lacking) < len(kept):
            raise NotUnderstood(found[lacking[0]], f"but not for which {what}. {_ADVICE}")
    for sentence in prose if kept else ():
        named = set(zones_in(sentence, by_exchange=False))
        if not named >= set(COUPLED_ZONES) and (others := named - {each.zone for each in kept}):
            raise NotUnderstood(
                sentence, f"but gives no threshold for {', '.join(sorted(map(str, others)))}. {_ADVICE}"
            )
    return kept
