"""What GME's workbooks and exports say only in the names of their sheets and files: kind, zone and link."""

import re

from spotlake.parsing.document import Document
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.sheets import Sheet
from spotlake.parsing.text import fold
from spotlake.publishers.gme import names

NOT_KEPT = {
    "liquidit": "liquidity",
    "integrativ": "additional offers",
    "cip6": "CIP 6 volumes",
    "invendut|unsold": "unsold volumes",
    "hhi": "the index of concentration",
    "^ior|^rsi": "the index of residual supply",
    "^itm|^mti": "the index of marginal technology",
    "^iom|^moi": "the index of marginal operators",
    "legend": "a legend",
}
_KINDS = {
    "limits": "limit",
    "transits": "transit",
    "dispatch": "msd|exante|expost",
    "unknown": "xbid|offert|offers",
    "conventional": "convenzional|conventional",
    "forecast": "stim|prevision|forecast",
    "actual": "fabbisogno|demand",
    "bought_mwh": "acquist|purchas|bought",
    "sold_mwh": "vendit|vendut|sales|sold",
    "prices": "prezz|price|pun",
}
_LONGEST_SHEET_NAME = 31
_LINK_FLAG = "CNOR-NORD, the zone that a positive flow leaves first"


def stem(document: Document) -> str:
    """The file's name, without its extension or the number that a browser adds to a copy."""
    return re.sub(r"\s*\(\d+\)\s*$", "", re.sub(r"\.\w{2,4}$", "", document.base_name))


def own_name(sheet: Sheet, document: Document) -> str:
    """Nothing where a spreadsheet has only named the sheet after the file, which it cuts short."""
    is_cut = len(sheet.name) >= _LONGEST_SHEET_NAME and document.base_name.startswith(sheet.name)
    return "" if is_cut else re.sub(r"(\s*\(\d+\)|_\d)$", "", sheet.name)


def not_kept_in(name: str) -> str | None:
    return next((what for words, what in NOT_KEPT.items() if re.search(words, fold(name))), None)


def kind_in(name: str) -> str | None:
    return next((kind for kind, words in _KINDS.items() if re.search(words, fold(name))), None)


def _words(name: str) -> list[str]:
    return re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name)


def _zone_at_end(words: list[str]) -> str | None:
    """The longest zone's name that these words end in."""
    endings = ("".join(words[at:]) for at in range(len(words)))
    return next((names.zone_code(ending) for ending in endings if names.is_listed(ending)), None)


def only_zone(sheet: Sheet, document: Document) -> str:
    """An export of one zone has its code in the sheet's name, and its display name at the end of the file's."""
    words = [word for word in _words(own_name(sheet, document).replace("PUNPUN", "PUN")) if word not in ("MSD", "MB")]
    named, flagged = _zone_at_end(_words(stem(document))), names.zone_code(document.hints.zone or "")
    if in_sheet := _zone_at_end(words):
        if words[-1].upper() == in_sheet or named in (None, in_sheet):
            return in_sheet
        named = None  # two display names that differ
    if named and flagged and {named, flagged} <= {names.CALABRIA, "CALA", "CALB"}:
        named = None
    given = document.flag_or_name("zone", None if named == flagged else named, "PUN, NORD or another of GME's codes")
    if (zone := names.zone_code(given)) is None:
        raise Unreadable(f"--zone {given} is not one of GME's zones.")
    return zone


def link_in(text: str) -> tuple[str, str] | None:
    """Two zones with a dash or an arrow between them. A zone's own name may hold a dash."""
    for dash in re.finditer(r"-?>|-", text):
        ends = text[: dash.start()], text[dash.end() :]
        start, end = (names.zone_code(each) if names.is_listed(each) else None for each in ends)
        if start and end:
            return start, end
    return None


def link(document: Document) -> tuple[str, str]:
    """Only the file's name, as GME gives it, tells a transit export's link."""
    named = re.search(r"([^_]+)_[^_]+_Transit[is]", stem(document), re.I)
    ends, flagged = link_in(named[1]) if named else None, link_in(document.hints.zone or "")
    if ends and not flagged:
        document.answer("zone", "-".join(ends))
        return ends
    if ends and ends != flagged:
        document.warn(
            "flag_against_name", f"Its name says {'-'.join(ends)}, but it was loaded as {document.hints.zone}."
        )
    if not flagged:
        raise Unreadable(f"the file does not give its link. Load it with --zone {_LINK_FLAG}.")
    document.outside("zone", _LINK_FLAG)
    return flagged
