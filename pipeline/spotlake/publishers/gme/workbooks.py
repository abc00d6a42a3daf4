"""GME's yearly workbooks and the website's exports. A sheet's name, else the file's, says what its numbers are."""

import re
from collections.abc import Iterator

from spotlake.model.rows import Rows
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.records import Records, find_tables, from_sheet, has_table
from spotlake.parsing.refusals import NoResults, OtherKind, Unreadable
from spotlake.parsing.sheets import Sheet
from spotlake.parsing.text import fold
from spotlake.publishers.gme import links, names, results, timing
from spotlake.publishers.gme.api_reply import read_by_fields

_KINDS = {
    "other": ("liquidit", "integrativ", "cip6", "limit", "transit", "coupling", "msd", "xbid", "offert", "offers"),
    "conventional": ("convenzional", "conventional"),
    "forecast": ("stim", "prevision", "forecast", "estimat"),
    "actual": ("fabbisogno", "demand"),
    "bought_mwh": ("acquisti", "purchas"),
    "sold_mwh": ("vendite", "sales"),
    "prices": ("prezz", "price", "pun"),
}
_ONE_VALUE = ("eurmwh", "mwh", "mw")


def _is_header(titles: list[str]) -> bool:
    has_values = any(
        title in (*_ONE_VALUE, *links.TRANSIT, *links.LIMIT, "zone") or names.is_listed(title) for title in titles
    )
    return has_values and not set(timing.DAY).isdisjoint(titles)


def _kind_in(name: str) -> str | None:
    folded = fold(name)
    return next((kind for kind, words in _KINDS.items() if any(word in folded for word in words)), None)


def _read(document: Document) -> Iterator[Rows]:
    tables = [
        (sheet, from_sheet(document, sheet, header, (*timing.DAY, *timing.HOUR), ","))
        for sheet, header in find_tables(document, _is_header)
    ]
    if not any(records.count for _, records in tables):
        raise NoResults("the table has no rows.")
    with_pun = any(records.starting("pun") for _, records in tables)
    passed_over, has_rows = [], False
    for sheet, records in tables:
        try:
            for rows in _read_sheet(sheet, records, with_pun, is_alone=len(tables) == 1) if records.count else ():
                has_rows = True
                yield rows
        except OtherKind as kind:
            passed_over.append(str(kind))
    if not has_rows:
        raise OtherKind(" ".join(passed_over))
    for message in passed_over:
        document.warn("skipped_sheet", message)


def _read_sheet(sheet: Sheet, records: Records, with_pun: bool, *, is_alone: bool) -> Iterator[Rows]:
    document = records.document
    what = f"Sheet {sheet.name!r}" if sheet.name else "It"
    if not records.find(*timing.HOUR, *timing.PERIOD):
        if len(records.labels(records.require(records.find(*timing.DAY), "Data")).names) < records.count:
            raise Unreadable("it has several rows a day but no column 'Ora'.")
        raise OtherKind(f"{what} holds GME's daily means, without periods, which spotlake does not keep.")
    if records.find(*links.TRANSIT, *links.LIMIT, "zone"):
        return read_by_fields(records)
    kind = _kind_in(sheet.name)
    if kind is None and is_alone:
        if records.starting("pun") or records.find("eurmwh"):
            kind = "prices"
        elif kind := _kind_in(document.base_name):
            document.answer("kind", kind)
        else:
            raise Unreadable(
                "neither the sheet's name nor the file's says whether these are prices, purchases or sales. "
                "Put Prezzi, Acquisti or Vendite in the file's name."
            )
    if kind in (None, "other"):
        raise OtherKind(f"{what} is of a kind that spotlake does not keep.")
    one_value = records.find(*_ONE_VALUE)
    columns = {_only_zone(sheet, document): one_value} if one_value else results.zone_columns(records)
    has_pun = with_pun or (kind == "prices" and "PUN" in columns and any(records.labels(columns["PUN"]).names))
    session = names.session_in(sheet.name) or ("MGP" if has_pun and not _says_session(records) else None)
    values = results.wide(records, session or results.session_of(records), columns)
    if kind == "prices":
        return results.prices(values)
    if kind == "conventional":
        return results.conventional_prices(values)
    return results.demand(values, kind) if kind in ("forecast", "actual") else results.volumes(values(str(kind)))


def _says_session(records: Records) -> bool:
    return bool(records.find(*timing.MARKET)) or names.session_in(records.document.name) not in (None, "MGP")


def _only_zone(sheet: Sheet, document: Document) -> str:
    """An export of one zone calls its column €/MWh, and names the zone at the end of the sheet's or file's name."""
    in_sheet, in_name = _zone_at_end(sheet.name), _zone_at_end(document.base_name.rpartition(".")[0])
    if in_sheet and in_name in (None, in_sheet):
        return in_sheet
    if in_name and not in_sheet and not document.hints.zone:
        document.answer("zone", in_name)
        return in_name
    return document.outside("zone", "PUN, NORD or another of GME's codes")


def _zone_at_end(name: str) -> str | None:
    """The longest zone name that ends it, before any number that a browser has added to a copy."""
    ending = fold(re.sub(r"\(\d+\)\s*$", "", name))
    return next((names.zone_code(ending[at:]) for at in range(len(ending)) if names.is_listed(ending[at:])), None)


READER = Reader("GME workbook or website export", "gme", has_table(_is_header), _read, is_loose=True)
