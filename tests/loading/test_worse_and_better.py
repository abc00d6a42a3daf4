"""Padding, rounded copies, doubted zeros, files of one folder that differ, and prices in the wrong currency."""

import io
import json
import os
import zipfile
from datetime import date, timedelta

import pytest

from tests.support import publications as made

pytestmark = pytest.mark.slow
DAY = made.DAY
EXACT = [round(80.123456 + 1.713579 * hour, 6) for hour in range(24)]


def nord(prices):
    return made.gme_xml("Prezzi", made.gme_rows(DAY, {"NORD": prices}))


def prices(lake, zone="NORD"):
    return lake.column(f"SELECT price FROM prices WHERE zone = '{zone}' ORDER BY delivery_start")


def messages(lake, check_name):
    return lake.column(f"SELECT message FROM checks WHERE check_name = '{check_name}'")


def export(session, days, values, zones=("NORD", "SUD")):
    return made.workbook({f"{session}-Prezzi": made.gme_sheet(days, zones=zones, values=values)})


@pytest.mark.parametrize("decimals", [0, 1, 2, 3])
def test_exact_prices_outlast_their_rounded_copy_in_either_order_without_a_revision(lake, decimals):
    rounded, exact = (
        lake.write("r.xml", nord([round(each, decimals) for each in EXACT])),
        lake.write("e.xml", nord(EXACT)),
    )
    assert "revised" not in lake.run("ingest", rounded, exact).ok().out
    other = lake.load(nord([round(each, decimals) for each in EXACT]) + "\n").ok()
    assert "unchanged" in other.out and "only the stored ones rounded" in other.err
    assert prices(lake) == EXACT
    assert lake.one("SELECT count(*) FROM revisions") == 0


@pytest.mark.parametrize(
    ("before", "period", "after"),
    [([round(each, 2) for each in EXACT], 0, 80.13), (list(range(24)), 3, 3.4), ([0.4, *range(1, 24)], 0, 0)],
)
def test_a_small_correction_is_still_a_revision(lake, before, period, after):
    lake.load(nord(before)).ok()
    assert "revised" in lake.load(nord([*before[:period], after, *before[period + 1 :]])).ok().out
    assert lake.rows("SELECT period, new_price FROM revisions") == [(period + 1, after)]


def test_a_rounded_copy_with_one_true_change_is_a_revision(lake):
    lake.load(nord(EXACT)).ok()
    lake.load(nord([90, *(round(each, 2) for each in EXACT[1:])])).ok()
    assert prices(lake)[0] == 90


def test_a_rounded_final_confirms_exact_provisional_prices(lake):
    lake.load(made.okte_json(DAY, "preliminary", price=EXACT)).ok()
    lake.load(made.okte_json(DAY, price=[round(each, 2) for each in EXACT])).ok()
    assert prices(lake, "SK") == EXACT
    assert lake.column("SELECT DISTINCT status FROM prices") == ["final"]


def test_doubted_zeros_never_replace_prices_and_any_prices_replace_them(lake):
    sound, zeros = made.okte_json(DAY, "preliminary", priceCz=EXACT), made.okte_json(DAY, priceCz=[0] * 24)
    for order in ((sound, zeros), (zeros, sound)):
        lake.home = lake.folder / f"home-{order[0] is sound}"
        for content in order:
            lake.load(content).ok()
        assert prices(lake, "CZ") == EXACT


def test_a_virtual_zone_at_zero_all_day_is_doubted_and_a_physical_one_stands(lake):
    lake.load(made.gme_xml("Prezzi", made.gme_rows(DAY, {"NORD": [0] * 24, "FRAN": [0] * 24, "SUD": EXACT}))).ok()
    assert lake.column("SELECT zone FROM series_days WHERE is_doubted") == ["FRAN"]
    assert lake.column("SELECT DISTINCT zone FROM day_ahead_prices ORDER BY 1") == ["NORD", "SUD"]


@pytest.mark.parametrize(("day", "first"), [(DAY, 13), (made.SPRING, 12), (made.AUTUMN, 14)])
def test_zeros_before_a_session_s_first_hour_are_padding_and_one_within_it_is_a_price(lake, day, first):
    lake.load(export("MI-A3", [day], lambda *each: [0] * first + made.curve(*each)[first:])).ok()
    assert lake.one("SELECT min(period), min(price), count(*) FROM prices WHERE zone = 'NORD'") == (first, 0, 12)
    assert lake.warnings() == set()


def test_a_day_at_zero_in_every_zone_is_not_held_and_leaves_stored_prices_alone(lake):
    lake.load(export("MI-A1", [DAY], made.curve)).ok()
    said = lake.load(export("MI-A1", [DAY, DAY + timedelta(1)], lambda *_: [0] * 24)).ok()
    assert "not held" in said.err and len(messages(lake, "not_held")) == 2
    assert prices(lake) == made.curve(DAY, zone="NORD")


def test_a_message_on_a_partial_session_gives_the_session_s_hours(lake):
    short = made.gme_prices(DAY, session="MI-A3", periods=range(13, 24))
    lake.load(short).refused(f"MI-A3 on {DAY} covers the 12 from 13 to 24")


def test_in_a_folder_the_file_changed_last_wins_with_a_warning_that_names_both(lake):
    def put(name, price, changed):
        os.utime(lake.write(f"in/{name}", nord([price + hour for hour in range(24)])), (changed, changed))

    put("prices.xml", 50, 1000)
    put("prices (1).xml", 55, 1000)
    said = lake.run("ingest", lake.folder / "in").ok().err
    assert prices(lake)[0] == 55
    assert "differ in prices.xml and prices (1).xml" in said
    put("z.xml", 40, 500)
    lake.run("ingest", lake.folder / "in").ok()
    assert prices(lake)[0] == 55
    put("a.xml", 60, 2000)
    lake.run("ingest", lake.folder / "in").ok()
    lake.run("rebuild").ok()
    assert prices(lake)[0] == 60


def test_arguments_keep_their_order(lake):
    old, new = (lake.write(f"{price}.xml", nord([price + hour for hour in range(24)])) for price in (50, 55))
    os.utime(old, (1000, 1000))
    assert "differ" not in lake.run("ingest", new, old).ok().err
    assert prices(lake)[0] == 50


def test_in_a_zip_a_file_s_own_stamp_counts_before_its_time_of_change(lake):
    def document(price, created):
        text = made.entsoe_document(made.entsoe_day(DAY, [price + hour for hour in range(24)]))
        return text.replace("<type>", f"<createdDateTime>{created}T10:00:00Z</createdDateTime><type>", 1)

    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(zipfile.ZipInfo("a.xml", (2024, 6, 1, 0, 0, 0)), document(55, "2024-05-20"))
        archive.writestr(zipfile.ZipInfo("b.xml", (2024, 7, 1, 0, 0, 0)), document(50, "2024-05-13"))
        archive.writestr(zipfile.ZipInfo("c.xml", (2024, 7, 1, 0, 0, 0)), nord(EXACT))
        archive.writestr(zipfile.ZipInfo("d.xml", (2024, 6, 1, 0, 0, 0)), nord(list(range(24))))
    lake.load(stream.getvalue(), name="all.zip").ok()
    assert (prices(lake, "CZ")[0], prices(lake)) == (55, EXACT)
    assert len(messages(lake, "files_differ")) == 2


def test_overlapping_series_count_once_if_equal_and_reject_the_day_if_not(lake):
    series = made.entsoe_day(DAY, EXACT)
    lake.load(made.entsoe_document(series, series)).ok()
    assert prices(lake, "CZ") == EXACT
    lake.load(made.entsoe_document(series, made.entsoe_day(DAY, [1, *EXACT[1:]]))).refused("period 1 repeated")


@pytest.mark.parametrize(("neighbour", "days_around", "warns"), [(1, 1, True), (25, 1, False), (1, 25, False)])
def test_a_day_far_above_the_days_around_and_its_neighbours_asks_about_the_currency(
    lake, neighbour, days_around, warns
):
    def reply(days, times):
        series = (made.entsoe_day(day, [times * each for each in made.curve(day)]) for day in days)
        return made.entsoe_document(*series)

    lake.load(made.okte_json(DAY, price=[neighbour * each for each in made.curve(DAY)])).ok()
    lake.load(reply([date(2024, 5, 11), date(2024, 5, 12)], days_around)).ok()
    said = lake.load(reply([DAY], 25)).ok().err
    assert ("another currency" in said) == warns


def test_dispatch_prices_without_volumes_leave_the_stored_volumes_alone(lake):
    fields = ["VolumesPurchased", "VolumesSold", "MinimumPurchasingPrice", "AveragePurchasingPrice"]
    records = made.gme_records(DAY, fields, session="MSD", zones=("NORD",))
    lake.load(json.dumps(records), name="ME_MSDExAnteResults.json").ok()
    before = lake.rows("SELECT period, bought_mwh, sold_mwh FROM dispatch_results ORDER BY 1")
    sheet = [["Data", "Ora", "Prezzo minimo di acquisto (€/MWh)"], [f"{DAY:%d/%m/%Y}", 3, 7.5]]
    lake.load(made.workbook({"PrezziExAnte_NORD_MSD": sheet})).ok()
    assert lake.rows("SELECT period, bought_mwh, sold_mwh FROM dispatch_results ORDER BY 1") == before
    assert lake.rows("SELECT period, min_buy_price_eur_mwh FROM dispatch_results WHERE min_buy_price_eur_mwh > 0") == [
        (3, 7.5)
    ]
    lake.run("verify").ok()
