"""GME's markets beside the auctions: MSD, MB, XBID and MPEG."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from spotlake.market.clock import day_number
from spotlake.model.results import CONTINUOUS_RESULTS, DAILY_PRODUCTS, DISPATCH_RESULTS
from spotlake.model.rows import NO_DAY, Floats, Labels, Rows
from spotlake.parsing.dates import day_readings
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import fold
from spotlake.parsing.units import spread
from spotlake.publishers.gme import names, timing
from spotlake.publishers.gme.results import wide_values, zone_labels
from spotlake.publishers.gme.timing import read_timing

_DISPATCH = {
    "bought_mwh": ("volumespurchased", "volumespurchasednotrevoked", "acquistimwh", "acquistimwhnorev", "acquisti"),
    "sold_mwh": ("volumessold", "volumessoldnotrevoked", "venditemwh", "venditemwhnorev", "vendite"),
    "bought_revoked_mwh": ("volumespurchasedrevoked", "acquistimwhrev"),
    "sold_revoked_mwh": ("volumessoldrevoked", "venditemwhrev"),
    "min_buy_price_eur_mwh": ("minimumpurchasingprice", "prezzominimoacquisto"),
    "mean_buy_price_eur_mwh": ("averagepurchasingprice", "prezzomedioacquisto"),
    "max_sell_price_eur_mwh": ("maximumsellingprice", "prezzomassimovendita"),
    "mean_sell_price_eur_mwh": ("averagesellingprice", "prezzomediovendita"),
}
_DISPATCH_TITLES = {
    "bought_mwh": "(volumi|quantita)(di|in)?acquist(o|at[ie])mwh?|(purchasedvolumes|volumespurchased)mwh?",
    "sold_mwh": "(volumi|quantita)(di|in)?vend(ita|ut[ie])mwh?|(soldvolumes|volumessold)mwh?",
    "min_buy_price_eur_mwh": "(prezzominimo(di)?acquisto|minimumpurchas(e|ing)price)eurmwh",
    "mean_buy_price_eur_mwh": "(prezzomedio(di)?acquisto|averagepurchas(e|ing)price)eurmwh",
    "max_sell_price_eur_mwh": "(prezzomassimo(di)?vendita|maximum(selling|sale)price)eurmwh",
    "mean_sell_price_eur_mwh": "(prezzomedio(di)?vendita|average(selling|sale)price)eurmwh",
}
_SERVICES = {"tt": "total", "rs": "secondary_reserve", "as": "other"}
_SERVICE_FILES = {"riservasecondaria": "secondary_reserve", "altriservizi": "other", "totali": "total"}
_CONTINUOUS = {
    "bought_mwh": ("purchased", "acquisti"),
    "sold_mwh": ("sold", "vendite"),
    "reference_price_eur_mwh": ("referenceprice", "riferimento"),
    "min_price_eur_mwh": ("minprice", "min"),
    "max_price_eur_mwh": ("maxprice", "max"),
    "first_price_eur_mwh": ("firstprice", "first"),
    "last_price_eur_mwh": ("lastprice", "last"),
    "last_hour_price_eur_mwh": ("lasthourprice", "lasthour"),
}
_PRODUCTS = {
    "reference_price_eur_mwh": ("referenceprice", "refprice"),
    "min_price_eur_mwh": ("minprice",),
    "max_price_eur_mwh": ("maxprice",),
    "volume_mw": ("volumemw", "mwvolumes"),
    "volume_mwh": ("volumemwh", "mwhvolumes"),
    "open_position_mw": ("posizioneaperta", "openposition"),
}


def _values(records: Records, fields: Mapping[str, tuple[str, ...]]) -> dict[str, Floats]:
    return {value: records.optional_numbers(records.find(*spellings)) for value, spellings in fields.items()}


def _as_energy(values: dict[str, Floats], hours: Floats) -> dict[str, Floats]:
    return {name: column if "price" in name else column * hours for name, column in values.items()}


def _without_placeholders(values: dict[str, Floats]) -> dict[str, Floats]:
    """Where nothing was traded, GME writes the price now as 0 and now as null. It is no price either way."""
    for side, prices in (("bought", ("min_buy", "mean_buy")), ("sold", ("max_sell", "mean_sell"))):
        idle = (values[f"{side}_mwh"] == 0) & (np.nan_to_num(values[f"{side}_revoked_mwh"]) == 0)
        for name in (f"{price}_price_eur_mwh" for price in prices):
            values[name] = np.where(idle & (values[name] == 0), np.nan, values[name])
    return values


def _named_phase(records: Records) -> str | None:
    name = fold(records.document.name)
    phase = "ex_post" if "expost" in name else "ex_ante" if "exante" in name else None
    if phase:
        records.document.answer("phase", phase)
    return phase


def dispatch_by_zone(records: Records) -> Iterator[Rows]:
    """The API's rows. MB's have a service; MSD's ex-post rows are those without a Period field."""
    time = read_timing(records)
    service: Labels | str = "total"
    if records.find("servicetype"):
        session, phase, service = "MB", "real_time", records.keywords("servicetype", _SERVICES)
    else:
        session, phase = "MSD", _named_phase(records) or ("ex_ante" if records.find("period") else "ex_post")
    values = _without_placeholders(_as_energy(_values(records, _DISPATCH), time.hours))
    zone = zone_labels(records, "zone")
    yield Rows(
        DISPATCH_RESULTS,
        source="gme",
        session=session,
        zone=zone,
        phase=phase,
        service=service,
        **time.columns(),
        **values,
    )


def dispatch_value(title: str) -> str | None:
    """The column of dispatch_results that a folded title of the website's export stands for."""
    return next((value for value, words in _DISPATCH_TITLES.items() if re.fullmatch(words, title)), None)


def dispatch_of_zone(records: Records, zone: str, sheet: str) -> Iterator[Rows]:
    """The website's MSD export, which has one zone's prices or volumes."""
    stated = re.search("ex(ante|post)", fold(sheet))
    phase = f"ex_{stated[1]}" if stated else _named_phase(records)
    if phase is None:
        raise Unreadable("neither the sheet's name nor the file's says ExAnte or ExPost. Put that in the file's name.")
    time = read_timing(records)
    columns = {value: name for name in reversed(records.titles) if (value := dispatch_value(name))}
    values = {value: records.optional_numbers(columns.get(value)) for value in _DISPATCH}
    prices = [column for value, column in values.items() if "price" in value]
    is_padding = np.all(np.nan_to_num(prices) == 0, axis=0)
    values |= {value: np.where(is_padding, np.nan, column) for value, column in values.items() if "price" in value}
    yield Rows(
        DISPATCH_RESULTS,
        source="gme",
        session="MSD",
        zone=names.date_calabria(Labels(np.zeros(records.count, np.int64), [zone]), time.day),
        phase=phase,
        service="total",
        **time.columns(),
        **_without_placeholders(_as_energy(values, time.hours)),
    )


def dispatch_by_column(records: Records) -> Iterator[Rows]:
    """The XML's `<zone>_<measure>` columns. Only the file's name tells MB's three services apart."""
    document, name = records.document, fold(records.document.base_name)
    market = records.find(*timing.MARKET)
    if (fold(records.labels(market).names[0]) if market else name.lstrip("0123456789")).startswith(
        "mb"
    ) or "mbp" in name:
        service = next((service for word, service in _SERVICE_FILES.items() if word in name), None)
        if service is None:
            raise Unreadable(
                "only its name tells which MB service it holds. Keep GME's name, such as ...MBPTotali.xml."
            )
        document.answer("service", service)
        session, phase = "MB", "real_time"
    else:
        session, phase, service = "MSD", _named_phase(records) or "ex_ante", "total"
    fields: dict[str, dict[str, str]] = {value: {} for value in _DISPATCH}
    for column, title in records.titles.items():
        match = re.fullmatch(r"((?:E_)?[A-Za-z]+)_(.+)", title)
        if match and (zone := names.zone_code(match[1])):
            value = next((value for value, spellings in _DISPATCH.items() if fold(match[2]) in spellings), None)
            if value:
                fields[value][zone] = column
    rows = wide_values(records, session, fields).rows(DISPATCH_RESULTS, phase=phase, service=service)
    values = {value: rows.columns[value] for value in _DISPATCH}
    rows.columns |= _without_placeholders(_as_energy(values, rows.columns["resolution_minutes"] / 60))
    yield rows


def continuous(records: Records) -> Iterator[Rows]:
    time = read_timing(records)
    phase: Labels | str = "total"
    if records.find("phase"):
        phase = records.labels("phase", lambda text: "total" if text in ("0", "") else text)
    values = _as_energy(_values(records, _CONTINUOUS), time.hours)
    zone = zone_labels(records, records.require(records.find("zone", "zona"), "Zone"))
    yield Rows(CONTINUOUS_RESULTS, source="gme", session="XBID", zone=zone, phase=phase, **time.columns(), **values)


def _product_day(product: str) -> int | None:
    day = day_readings(product.partition("-")[2]).get("day_first")
    return day_number(day) if day else None


def daily_products(records: Records) -> Iterator[Rows]:
    """The file's date is the trading session's; the product's name holds the delivery day."""
    product = records.require(records.find("prodotto", "product"), "Prodotto")
    records.day = spread(records.codes(product, _product_day, "a product like BL-2021-09-03"), NO_DAY)
    profile = records.require(records.find("profilo", "profile"), "Profilo")
    yield Rows(
        DAILY_PRODUCTS,
        source="gme",
        session="MPEG",
        delivery_day=records.day,
        trading_day=Labels.of(records.days(records.require(records.find(*timing.DAY), "Data"), "day_first").tolist()),
        product=records.labels(product),
        profile=records.keywords(profile, {"bsld": "base", "baseload": "base", "peak": "peak", "peakload": "peak"}),
        **_values(records, _PRODUCTS),
    )
