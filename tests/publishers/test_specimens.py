"""The real files of ../shared/specimens and the cases made from real parts, read in place."""

from collections import defaultdict
from datetime import date
from functools import partial

import pytest
from python_calamine import CalamineWorkbook

from tests.support.reading import read

near = partial(pytest.approx, abs=0.0051)


@pytest.fixture
def specimens(samples):
    return samples.parent / "specimens"


@pytest.fixture
def rebuilt(samples):
    return lambda name, **hints: read_file(next((samples.parent / "cases/rebuilt").glob(name)), **hints)


def read_file(path, **hints):
    found = read(path.read_bytes(), path.name, **hints)
    assert found.not_understood == []
    return found


def test_the_export_of_a_partial_session_has_gme_s_own_daily_means(lake, specimens):
    name = "20240101_20241230_MI-A3_PrezziZonali.xlsx"
    assert "not held" in lake.run("ingest", specimens / "gme/website_it" / name).ok().err
    nord = "FROM prices WHERE zone = 'NORD' AND session = 'MI-A3'"
    assert lake.one(f"SELECT count(*), round(avg(price), 3) {nord}") == (4356, 111.369)
    header, *rows = (
        CalamineWorkbook.from_path(specimens / "gme/website_daily_means" / name).get_sheet_by_index(0).to_python()
    )
    published = {date(*map(int, row[0].split("/")[::-1])): row[header.index("Nord")] for row in rows}
    means = lake.rows(f"SELECT delivery_day, avg(price) {nord} GROUP BY ALL")
    assert len(means) == 363
    assert [value for _, value in means] == near(
        [float(published[day].replace(",", ".")) for day, _ in means], abs=0.0101
    )


def test_the_english_exports_of_one_day(lake, specimens):
    said = lake.run("ingest", specimens / "gme/website_en").ok()
    assert "not_understood" not in said.err and "2 skipped" in said.out
    assert lake.one("SELECT sum(bought_mwh), sum(sold_mwh) FROM volumes WHERE zone = 'NORD'") == near(
        (442_378.075, 288_253.15)
    )
    net = "sum(CASE WHEN from_zone = 'BSP' THEN flow_mw ELSE -flow_mw END), count(DISTINCT period)"
    assert lake.one(f"SELECT {net} FROM flows WHERE 'COUP' IN (from_zone, to_zone)") == near((24_293.7, 96))
    assert lake.one("SELECT count(*) FROM demand WHERE zone = 'SUD'") == 96


def test_transits_take_their_link_from_the_name_or_a_flag(specimens):
    named = read_file(next(specimens.glob("gme/website_it/*_MGP_Transiti.xlsx")))
    sums = [sum(named.values("flows", "flow_mw", from_zone=zone)) for zone in ("CNOR", "NORD")]
    assert sums == near([1_890_795.7, 13_985_060.38])
    renamed = specimens / "gme/saved_by_users/CentroNord-Nord.csv"
    assert "--zone CNOR-NORD" in read_file(renamed).complaint()
    flagged = read_file(renamed, zone="CNOR-NORD", session="MGP")
    assert flagged.values("flows", "flow_mw", from_zone="NORD")[0] == 8.395


@pytest.mark.parametrize("step", [1, -1])
def test_the_two_decimal_export_and_the_workbook_make_no_revision(lake, samples, specimens, step):
    files = [next(samples.glob("gme/workbooks/Anno*2024_12.xlsx")), specimens / "gme/website_it/PrezziZonali.xlsx"]
    assert "revised" not in lake.run("ingest", *files[::step]).ok().out
    assert lake.one("SELECT count(*) FROM revisions") == 0
    assert (
        lake.one("SELECT price FROM prices WHERE (zone, delivery_day, period) = ('SUD', '2024-10-27', 17)") == 116.36501
    )


def test_entsoe_s_old_workbook_is_its_csv(lake, specimens):
    workbook = specimens / "entsoe/Day-ahead Prices_202201010000-202301010000.xlsx"
    assert "1 loaded, 1 unchanged" in lake.run("ingest", workbook.with_suffix(".csv"), workbook).ok().out
    prices = read_file(workbook).values("prices", "price")
    assert (len(prices), sum(prices)) == near((8760, 2_119_257.76))


@pytest.mark.parametrize("is_cut", [False, True])
def test_a_monthly_extract_whole_or_cut_at_utc_midnight(lake, specimens, is_cut):
    files = [specimens / "entsoe/2023_01_DayAheadPrices_12.1.D.csv"]
    if is_cut:
        header, *lines = files[0].read_bytes().splitlines(keepends=True)
        halves = ([line for line in lines if (line < b"2023-01-16") == is_first] for is_first in (True, False))
        files = [lake.write(f"{number}.csv", b"".join([header, *half])) for number, half in enumerate(halves)]
    assert "continues in another file" in lake.run("ingest", *files).ok().err
    assert lake.one("SELECT count(*), sum(price) FROM prices WHERE zone = 'NORD'") == near((720, 127_008.64))


def test_a_series_written_by_pandas(lake, specimens):
    lake.run("ingest", specimens / "entsoe/saved_by_users/da_prices_LT.csv", "--zone", "LT", "--currency", "EUR").ok()
    year = "SELECT sum(price), any_value(source) FROM prices WHERE year(delivery_day) = 2022"
    assert lake.one(year) == (near(2_016_829.65), "user")


def test_a_publisher_s_file_of_another_kind_is_skipped_with_its_reason(specimens):
    reasons = {"TEE": "certificates", "termico": "gas", "IDM": "intraday", "IDA1": "intraday", "A61": "no day-ahead"}
    for path in specimens.glob("*/other_kinds/*"):
        refusal = read_file(path).refusal
        assert refusal.outcome == "skipped", path
        assert next(reason for word, reason in reasons.items() if word in path.name) in str(refusal)
    assert "no column 'Ora'" in read_file(specimens / "gme/saved_by_users/hourly_PZO_input.csv").complaint()


def test_ote_s_autumn_labels_unpriced_hours_and_hourly_workbook(rebuilt):
    autumn = rebuilt("DT_15MIN_26_10_2025*").values("prices", "price")
    assert (len(autumn), sum(autumn)) == near((100, 5102.30))
    assert rebuilt("DT_04_07_2025*").values("prices", "period") == list(range(1, 13))
    assert rebuilt("DM_60MIN*").values("prices", "resolution_minutes") == [60] * 24


def test_opcom_s_xml_is_for_the_day_that_its_rows_give(rebuilt):
    found = rebuilt("opcom_saved*", currency="EUR", day=date(2025, 3, 3))
    assert found.values("prices", "delivery_day") == found.values("volumes", "delivery_day") == [date(2025, 3, 4)] * 24


def test_gme_s_rebuilt_exports(rebuilt):
    assert set(rebuilt("*Calabria*").values("prices", "zone")) == {"CALA"}
    dispatch = rebuilt("EsitiMSD*").tables["dispatch_results"]
    assert {(row["zone"], row["phase"]) for row in dispatch} == {("NORD", "ex_ante")}
    assert any(row["mean_sell_price_eur_mwh"] for row in dispatch)
    sold = rebuilt("Anno 2022_12*").values("volumes", "sold_mwh", zone="CALA")
    assert sold[0] == 540.578 and 7777 not in sold


def rows_of(folder):
    """What a case's files give together, or None if one is refused."""
    found, tables = [read(path.read_bytes(), path.name) for path in sorted(folder.iterdir())], defaultdict(dict)
    if any(each.refusal or each.faults for each in found):
        return None
    for name, rows in (table for each in found for table in each.tables.items()):
        tables[name] |= {(row["series_day_id"], row["period"]): row for row in rows}
    return tables


@pytest.mark.parametrize(
    "case", ["dates-hungarian", "joined-gme", "joined-opcom", "two-sheets-ote", "opened-as-ansi", "saved-as-ansi"]
)
def test_a_saved_file_gives_what_the_clean_one_does(samples, case):
    clean, saved = (rows_of(samples.parent / "cases/saved" / case / form) for form in ("clean", "saved"))
    assert clean and saved == clean


@pytest.mark.parametrize("case", ["dates-half-swapped", "dates-filtered", "thousands", "sorted-backwards"])
def test_a_saved_file_that_reads_two_ways_gives_no_wrong_row(lake, samples, case):
    folder = samples.parent / "cases/saved" / case
    clean, code = rows_of(folder / "clean"), lake.run("ingest", folder / "saved").code
    stored = {
        name: lake.rows(f"SELECT series_day_id, period, COLUMNS('^price$|bought') FROM internal.{name}")
        for name in clean
    }
    for name, rows in stored.items():
        assert all(
            value == clean[name][key, period].get("price", clean[name][key, period].get("bought_mwh"))
            for key, period, value in rows
        )
        assert code == 1 or len(rows) == len(clean[name])


def test_a_workbook_saved_as_shown_changes_nothing(lake, samples):
    folder = samples.parent / "cases/saved/rounded-as-shown"
    assert "1 loaded, 1 unchanged" in lake.run("ingest", folder / "clean", folder / "saved").ok().out
