"""OTE, OKTE, HUPX and OPCOM."""

import json
from datetime import date, datetime

import pytest

from spotlake.readers.refusals import FailedReply, NoResults, OtherKind
from tests.support import publications as made
from tests.support.publications import AUTUMN, DAY, QUARTER_AUTUMN, QUARTER_DAY, QUARTER_SPRING, SPRING, curve
from tests.support.reading import read


def test_ote_s_hourly_reply_never_guesses_its_currency():
    reply = made.ote_soap(made.ote_items(DAY))
    assert "--currency" in read(reply, "prices_EUR.xml").complaint()
    assert set(read(reply, currency="CZK").values("prices", "currency")) == {"CZK"}


def test_ote_s_quarter_hour_volumes_are_energy_already():
    assert read(made.ote_soap(made.ote_items(QUARTER_DAY))).values("volumes", "traded_mwh")[0] == 701.125
    assert read(made.workbook({"A": made.ote_daily_sheet(QUARTER_DAY)})).values("volumes", "bought_mwh")[0] == 120


def test_ote_s_hourly_reference_price_is_read_where_price_is_absent():
    items = [
        {"Date": QUARTER_DAY, "PeriodResolution": "PT60M", "PeriodIndex": hour, "HourlyPrice": hour + 0.5}
        for hour in range(1, 25)
    ]
    assert read(made.ote_soap(items)).prices(resolution_minutes=60) == [hour + 0.5 for hour in range(1, 25)]


def test_ote_s_yearly_report_is_read_without_its_summaries():
    header = ["Den", "Hodina", "Množství - vč. Exp a Imp\n(MWh)", "Saldo DT (MWh)", "Marginální cena ČR (EUR/MWh)"]
    header += ["Marginální cena ČR (Kč/MWh)", "Kurz Kč/EUR (ČNB)", None, "Den", "Marginální cena ČR (EUR/MWh)"]
    rows = [
        [
            datetime.fromisoformat(str(day)),
            hour,
            2500.5,
            -3.5,
            price,
            price * 25,
            25.0,
            None,
            *([date(2024, 1, hour), 1.5] * (hour < 3)),
        ]
        for day in (SPRING, AUTUMN)
        for hour, price in enumerate(curve(day), 1)
    ]
    intraday = [["Den", "Hodina", "Množství (MWh)", "Cena (EUR/MWh)"], [DAY, 1, 1.5, 2.5]]
    found = read(made.workbook({"VDT": intraday, "DT ČR": [["Roční zpráva"], [], [], [], [], header, *rows]}))
    assert found.prices(currency="EUR") == curve(SPRING) + curve(AUTUMN)
    assert found.values("prices", "price", currency="CZK")[0] == curve(SPRING)[0] * 25


def test_ote_s_yearly_report_may_change_resolution_within_its_sheet():
    header = ["Day", "Period", "Time interval", "Marginal price CZ (EUR/MWh)", "Volume (MWh)", "Saldo (MWh)"]
    labels = {date(2025, 9, 30): "00-01", date(2025, 10, 1): "00:00-00:15"}
    rows = [
        [day, period, label, price, 9.5, 1.5]
        for day, label in labels.items()
        for period, price in enumerate(curve(day), 1)
    ]
    assert read(made.workbook({"DAM": [header, *rows]})).values("prices", "resolution_minutes") == [60] * 24 + [15] * 96


def test_okte_s_number_must_agree_with_its_stamps():
    records = made.okte_records(AUTUMN)
    records[3] |= {name: records[2][name] for name in ("deliveryStart", "deliveryEnd")}
    assert "record 4, 2024-10-27 period 4: deliveryStart" in read(json.dumps(records)).complaint()


def test_okte_s_quarter_hour_volumes_are_power_and_its_flows_stay_power():
    found = read(made.okte_json(QUARTER_DAY, flowSkHu=800.0, atcSkHu=900.0, flowSkPlc=None, priceHu=None))
    assert (
        found.values("volumes", "bought_mwh")[0],
        found.values("flows", "flow_mw", from_zone="SK", to_zone="HU")[0],
    ) == (100, 800)
    assert (len(found.tables["flows"]), len(found.tables["prices"]), found.tables["capacities"][0]["capacity_mw"]) == (
        96,
        96,
        900,
    )


def clock_labels(day):
    per_hour = 60 // made.minutes_on(day)
    local = [start.astimezone(made.ROME) for start in made.starts(day)]
    return [f"{each.hour * per_hour + each.minute * per_hour // 60 + 1}{'B' * each.fold}" for each in local]


@pytest.mark.parametrize("day", [SPRING, AUTUMN, QUARTER_SPRING, QUARTER_AUTUMN])
def test_hupx_s_clock_labels_give_what_consecutive_ones_do(day):
    assert (
        read(made.delimited(made.hupx_table(day, clock_labels(day)))).tables
        == read(made.delimited(made.hupx_table(day))).tables
    )


@pytest.mark.parametrize(
    ("day", "labels"),
    [
        (AUTUMN, range(1, 25)),
        (AUTUMN, [1, 2, 3, 4, "4B", *range(5, 25)]),
        (SPRING, [1, 2, 3, *range(5, 25)]),
        (DAY, [1, 2, 3, "3B", *range(5, 25)]),
    ],
)
def test_hupx_labels_of_neither_scheme_are_faults(day, labels):
    assert "missing" in read(json.dumps({"data": made.hupx_records(day, labels)})).complaint()


def test_hupx_s_week_finds_the_year_of_each_column():
    assert read(made.hupx_week(date(2022, 1, 3))).values("prices", "delivery_day")[0] == date(2021, 12, 28)


@pytest.mark.parametrize(("english", "currency"), [(True, "EUR"), (False, "RON")])
def test_opcom_s_language_sets_date_order_and_currency_and_the_day_is_cet(english, currency):
    found = read(made.opcom_report(date(2025, 7, 1), english))
    assert found.values("prices", "delivery_start", currency=currency)[0] == made.utc("2025-06-30T22:00Z")


def test_opcom_s_quarter_hours_cut_to_24_are_not_taken_for_hours():
    cut = "\n".join(made.opcom_report(QUARTER_DAY).splitlines()[:30])
    assert "has 24 quarter-hours" in read(cut).complaint()
    assert read(made.opcom_report(QUARTER_DAY)).values("volumes", "sold_mwh")[0] == 200.2


def test_opcom_s_xml_takes_its_day_from_a_flag_or_a_clear_name():
    xml = made.opcom_xml(DAY)
    assert "--day" in read(xml).complaint() and "--day" in read(xml, "results_05_06_2024.xml").complaint()
    assert read(xml, "2024-05-14_results.xml").values("flows", "flow_mw", delivery_day=DAY) == [1390.4] * 24


def test_opcom_s_coupling_columns_are_told_apart_in_both_layouts():
    new, old = read(made.opcom_coupling(DAY)), read(made.opcom_coupling(date(2017, 5, 14), four_markets=True))
    assert (
        new.values("flows", "flow_mw", to_zone="BG")[0],
        new.values("capacities", "capacity_mw", to_zone="BG")[0],
    ) == (120.5, 2100)
    assert (
        old.values("flows", "flow_mw", from_zone="CZ")[0],
        old.values("capacities", "capacity_mw", from_zone="RO")[0],
    ) == (106, 901)
    assert old.values("prices", "price", zone="SK")[0] == old.values("prices", "price", zone="RO")[0] + 2


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("[]", NoResults),
        ('{"data": []}', NoResults),
        ("<resultset></resultset>", NoResults),
        ("Market Coupling Results: 5/14/2024\n", NoResults),
        (made.ote_soap([], "GetDamPriceE"), NoResults),
        (made.entsoe_acknowledgement(), NoResults),
        (made.entsoe_acknowledgement("Too much was asked for"), FailedReply),
        (made.soap("<s:Fault><faultstring>Down</faultstring></s:Fault>"), FailedReply),
        ("<!DOCTYPE html><html><body>Maintenance</body></html>", FailedReply),
        (made.ote_soap([], "GetImPriceE"), OtherKind),
    ],
)
def test_nothing_yet_is_told_from_a_failure(content, kind):
    assert type(read(content).refusal) is kind


def test_ote_s_table_ends_at_a_blank_column():
    header = [
        "Den",
        "Hodina",
        "Nákup (MWh)",
        "Marginální cena ČR (EUR/MWh)",
        None,
        "Obchodní den",
        "Nákup celkem (MWh)",
    ]
    rows = [[DAY, hour, 100, price, None, DAY, 2400] for hour, price in enumerate(curve(DAY), 1)]
    assert read(made.workbook({"DT ČR": [header, *rows]})).values("volumes", "bought_mwh") == [100] * 24


def test_opcom_s_four_prices_follow_their_names():
    usual = made.opcom_coupling(DAY, four_markets=True)
    assert read(usual.replace(",RO,HU,SK,CZ,", ",CZ,SK,HU,RO,")).values("prices", "price", zone="CZ") == curve(
        DAY, zone="RO"
    )
