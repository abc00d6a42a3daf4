"""GME's yearly workbooks and the website's exports. A sheet's name, else the file's, says what its numbers are."""

import re
from collections.abc import Iterator

import numpy as np

from spotlake.model.rows import Labels, Rows
from spotlake.parsing.account import NotKept
from spotlake.parsing.dates import split_time
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.lost_marks import CEILING_EUR_MWH
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import NoResults, OtherKind, Unreadable
from spotlake.parsing.sheets import Sheet
from spotlake.parsing.table_rows import says_total
from spotlake.parsing.tables import any_starts, find_tables, from_sheet, has_table
from spotlake.parsing.text import cell_text, fold, quoted
from spotlake.publishers.gme import export_names, later_markets, links, names, results, timing
from spotlake.publishers.gme.api_reply import read_by_fields

_ONE_VALUE = ("eurmwh", "mwh", "mw", "volumesmw", "volumesmwh", "volumimw", "volumimwh", "quantitamw", "quantitamwh")
_LONGEST_CODE = 4
_KEYS = (*timing.DAY, *timing.HOUR)
_OTHER_MARKETS = {"eurtep|eurtoe": "energy efficiency certificates", "giornogas|gasday": "gas markets"}


def _is_header(titles: list[str]) -> bool:
    if set(timing.DAY).isdisjoint(titles):
        return False
    has_periods = not set(timing.HOUR).isdisjoint(titles)
    return any(
        title in (*_ONE_VALUE, *links.TRANSIT, *links.LIMIT, "zone")
        or names.is_listed(title)
        or (has_periods and later_markets.dispatch_value(title))
        for title in titles
    )


def _usual_mark(sheet: Sheet, header: int) -> str:
    """The website writes numbers as text, in its language. The yearly workbooks have no spelling of their own."""
    titles = {fold(cell_text(cell)) for cell in sheet.rows[header]}
    return "," if "data" in titles else "." if "date" in titles else ""


def _read(document: Document) -> Iterator[Rows]:
    found = find_tables(document, _is_header)
    passed_over = [kind for sheet, _ in found if (kind := export_names.not_kept_in(sheet.name))]
    found = [(sheet, header) for sheet, header in found if not export_names.not_kept_in(sheet.name)]
    is_alone = len({id(sheet) for sheet, _ in found}) == 1
    with_pun = any(any_starts([fold(cell_text(cell)) for cell in sheet.rows[row]], "pun") for sheet, row in found)
    has_rows = False
    for sheet, header in found:
        kind = _kind(document, sheet, header, is_alone=is_alone)
        if kind is None:
            continue
        if kind not in ("daily", "fields"):
            _check_title(document, sheet, header, kind)
        records = from_sheet(document, sheet, header, _KEYS)
        records.usual_marks = _usual_mark(sheet, header) or ("," + records.usual_marks) * (kind == "prices")
        if kind in ("prices", "conventional"):
            records.ceiling = CEILING_EUR_MWH
        try:
            for rows in _read_table(sheet, records, kind, with_pun) if records.count else ():
                has_rows = True
                yield rows
        except OtherKind as other:
            if kind != "fields":  # there it only means that no kind fits
                records.leave_all()
            passed_over.append(str(other))
    if has_rows:
        return
    if passed_over:
        raise OtherKind(f"It holds GME's {' and '.join(dict.fromkeys(passed_over))}, which spotlake does not keep.")
    if left := document.not_understood():
        raise Unreadable(f"{left[0]} Put Prezzi, Acquisti, Vendite or Fabbisogno in the sheet's name.")
    raise NoResults("the table has no rows.")


def _kind(document: Document, sheet: Sheet, header: int, *, is_alone: bool) -> str | None:
    """By the columns where they tell, then by the sheet's name, then by the file's or a link in --zone."""
    titles = [fold(cell_text(cell)) for cell in sheet.rows[header]]
    if set(titles).isdisjoint((*timing.HOUR, *timing.PERIOD)):
        return "daily"
    if not set(titles).isdisjoint((*links.TRANSIT, *links.LIMIT, "zone")):
        return "fields"
    if any(map(later_markets.dispatch_value, titles)):
        return "dispatch"
    kind = export_names.kind_in(export_names.own_name(sheet, document))
    if kind is None and (any_starts(titles, "pun") or (is_alone and "eurmwh" in titles)):
        kind = "conventional" if export_names.kind_in(document.base_name) == "conventional" else "prices"
    elif kind is None and is_alone:
        kind = _kind_from_outside(document)
    is_energy = any(names.zone_code(title) == names.TOTAL or title in _ONE_VALUE[1:] for title in titles)
    is_money = any_starts(titles, "pun", "eurmwh")
    if kind not in (None, "unknown") and (is_energy if kind in ("prices", "conventional") else is_money):
        raise Unreadable(
            f"{sheet.place(header)}: these columns hold {'volumes' if is_energy else 'prices'}, but the name says "
            "otherwise. Keep each kind in a sheet or file of its own, with Prezzi, Acquisti or Vendite in its name."
        )
    return None if kind in ("unknown", "dispatch") else kind


def _check_title(document: Document, sheet: Sheet, header: int, kind: str) -> None:
    """A sheet's tables all go by its name, so a title between them must not say something else."""
    title = " ".join(sheet.lines_above(header)) if any(sheet.is_taken) else ""
    session = names.session_in(sheet.name) or document.hints.session or names.session_in(document.name) or "MGP"
    if export_names.kind_in(title) not in (None, kind) or names.session_in(title) not in (None, session):
        raise Unreadable(
            f"{sheet.place(header)}: the title {quoted(title)} names another kind or market than the table before. "
            "Keep each in a sheet or file of its own."
        )


def _kind_from_outside(document: Document) -> str:
    if other := export_names.not_kept_in(document.base_name):
        raise OtherKind(f"It holds GME's {other}, which spotlake does not keep.")
    kind = export_names.kind_in(document.base_name)
    if kind is None and export_names.link_in(document.hints.zone or ""):
        kind = "transits"
    if kind is None:
        raise Unreadable(
            "neither the sheet's name nor the file's says whether these are prices, purchases, sales or transits. "
            "Put Prezzi, Acquisti or Vendite in the file's name; for transits, give the link, as in --zone CNOR-NORD."
        )
    document.answer("kind", kind)
    return kind


def _read_table(sheet: Sheet, records: Records, kind: str, with_pun: bool) -> Iterator[Rows]:
    document = records.document
    if kind == "daily":
        dates = records.labels(
            records.require(records.find(*timing.DAY), "Data"), lambda text: (split_time(text) or [text])[0]
        )
        if len(set(dates.names)) < records.count:
            raise Unreadable("it has several rows a day but no column 'Ora'.")
        raise OtherKind("daily means, without periods")
    if kind == "limits":
        raise OtherKind("export of a link's limits")
    if kind == "fields":
        return read_by_fields(records)
    if kind == "dispatch":
        return later_markets.dispatch_of_zone(records, export_names.only_zone(sheet, document), sheet.name)
    one_value = records.find(*_ONE_VALUE)
    session = names.session_in(export_names.own_name(sheet, document))
    if kind == "transits":
        start, end = (Labels(np.zeros(records.count, np.int64), [end]) for end in export_names.link(document))
        flow = records.require(one_value, "MWh")
        return links.signed_flows(records, session or results.session_of(records), start, end, flow)
    columns = {export_names.only_zone(sheet, document): one_value} if one_value else _zone_columns(records)
    has_pun = with_pun or (kind == "prices" and "PUN" in columns and records.has_figures(columns["PUN"]))
    if not session and has_pun and not _says_session(records):
        session = "MGP"
    if kind not in ("prices", "conventional") and not (columns := results.without_sums(columns)):
        raise OtherKind("national totals")
    values = results.wide(records, session or results.session_of(records), columns)
    if kind == "prices":
        return results.prices(values)
    if kind == "conventional":
        return results.conventional_prices(values)
    return results.demand(values, kind) if kind in ("forecast", "actual") else results.volumes(values(kind))


def _zone_columns(records: Records) -> dict[str, str]:
    """A title in capitals is a new zone only if it is like the others. `SPREAD` at the end is a user's own column."""
    columns = results.zone_columns(records)
    listed = [zone for zone, name in columns.items() if names.is_listed(records.titles[name])]
    has_codes = any(records.titles[columns[zone]] == zone != names.CALABRIA for zone in listed)
    last = max((at for at, zone in enumerate(columns) if zone in listed), default=0)
    return {
        zone: name
        for at, (zone, name) in enumerate(columns.items())
        if zone in listed or (has_codes and (at < last or len(zone) <= _LONGEST_CODE) and not says_total(zone))
    }


def _says_session(records: Records) -> bool:
    return bool(records.find(*timing.MARKET)) or names.session_in(records.document.name) not in (None, "MGP")


def _other_kind(document: Document) -> str | None:
    for sheet in document.sheets:
        for titles, row in zip(sheet.top, sheet.rows, strict=False):
            for words, what in _OTHER_MARKETS.items():
                if len(titles) > 2 and any(re.search(words, title) for title in titles):
                    return f"GME's results for {what}"
            if not set(timing.DAY).isdisjoint(titles) and not set(timing.HOUR).isdisjoint(titles):
                if any(re.fullmatch(r"(limite?|flow|flusso)\w*(import|export)\w*", title) for title in titles):
                    return "the limits and flows of one of GME's couplings"
                named = export_names.not_kept_in(sheet.name) or export_names.not_kept_in(document.base_name)
                if named or ("%" in row and len(titles) < 5):
                    return f"GME's {named or 'liquidity'}"
    return None


READER = Reader(
    "GME workbook or website export",
    "gme",
    has_table(_is_header),
    _read,
    is_loose=True,
    not_kept=NotKept(columns=results.NOT_KEPT_COLUMNS, sheets=rf"\w*({'|'.join(export_names.NOT_KEPT)})\w*"),
    titles=(
        "Data;Ora;€/MWh",
        "Date;Hour;€/MWh",
        "Data/Date (YYYYMMDD);Ora/Hour;NORD;SUD;SICI",
        "Data;Ora;Nord;Sud;Sicilia",
    ),
    other_kind=_other_kind,
)
