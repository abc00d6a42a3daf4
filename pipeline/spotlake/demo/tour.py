"""Writes the demo's files, loads them and makes its report."""

import zipfile
from datetime import date
from pathlib import Path

from spotlake.demo import invented
from spotlake.home import Home
from spotlake.loading.ingest import ingest
from spotlake.loading.outcomes import LoadReport
from spotlake.market.clock import each_day
from spotlake.report.page import write_report

LONG_DAY = date(2025, 10, 26)
LONG_DAY_SQL = f"""
    SELECT period AS hour, strftime(local_start, '%H:%M') AS clock, delivery_start,
        round(price_eur_mwh, 2) AS nord_eur_mwh
    FROM day_ahead_hourly WHERE zone = 'NORD' AND delivery_day = '{LONG_DAY}' ORDER BY period"""
NEXT_SQL = "FROM monthly_bands WHERE zone = 'PUN' ORDER BY month"
_DAYS = list(each_day(date(2025, 3, 1), date(2025, 10, 31)))
_BROKEN_DAY = date(2025, 6, 17)
_CORRECTED_DAY = date(2025, 9, 9)


def _write_files(folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    gme, okte, correction = (folder / f"INVENTED_{name}" for name in ("MGP_Prezzi.zip", "okte.json", "correction.xml"))
    with zipfile.ZipFile(gme, "w") as archive:
        for day in _DAYS:
            minutes = invented.traded_minutes(day)
            prices = invented.italian_prices(day, minutes)
            if day == _BROKEN_DAY:
                prices = {zone: values[:-1] for zone, values in prices.items()}
            member = zipfile.ZipInfo(f"{day:%Y%m%d}MGPPrezzi{'15' * (minutes == 15)}.xml")
            archive.writestr(member, invented.gme_price_xml(day, minutes, prices), zipfile.ZIP_DEFLATED)
    okte.write_bytes(invented.okte_json(_DAYS))
    prices = invented.italian_prices(_CORRECTED_DAY, 60)
    prices["SICI"][18] += 5
    correction.write_bytes(invented.gme_price_xml(_CORRECTED_DAY, 60, prices))
    return [gme, okte, correction]


def run_demo(parent: Home) -> tuple[Home, LoadReport, Path]:
    """Invented figures must never mix with real ones, so the demo has a home of its own inside the given one."""
    home = Home(parent.path / "demo")
    home.create()
    home.settings_file.write_text("# This home holds invented data, so it downloads nothing.\nsources = []\n")
    report = ingest(home, _write_files(home.path / "invented"))
    page = home.path / "report.html"
    write_report(home, page, title="spotlake demo: invented data")
    return home, report, page
