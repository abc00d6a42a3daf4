"""What an analyst would write: pandas' own reader, melt, localise, write Parquet. No checks.

Usage: baseline.py workbooks|daily_xml|offers OUTPUT_FOLDER FILE...
"""

import sys
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd


def _localised(frame: Any, day: str, hour: str) -> Any:
    midnight = (
        pd.to_datetime(frame[day].astype(str), format="%Y%m%d").dt.tz_localize("Europe/Rome").dt.tz_convert("UTC")
    )
    return frame.assign(delivery_start=midnight + pd.to_timedelta(frame[hour] - 1, unit="h"))


def _members(path: str) -> Iterator[Any]:
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            with archive.open(name) as member:
                yield member


def workbooks(output: Path, paths: list[str]) -> None:
    frames = []
    for path in paths:
        frame = pd.read_excel(path)
        frame.columns = ["day", "hour", *frame.columns[2:]]
        frames.append(frame.melt(["day", "hour"], var_name="zone", value_name="price"))
    _localised(pd.concat(frames), "day", "hour").to_parquet(output / "rows.parquet")


def daily_xml(output: Path, paths: list[str]) -> None:
    frame = pd.concat(pd.read_xml(member, xpath="/NewDataSet/Prezzi") for path in paths for member in _members(path))
    frame = frame.drop(columns="Mercato").melt(["Data", "Ora"], var_name="zone", value_name="price")
    frame["price"] = frame["price"].str.replace(",", ".").astype(float)
    _localised(frame, "Data", "Ora").to_parquet(output / "rows.parquet")


def offers(output: Path, paths: list[str]) -> None:
    for path in paths:
        for member in _members(path):
            frame = pd.read_xml(member, xpath="/NewDataSet/OfferteOperatori")
            frame = frame.rename(columns={"ZONE_CD": "zone", "ENERGY_PRICE_NO": "price"})
            _localised(frame, "BID_OFFER_DATE_DT", "INTERVAL_NO").to_parquet(output / f"{Path(path).stem}.parquet")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    Path(sys.argv[2]).mkdir(parents=True)
    {"workbooks": workbooks, "daily_xml": daily_xml, "offers": offers}[sys.argv[1]](Path(sys.argv[2]), sys.argv[3:])
