"""OTE, OKTE, HUPX and OPCOM."""

from datetime import date, datetime

from tests.support import publications as made
from tests.support.publications import AUTUMN, DAY, QUARTER_DAY, SPRING, curve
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
