"""What an analyst would write: read, melt, localise, write Parquet. No checks.

Usage: baseline.py READER OUTPUT_FOLDER FILE...
"""

import sys
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd


def _localised(frame: Any, day: str, period: str, minutes: Any = 60) -> Any:
    midnight = (
        pd.to_datetime(frame[day].astype(str), format="%Y%m%d").dt.tz_localize("Europe/Rome").dt.tz_convert("UTC")
    )
    return frame.assign(delivery_start=midnight + pd.to_timedelta((frame[period].astype(int) - 1) * minutes, unit="m"))


def _members(path: str) -> Iterator[Any]:
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            with archive.open(name) as member:
                yield member


def _pandas_rows(member: Any, element: str) -> Any:
    return pd.read_xml(member, xpath=f"/NewDataSet/{element}")


def _lxml_rows(member: Any, element: str) -> Iterator[dict[str, str]]:
    from lxml import etree

    for _, row in etree.iterparse(member, tag=element):
        yield {cell.tag: cell.text for cell in row}
        row.clear()


def workbooks(engine: str | None, output: Path, paths: list[str]) -> None:
    frames = []
    for path in paths:
        frame = pd.read_excel(path, engine=engine)
        has_quarters = frame.columns[2].startswith("Periodo")
        frame = frame.drop(columns=frame.columns[1]) if has_quarters else frame
        frame.columns = ["day", "period", *frame.columns[2:]]
        frame = frame.astype({"day": int, "period": int}).melt(["day", "period"], var_name="zone", value_name="price")
        frames.append(frame.assign(minutes=15 if has_quarters else 60))
    frame = pd.concat(frames)
    _localised(frame, "day", "period", frame["minutes"]).to_parquet(output / "rows.parquet")


def daily_xml(with_lxml: bool, output: Path, paths: list[str]) -> None:
    members = (member for path in paths for member in _members(path))
    if with_lxml:
        frame = pd.DataFrame([row for member in members for row in _lxml_rows(member, "Prezzi")])
    else:
        frame = pd.concat(_pandas_rows(member, "Prezzi") for member in members)
    frame = frame.drop(columns="Mercato").melt(["Data", "Ora"], var_name="zone", value_name="price")
    frame["price"] = frame["price"].str.replace(",", ".").astype(float)
    _localised(frame, "Data", "Ora").to_parquet(output / "rows.parquet")


def offers(with_lxml: bool, output: Path, paths: list[str]) -> None:
    for path in paths:
        for member in _members(path):
            if with_lxml:
                frame = pd.DataFrame(_lxml_rows(member, "OfferteOperatori"))
                frame = frame.astype({name: float for name in frame if "QUANTITY" in name or "PRICE" in name})
            else:
                frame = _pandas_rows(member, "OfferteOperatori")
            frame = frame.rename(columns={"ZONE_CD": "zone", "ENERGY_PRICE_NO": "price"})
            _localised(frame, "BID_OFFER_DATE_DT", "INTERVAL_NO").to_parquet(output / f"{Path(path).stem}.parquet")


READERS: dict[str, Callable[[Path, list[str]], None]] = {
    "workbooks:read_excel": partial(workbooks, None),
    "workbooks:calamine": partial(workbooks, "calamine"),
    "daily_xml:read_xml": partial(daily_xml, False),
    "daily_xml:lxml": partial(daily_xml, True),
    "offers:read_xml": partial(offers, False),
    "offers:lxml": partial(offers, True),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    Path(sys.argv[2]).mkdir(parents=True)
    READERS[sys.argv[1]](Path(sys.argv[2]), sys.argv[3:])
