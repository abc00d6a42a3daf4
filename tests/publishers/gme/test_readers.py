import json
from datetime import date

import pytest

from spotlake.parsing.refusals import OtherKind
from tests.support import publications as made
from tests.support.publications import DAY, QUARTER_DAY, curve, gme_prices, gme_rows, gme_xml
from tests.support.reading import read


def test_half_hours_are_read_with_or_without_the_hour_column():
    rows = gme_rows(QUARTER_DAY, {"NORD": curve(QUARTER_DAY, 30)}, 30)
    stated = [{**row, "Ora": None, "Granularita": "PT30"} for row in rows]
    bare = [{**row, "Ora": None} for row in rows]
    for each in (rows, stated, bare):
        assert read(gme_xml("Prezzi30", each)).values("prices", "delivery_start") == made.starts(QUARTER_DAY, 30)


def test_quarters_counted_within_their_hour_are_renumbered():
    rows = [
        {**row, "Periodo": (row["Periodo"] - 1) % 4 + 1}
        for row in gme_rows(QUARTER_DAY, {"NORD": curve(QUARTER_DAY)}, 15)
    ]
    assert read(gme_xml("Prezzi15", rows)).prices() == curve(QUARTER_DAY)


def test_a_period_outside_its_hour_is_a_fault():
    rows = gme_rows(QUARTER_DAY, {"NORD": curve(QUARTER_DAY)}, 15)
    rows[9]["Ora"] = 4
    assert "Periodo '10' does not lie in hour 4" in read(gme_xml("Prezzi15", rows)).complaint()


def test_columns_are_read_by_name_even_when_rows_differ():
    rows = gme_rows(DAY, {"NORD": curve(DAY), "SUD": curve(DAY, zone="SUD")})
    rows[3] = dict(reversed(rows[3].items()))
    assert read(gme_xml("Prezzi", rows)).prices(zone="SUD") == curve(DAY, zone="SUD")


def test_hours_repeated_as_quarters_before_october_2025_are_hourly():
    quarters = [price for price in curve(DAY) for _ in range(4)]
    assert read(gme_prices(DAY, 15, NORD=quarters)).tables == read(gme_prices(DAY, NORD=curve(DAY))).tables
    assert len(read(gme_prices(QUARTER_DAY, 15, NORD=quarters)).tables["prices"]) == 96
    assert "period 96 missing" in read(gme_prices(DAY, 15, NORD=quarters[:-1])).complaint()


@pytest.mark.parametrize(("day", "minutes", "energy"), [(DAY, 60, 100), (QUARTER_DAY, 15, 25), (DAY, 15, 100)])
def test_volumes_are_energy_and_totals_are_no_zones(day, minutes, energy):
    count = len(made.starts(day, minutes))
    names = ["TOTALE_ACQUISTI", "NAT_ACQUISTI", "NORD_ACQUISTI", "E_NE_ACQUISTI", "TOTITABSP_VENDITE"]
    columns = {name: [100] * count for name in names} | {"NORD_VENDITE": [300] * count}
    found = read(gme_xml("Quantita", gme_rows(day, columns, minutes)))
    assert set(found.values("volumes", "zone")) == {"NORD", "E_NE"}
    assert (found.values("volumes", "bought_mwh")[0], found.values("volumes", "sold_mwh", zone="NORD")[0]) == (
        energy,
        3 * energy,
    )


@pytest.mark.parametrize(
    ("day", "session", "first", "last", "complaint"),
    [
        (date(2019, 6, 12), "MI7", 21, 24, ""),
        (date(2019, 6, 12), "MI7", 22, 24, "period 21 missing"),
        (date(2019, 6, 12), "MI1", 2, 24, "period 1 missing"),
        (date(2019, 10, 27), "MI4", 10, 25, ""),
        (date(2019, 10, 27), "MI4", 9, 24, "period 25 missing"),
        (date(2019, 3, 31), "MI4", 8, 23, ""),
        (date(2012, 6, 12), "MI3", 17, 24, ""),
        (date(2025, 6, 12), "MI-A3", 13, 24, ""),
    ],
)
def test_a_partial_session_needs_its_own_hours_where_they_are_documented(day, session, first, last, complaint):
    found = read(gme_prices(day, session=session, periods=range(first, last + 1))).complaint()
    assert complaint in found and bool(found) == bool(complaint)


def transits(forward, filler):
    links = {("CNOR", "NORD"): forward, ("NORD", "CNOR"): filler}
    rows = [
        {**row, "Da": a, "A": b}
        for (a, b), values in links.items()
        if values
        for row in gme_rows(DAY, {"TransitoMWh": values})
    ]
    return read(gme_xml("MgpTransiti", rows))


@pytest.mark.parametrize("filler", [["0"] * 24, None])
def test_a_signed_transit_becomes_two_directions(filler):
    found = transits([700, -300, *[0] * 22], filler)
    assert found.values("flows", "flow_mw", from_zone="CNOR")[:3] == [700, 0, 0]
    assert found.values("flows", "flow_mw", from_zone="NORD")[:3] == [0, 300, 0]


def test_the_filler_does_not_hide_a_missing_transit():
    assert "period 24" in transits([-300] * 23, ["0"] * 24).complaint()


def test_the_api_gives_both_limits_of_a_link_in_one_row():
    fields = ["MaxTransmissionLimitFrom", "MaxTransmissionLimitTo"]
    records = [{**each, "From": "SUD", "To": "CALA"} for each in made.gme_records(DAY, fields, zones=[""])]
    assert read(json.dumps(records)).values("capacities", "capacity_mw", from_zone="CALA")[0] == curve(DAY)[0] + 1000


@pytest.mark.parametrize(
    ("element", "total", "kind"),
    [
        ("Fabbisogno", "Italia", "actual"),
        ("Fabbisogno", "Totale", "forecast"),
        ("marketintervaldetail", "Totale", "forecast"),
    ],
)
def test_a_forecast_is_told_from_demand_by_its_total(element, total, kind):
    found = read(gme_xml(element, gme_rows(DAY, {total: curve(DAY), "NORD": curve(DAY)})))
    assert {(row["kind"], row["zone"]) for row in found.tables["demand"]} == {(kind, "NORD")}


def test_conventional_prices_from_the_api_never_pass_for_zonal_ones():
    records = json.dumps([{**each, "Price": "93"} for each in made.gme_records(DAY, ["Price"], zones=made.ITALY[1:])])
    assert list(read(records, "ME_ConventionalPrices.json").tables) == ["conventional_prices"]
    assert "may be zonal or conventional" in read(records).complaint()


def test_msd_is_sparse_and_ex_post_is_a_series_of_its_own():
    record = {
        "FlowDate": "20251118",
        "Hour": "3",
        "Zone": "SUD",
        "VolumesPurchased": "80",
        "AverageSellingPrice": "null",
    }
    ante, post = (
        read(json.dumps([each])).tables["dispatch_results"][0] for each in ({**record, "Period": "10"}, record)
    )
    assert (ante["phase"], ante["period"], ante["bought_mwh"], ante["mean_sell_price_eur_mwh"]) == (
        "ex_ante",
        10,
        20,
        None,
    )
    assert (post["phase"], post["period"], post["bought_mwh"]) == ("ex_post", 3, 80)


def test_mb_xml_takes_its_service_from_its_name_and_no_trade_has_no_price():
    columns = {
        "NORD_AcquistiMWh_norev": [5, 0],
        "NORD_PrezzoMedioAcquisto": [0, 0],
        "NORD_PrezzoMassimoVendita": [210, None],
    }
    xml = gme_xml("ServiziDispacciamento", gme_rows(DAY, columns, session="MB"))
    found = read(xml, "20240514MBPRiservaSecondaria.xml")
    assert found.values("dispatch_results", "mean_buy_price_eur_mwh", service="secondary_reserve", session="MB") == [
        0,
        None,
    ]
    assert "Keep GME's name" in read(xml).complaint()


def test_xbid_keeps_products_and_phases_apart():
    base = {"FlowDate": "20251118", "Hour": "2", "Zone": "NORD", "Purchased": "40", "ReferencePrice": "99.5"}
    records = [{**base, "Period": period, "Phase": phase} for period, phase in (("0", "0"), ("5", "0"), ("5", "1"))]
    rows = read(json.dumps(records)).tables["continuous_results"]
    assert {(row["period"], row["resolution_minutes"], row["phase"], row["bought_mwh"]) for row in rows} == {
        (2, 60, "total", 40),
        (5, 15, "total", 10),
        (5, 15, "1", 10),
    }
    xml = gme_xml(
        "Table", [{"FlowDate": "20240514", "Hour": 7, "Zone": "SUD", "Riferimento": "101.125", "Acquisti": "3.5"}]
    )
    assert read(xml).values("continuous_results", "reference_price_eur_mwh") == [101.125]


def test_an_mpeg_product_is_for_the_day_in_its_name():
    xml = gme_xml(
        "Table",
        [{"Data": "2024-05-10T00:00:00+02:00", "Prodotto": "PL-2024-05-13", "Profilo": "PEAK", "MinPrice": "-0.125"}],
    )
    (row,) = read(xml).tables["daily_products"]
    assert (row["delivery_day"], row["trading_day"], row["profile"], row["min_price_eur_mwh"]) == (
        date(2024, 5, 13),
        date(2024, 5, 10),
        "peak",
        -0.125,
    )


def test_a_workbook_s_purchases_and_sales_become_one_row():
    zones = ("Totale/Total", "NORD")
    sales = made.gme_sheet([DAY], zones=zones, values=lambda *_: [7.5] * 24)
    sheets = {
        "Prezzi-Prices": made.gme_sheet([DAY]),
        "Acquisti- Purchases": made.gme_sheet([DAY], zones=zones),
        "Vendite-Sales": sales,
    }
    found = read(made.workbook(sheets))
    assert found.values("volumes", "bought_mwh", session="MGP") == curve(DAY, zone="NORD")
    assert found.values("volumes", "sold_mwh") == [7.5] * 24


def website(day, *titles):
    return [
        ["Data", "Ora", *titles],
        *([f"{day:%d/%m/%Y}", str(hour), *[f"1.{hour:03},5"] * len(titles)] for hour in range(1, 25)),
    ]


@pytest.mark.parametrize(("day", "calabria"), [(DAY, "CALA"), (date(2006, 5, 14), "CALB")])
def test_the_website_s_display_names_become_codes(day, calabria):
    titles = (
        "Italia",
        "Italia (senza vincoli)",
        "Centro Nord",
        "Italia  Coupling",
        "Centeral-southern Italy",
        "Calabria",
    )
    found = read(made.workbook({"MGP-PrezziZonali": website(day, *titles)}))
    assert set(found.values("prices", "zone")) == {"PUN", "NAT", "CNOR", "COUP", "CSUD", calabria}
    assert found.values("prices", "price")[0] == 1001.5


@pytest.mark.parametrize(("ending", "zone"), [("Nord", "NORD"), ("CentroNord", "CNOR"), ("Centro Sud", "CSUD")])
def test_an_export_of_one_zone_is_named_by_its_file(ending, zone):
    found = read(made.delimited(website(DAY, "€/MWh"), ";"), f"20240514_20240514_MI-A2_PrezziZonali_{ending}.csv")
    assert {(row["zone"], row["session"]) for row in found.tables["prices"]} == {(zone, "MI-A2")}


def test_an_export_that_names_no_session_or_zone_asks_for_them():
    export = made.delimited(website(DAY, "€/MWh"), ";")
    assert "--zone" in read(export).complaint() and "--session" in read(export, zone="SUD").complaint()
    assert len(read(export, zone="SUD", session="MI1").values("prices", "price", zone="SUD", session="MI1")) == 24


def test_daily_means_are_named_as_another_kind():
    assert isinstance(read("Data;€/MWh\n14/05/2024;101,5\n").refusal, OtherKind)


def test_an_offer_keeps_its_fields_and_a_rejected_one_has_no_awarded_price():
    rejected = made.gme_offer(
        number=2,
        STATUS_CD="REJ",
        TYPE_CD="STND",
        PURPOSE_CD="BID",
        AWARDED_QUANTITY_NO="0.000",
        AWARDED_PRICE_NO="0.00",
    )
    first, second = read(gme_xml("OfferteOperatori", [made.gme_offer(), rejected])).tables["offers"]
    assert (first["side"], first["price"], first["awarded_mwh"], first["awarded_price_eur_mwh"]) == ("sell", 1.5, 8, 90)
    assert (first["offer_id"], first["operator"], first["submitted_at"]) == (
        "001",
        "SOCIETÀ INVENTATA",
        made.utc("2024-05-13T09:30:01.733Z"),
    )
    assert (second["side"], second["is_predefined"], second["awarded_price_eur_mwh"]) == ("buy", True, None)


@pytest.mark.parametrize(
    ("fields", "start", "energy"),
    [
        ({"INTERVAL_NO": None, "PERIOD": 6, "GRANULARITY": "PT15"}, "00:15", 2),
        ({"INTERVAL_NO": None, "PERIOD": 6, "GRANULARITY": "PT30"}, "01:30", 4),
        ({"INTERVAL_NO": None, "PERIOD": 6, "GRANULARITY": "PT60"}, "04:00", 8),
        ({"INTERVAL_NO": 2, "QUARTER_NO": 3, "MARKET_CD": "MB"}, "00:30", 2),
        ({"INTERVAL_NO": None, "PRODOTTO": "20251118-H02-QH05-NORD", "MARKET_CD": "XBID"}, "00:00", 2),
    ],
)
def test_newer_offers_count_periods_in_their_own_unit(fields, start, energy):
    (row,) = read(gme_xml("OfferteOperatori", [made.gme_offer(QUARTER_DAY, **fields)])).tables["offers"]
    assert (row["delivery_start"], row["awarded_mwh"]) == (made.utc(f"2025-11-18T{start}Z"), energy)


def test_offers_longer_than_one_stretch_are_all_read_and_a_cut_file_is_refused():
    xml = gme_xml("OfferteOperatori", [made.gme_offer(number=number) for number in range(9000)])
    assert len(xml) > 5_000_000 and len(set(read(xml).values("offers", "offer_id"))) == 9000
    assert "cut short" in read(xml.removesuffix("</NewDataSet>")).complaint()


def test_the_code_cala_is_never_renamed():
    day = date(2006, 5, 14)
    assert set(read(gme_prices(day, CALA=curve(day), CALB=curve(day))).values("prices", "zone")) == {"CALA", "CALB"}


def test_the_unconstrained_price_and_a_contradicted_name_never_pass_for_pun():
    sheet = website(DAY, "€/MWh")
    assert set(
        read(made.workbook({"A": sheet}), "MGP_PrezziZonali_Italia (senza vincoli) (2).xlsx").values("prices", "zone")
    ) == {"NAT"}
    assert "--zone" in read(made.workbook({"MGP-Prezzi Italia": sheet}), "MGP_PrezziZonali_Nord.xlsx").complaint()


@pytest.mark.parametrize(
    ("day", "numbers", "expected"),
    [
        ("20190305", [{"Periodo": 24}], (24, 60)),
        ("20251118", [{"Periodo": 24}], (24, 15)),
        ("20251118", [{"Ora": 1, "Periodo": 4}, {"Ora": 2, "Periodo": 1}], (5, 15)),
    ],
)
def test_a_period_of_unstated_length_is_that_of_its_era(day, numbers, expected):
    rows = [{"Data": day, "Mercato": "MSD", **each, "SUD_VenditeMWh": 100} for each in numbers]
    last = read(gme_xml("ServiziDispacciamento", rows)).tables["dispatch_results"][-1]
    assert (last["period"], last["resolution_minutes"]) == expected


def test_the_first_offer_is_timed_like_the_rest():
    offers = [made.gme_offer(number=hour, INTERVAL_NO=hour, PERIOD=hour) for hour in (1, 2, 24)]
    assert read(gme_xml("OfferteOperatori", offers)).values("offers", "resolution_minutes") == [60] * 3


def test_an_xbid_offer_is_for_its_product_s_day_and_an_unknown_product_is_a_fault():
    def offer(product):
        return read(gme_xml("OfferteOperatori", [made.gme_offer(INTERVAL_NO=None, PRODOTTO=product, MARKET_CD="XBID")]))

    assert offer("20240515-H02-NORD").values("offers", "delivery_day") == [date(2024, 5, 15)]
    assert "is not a product" in offer("20240515-H03-HH05-NORD").complaint()
