"""Generates the benchmark's inputs, as wide and as long as the real files."""

import json
import zipfile
from collections.abc import Callable, Iterable
from datetime import date
from itertools import groupby
from pathlib import Path

import numpy as np
import xlsxwriter

from spotlake.demo import invented
from spotlake.home import Home
from spotlake.loading.ingest import ingest
from spotlake.loading.tidying import tidy
from spotlake.market.clock import DAY, each_day, instant
from spotlake.market.zones import zones
from spotlake.model.rows import Floats
from spotlake.parsing.document import Hints
from spotlake.settings import Settings

YEARS = range(2005, 2025)
NEW_DAY = date(2025, 1, 1)
OFFERS_PER_DAY = 120_000
_OTHER_ZONES = (
    "CALB",
    "AUST",
    "BSP",
    "COAC",
    "CORS",
    "FRAN",
    "GREC",
    "MALT",
    "MONT",
    "SLOV",
    "SVIZ",
    "XAUS",
    "XFRA",
    "XGRE",
)
_OFFER = """  <OfferteOperatori>
    <PURPOSE_CD>{side}</PURPOSE_CD>
    <TYPE_CD>REG</TYPE_CD>
    <STATUS_CD>{status}</STATUS_CD>
    <MARKET_CD>MGP</MARKET_CD>
    <UNIT_REFERENCE_NO>UP_INVENTED_{unit}</UNIT_REFERENCE_NO>
    <INTERVAL_NO>{hour}</INTERVAL_NO>
    <BID_OFFER_DATE_DT>{day:%Y%m%d}</BID_OFFER_DATE_DT>
    <TRANSACTION_REFERENCE_NO>9{day:%m%d}{number:010}</TRANSACTION_REFERENCE_NO>
    <QUANTITY_NO>{mw:.3f}</QUANTITY_NO>
    <AWARDED_QUANTITY_NO>{awarded:.3f}</AWARDED_QUANTITY_NO>
    <ENERGY_PRICE_NO>{price:.2f}</ENERGY_PRICE_NO>
    <MERIT_ORDER_NO>{unit}</MERIT_ORDER_NO>
    <PARTIAL_QTY_ACCEPTED_IN>N</PARTIAL_QTY_ACCEPTED_IN>
    <ADJ_QUANTITY_NO>{mw:.3f}</ADJ_QUANTITY_NO>
    <GRID_SUPPLY_POINT_NO>PSR_{zone}</GRID_SUPPLY_POINT_NO>
    <ZONE_CD>{zone}</ZONE_CD>
    <AWARDED_PRICE_NO>{paid:.2f}</AWARDED_PRICE_NO>
    <OPERATORE>SOCIETÀ INVENTATA {company} SRL</OPERATORE>
    <SUBMITTED_DT>20240101{stamp:09}</SUBMITTED_DT>
    <BILATERAL_IN>false</BILATERAL_IN>
  </OfferteOperatori>
"""


def _prices(day: date) -> dict[str, Floats]:
    columns = invented.italian_prices(day, 60)
    return columns | {zone: np.round(columns["NORD"] + at, 2) for at, zone in enumerate(_OTHER_ZONES)}


def _days(years: Iterable[int]) -> Iterable[date]:
    return (day for year in years for day in each_day(date(year, 1, 1), date(year, 12, 31)))


def workbooks(folder: Path) -> None:
    for year in YEARS:
        with xlsxwriter.Workbook(folder / f"Anno {year}.xlsx") as book:
            sheet, row = book.add_worksheet("Prezzi-Prices"), 0
            sheet.write_row(0, 0, ["   Data/Date\n(YYYYMMDD)", "Ora\n/Hour", *_prices(NEW_DAY)])
            for day in _days([year]):
                for hour, values in enumerate(np.array(list(_prices(day).values())).T.tolist(), 1):
                    row += 1
                    sheet.write_row(row, 0, [int(f"{day:%Y%m%d}"), hour, *values])


def daily_xml(folder: Path) -> None:
    for month, days in groupby(_days(YEARS), lambda day: f"{day:%Y%m}"):
        with zipfile.ZipFile(folder / f"MGP_Prezzi{month}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for day in days:
                archive.writestr(f"{day:%Y%m%d}MGPPrezzi.xml", invented.gme_price_xml(day, 60, _prices(day)))


def new_day(folder: Path) -> None:
    (folder / f"{NEW_DAY:%Y%m%d}MGPPrezzi.xml").write_bytes(invented.gme_price_xml(NEW_DAY, 60, _prices(NEW_DAY)))


def offers(folder: Path) -> None:
    italy = list(invented.ITALIAN_PREMIUMS)
    for day in each_day(date(2024, 1, 8), date(2024, 1, 12)):
        amounts = np.random.default_rng(day.day).uniform(0, 300, (OFFERS_PER_DAY, 2)).tolist()
        name = f"{day:%Y%m%d}MGPOffertePubbliche"
        with (
            zipfile.ZipFile(folder / f"{name}.zip", "w", zipfile.ZIP_DEFLATED) as archive,
            archive.open(f"{name}.xml", "w") as xml,
        ):
            xml.write(b"<NewDataSet>\n")
            for number, (mw, price) in enumerate(amounts):
                unit, is_accepted = number // 24, price < 150
                row = _OFFER.format(
                    side="BID" if number < OFFERS_PER_DAY // 4 else "OFF",
                    status="ACC" if is_accepted else "REJ",
                    unit=unit,
                    hour=number % 24 + 1,
                    day=day,
                    number=number,
                    mw=mw,
                    awarded=mw * is_accepted,
                    price=price,
                    paid=150.0 * is_accepted,
                    zone=italy[unit % len(italy)],
                    company=unit % 200,
                    stamp=100_000_000 + unit * 7,
                )
                xml.write(row.encode())
            xml.write(b"</NewDataSet>")


def _energy_charts_reply(path: Path, first: date, last: date, seed: int) -> Path:
    seconds = np.arange(instant(first).timestamp(), instant(last + DAY).timestamp(), 900, dtype=np.int64)
    prices = np.round(np.random.default_rng(seed).normal(90, 40, len(seconds)), 2)
    path.write_text(json.dumps({"unix_seconds": seconds.tolist(), "price": prices.tolist(), "unit": "EUR / MWh"}))
    return path


def europe(folder: Path) -> None:
    """A home with 16 million prices, in years that have quarter-hours, after a night's upkeep; and its next day."""
    last, home = date(2035, 12, 30), Home(folder / "home")
    current = [code for code, zone in zones().items() if zone.kind == "physical" and zone.holds_on(last)]
    for seed, zone in enumerate(current[:45]):
        reply = _energy_charts_reply(folder / "reply.json", date(2026, 1, 1), last, seed)
        if not ingest(home, [reply], Hints(zone=zone)).ok:
            raise SystemExit(f"The generated prices of {zone} were rejected.")
    tidy(home, Settings.model_validate({"grace_days": 0}))
    _energy_charts_reply(folder / "new-day.json", last + DAY, last + DAY, 0)


def generated(root: Path, writer: Callable[[Path], None]) -> list[Path]:
    """Written once for a root, and kept."""
    folder = root / writer.__name__
    if not folder.exists():
        aside = root / f"{writer.__name__}.partial"
        aside.mkdir(parents=True, exist_ok=True)
        writer(aside)
        aside.rename(folder)
    return sorted(folder.iterdir())
