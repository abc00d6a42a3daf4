"""The zones and borders that a notice of decoupling names.

A sentence that says which are decoupled is understood to its last word, or the notice is refused.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import groupby, product

from spotlake.market.coupling import COUPLED_BORDERS, COUPLED_ZONES, border_name, has_regime, is_border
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

_ALL_ZONES = frozenset(COUPLED_ZONES)
_ALL_BORDERS = frozenset(border_name(*pair) for pair in COUPLED_BORDERS)
_REASON = re.compile(r"(?i)\b(?:due to|because|owing to|as a (?:result|consequence) of)\b[^,;]*")
_LIMITS = re.compile(r"(?i)\b(only|except|not|but|partial(ly)?|partly|border|interconnector)\b")
_SUBJECT = re.compile(
    r"\b([A-Z][\w-]+) (?:markets? |zones? )?(?:is|are|was|were|ha(?:s|ve) been|will be|remains?) (?:\w+ly )?decoupled"
)
_DENIAL = re.compile(
    r"(?i)\b(no (\w+ )?decoupling|(not|may|might|could) (be |been )?decoupled|decoupling (is|was|has|will|did) not"
    r"|(remains?|stays?|are|is|still) coupled)\b"
)
ADVICE = "Write it like 'The CZ-SK border is decoupled', or load it with --zone CZ-SK (all four: --zone CZ,SK,HU,RO)"


def _kinds() -> dict[str, str]:
    """A an area, X decoupled, C still coupled, B but, F from, R the region, O the others."""
    zone = zone_pattern()
    return {
        "R": rf"{zone}(?:\s*[-/+]\s*{zone}){{3}}|\b(?:price )?coupled (?:area|region)\b|\b(?:4m|sdac|region|all)\b",
        "A": rf"\bbetween (?:the )?{zone} and (?:the )?{zone}|{zone}(?:(?:[-/↔]|<->| - ){zone}){{0,2}}",
        "X": r"\b(?:decoupl\w+|affect(?:ed|s)|concern(?:ed|s)|applies to)\b",
        "C": r"\b(?:coupled|unaffected|not (?:decoupled|affected|concerned))\b",
        "B": r"\b(?:but|while|whereas)\b",
        "F": r"\bfrom\b",
        "O": r"\b(?:others?|rest|remaining)\b",
        FILLER: r"\b(?:only|borders?|interconnect\w+|links?|full|fully|partial|partially|early|remains?|stays?|still"
        r"|entire|whole|four|three|coupling|mc|shadow|auctions?|declared|announced|therefore|now|we|inform|you|this"
        r"|informed|aware|advised|capacity|capacities|atcs?|allocated|explicit|explicitly|via|by|held|run|hereby"
        r"|it|notice|important|urgent)\b|;|\bat \d\d?:\d\d(?: ces?t)?",
    }


def is_everything(areas: Iterable[str]) -> bool:
    named = set(areas)
    return named >= _ALL_ZONES or named >= _ALL_BORDERS


def decoupled_areas(said: Iterable[str], day: date) -> set[str]:
    """Empty if the notice names none in particular. Whatever else it says of an area must agree with the result."""
    apart: set[str] = set()
    coupled: set[str] = set()
    mentions: dict[str, str] = {}
    says_all, says_some, denial, is_listing = None, None, None, False
    for sentence in said:
        words = tokens(_without_reason(sentence), _kinds(), day)
        kinds, named = {word.kind for word in words}, _mentioned(words)
        if is_listing and kinds == {"A"}:
            apart |= _areas(sentence, words)
            continue
        if is_listing and len(sentence.split()) <= 3 and UNKNOWN in kinds:
            raise NotUnderstood(sentence, f"where a decoupled zone or border is due. {ADVICE}")
        is_listing = "X" in kinds and not named and sentence.endswith(":")
        if _lists_everything(sentence, words, named):
            says_all = sentence if "X" in kinds else says_all
        elif named and kinds & {"X", "C"}:
            own_apart, own_coupled = _statement(sentence, words)
            apart, coupled = apart | own_apart, coupled | own_coupled
        elif "X" in kinds and (is_listing or _is_limited(sentence, words, day)):
            says_some = sentence
        elif kinds == {"R", "X"} and "decoupled" in sentence:
            says_all = sentence
        else:
            mentions |= dict.fromkeys(named, sentence)
            denial = sentence if _DENIAL.search(sentence) else denial
    if denial and not (apart or says_all):
        raise NotUnderstood(denial, f"and nowhere that anything is decoupled. {ADVICE}")
    if says_some and not apart:
        raise NotUnderstood(says_some, f"but names no known zone or border. {ADVICE}")
    if says_all and (coupled or (apart and not is_everything(apart))):
        raise NotUnderstood(says_all, f"but also names {', '.join(sorted(apart | coupled))} on its own. {ADVICE}")
    if says_all:
        return set(_ALL_ZONES)
    if apart or coupled or not is_everything(mentions):
        _refuse_disagreement(apart, coupled, mentions)
    return apart


def stated_decoupling(said: Iterable[str], day: date) -> str | None:
    """A sentence that says, and says no more than, that some area is decoupled."""
    for sentence in said:
        kinds = {word.kind for word in tokens(_without_reason(sentence), _kinds(), day)}
        if "decoupled" in sentence and "X" in kinds and kinds & {"A", "R"} and UNKNOWN not in kinds:
            return sentence
    return None


def has_only_known_words(title: str, day: date) -> bool:
    return not first_unknown(tokens(title, _kinds(), day))


def _without_reason(sentence: str) -> str:
    """Why it happened does not matter, as long as that part names no area and decouples none."""
    return _REASON.sub(lambda why: why[0] if zones_in(why[0]) or "decoupled" in why[0] else "", sentence)


def _lists_everything(sentence: str, words: list[Token], named: set[str]) -> bool:
    """All four zones or all three borders in one breath, with no exception made."""
    shape = "".join(kind for kind, _ in groupby(word.kind for word in words))
    is_qualified = "X" in shape and re.search(r"(?i)\b(except|not|only)\b", sentence)
    return is_everything(named) and shape.count("A") == 1 and "C" not in shape and not is_qualified


def _mentioned(words: list[Token]) -> set[str]:
    """An exchange that is merely mentioned is no area."""
    is_statement = any(word.kind in "XC" for word in words)
    chains = (zones_in(word.text, by_exchange=is_statement) for word in words if word.kind == "A")
    return {area for chain in chains for area in ([border_name(*chain)] if len(chain) == 2 else chain)}


def _areas(sentence: str, words: Iterable[Token]) -> set[str]:
    found: set[str] = set()
    for chain in (zones_in(word.text) for word in words):
        if len(chain) == 2 and not is_border(*chain):
            raise NotUnderstood(sentence, f"but {chain[0]} and {chain[1]} have no border")
        found.update([border_name(*chain)] if len(chain) == 2 else chain)
    return found


def _statement(sentence: str, words: list[Token]) -> tuple[set[str], set[str]]:
    """The areas that it decouples, and those that it leaves coupled."""
    if unknown := first_unknown(words):
        raise NotUnderstood(sentence, f"in which {unknown!r} is not understood. {ADVICE}")
    runs = [(kind, list(run)) for kind, run in groupby(words, lambda word: word.kind)]
    areas = [_areas(sentence, run) for kind, run in runs if kind == "A"]
    shape = re.sub("[OR]*O[OR]*|(?<=F)R", "O", "".join(kind for kind, _ in runs))
    shape = re.sub("(?<=[XC])B(?=[AO][XC])", "", shape)
    shape = re.sub("^R|R$|FO|OC", "", shape)
    is_one_border = re.search(r"(?i)\b(border|interconnector|link)\b", sentence)
    if is_one_border and len(areas) == 1 and not any("-" in each for each in areas[0]):
        raise NotUnderstood(sentence, f"but does not name the border by its two zones. {ADVICE}")
    match shape:
        case "AX" | "XA" | "XAX":
            return areas[0], set()
        case "AXAC":
            return areas[0], areas[1]
        case "ACAX":
            return areas[1], areas[0]
        case "AC":
            return set(), areas[0]
        case "AXFA" | "XAFA" if borders := set(_borders_between(areas[0], areas[1])):
            return borders, set()
    raise NotUnderstood(sentence, f"which leaves open what is decoupled. {ADVICE}")


def _borders_between(some: set[str], others: set[str]) -> Iterator[str]:
    """`CZ-SK is decoupled from HU` speaks of two zones, not of their border."""
    sides = ({zone for area in side for zone in area.split("-")} for side in (some, others))
    return (border_name(*pair) for pair in product(*sides) if has_regime(*pair))


def _is_limited(sentence: str, words: list[Token], day: date) -> bool:
    """Whether a sentence that names no known area spares some. One that may name an unknown area is refused."""
    subject = _SUBJECT.search(sentence)
    is_limited = bool(re.search(r"(?i)decoupled|\bonly\b", sentence) and _LIMITS.search(_without_reason(sentence)))
    if unknown := first_unknown(words if is_limited else tokens(subject[1], _kinds(), day) if subject else ()):
        raise NotUnderstood(sentence, f"in which {unknown!r} is not understood. {ADVICE}")
    return is_limited


def _refuse_disagreement(apart: set[str], coupled: set[str], mentions: dict[str, str]) -> None:
    if both := apart & coupled:
        raise NotUnderstood(f"{min(both)} is decoupled", f"and also that it is not. {ADVICE}")
    if coupled and not apart:
        raise NotUnderstood(f"{min(coupled)} stays coupled", f"but not what is decoupled. {ADVICE}")
    ends = {zone for area in apart for zone in area.split("-")}
    for area, sentence in mentions.items():
        if area not in apart | coupled | ends and apart.isdisjoint(area.split("-")):
            raise NotUnderstood(sentence, f"but not whether {area} is decoupled. {ADVICE}")
