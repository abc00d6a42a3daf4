from datetime import date, timedelta

import pytest

from spotlake.analysis import dictionary
from spotlake.home import Home
from spotlake.market import clock
from spotlake.store import catalog, views
from tests.support import publications as made
from tests.support.driver import ROOT
from tests.support.homes import load_all
from tests.support.publications import AUTUMN, DAY, QUARTER_DAY, SPRING, curve, entsoe_day, entsoe_document, gme_prices

pytestmark = pytest.mark.slow


def test_the_own_exchange_wins_and_others_fill_only_the_days_it_lacks(lake):
    days = made.days(QUARTER_DAY, QUARTER_DAY + timedelta(2))
    load_all(
        lake,
        made.ote_soap(made.ote_items(days[0])),
        entsoe_document(*map(entsoe_day, days[:2])),
        *(made.okte_json(day, priceCz=curve(day)) for day in days),
    )
    chosen = lake.rows(
        "SELECT any_value(source), count(*) FROM day_ahead_prices WHERE zone = 'CZ' GROUP BY delivery_day ORDER BY delivery_day"
    )
    assert chosen == [("ote", 96), ("entsoe", 96), ("okte", 96)]


def test_a_neighbour_s_zeros_are_doubted_and_one_s_own_stand(lake):
    lake.load(made.okte_json(price=0.0, priceCz=0.0, priceHu=[0.0, *curve(DAY)[1:]])).ok()
    assert lake.column("SELECT DISTINCT zone FROM day_ahead_prices ORDER BY 1") == ["HU", "SK"]
    assert lake.one("SELECT count(*) FROM prices WHERE zone = 'CZ'") == 24 and "doubted_day" in lake.warnings()


def test_another_currency_or_auction_never_shows_as_the_day_ahead_price(lake):
    others = entsoe_document(entsoe_day(DAY, zone="DE", sequence=2), entsoe_day(DAY, contract="A07", sequence=1))
    load_all(lake, made.opcom_report(DAY, english=False), others)
    assert lake.one("SELECT (SELECT count(*) FROM prices), count(*) FROM daily_indices") == (72, 0)
    lake.load(made.opcom_report(DAY)).ok()
    assert lake.column("SELECT price_eur_mwh FROM day_ahead_prices ORDER BY period") == curve(DAY, zone="RO")


@pytest.mark.parametrize(("day", "first_peak_hour"), [(SPRING, 8), (DAY, 9), (AUTUMN, 10)])
def test_peak_is_eight_to_twenty_on_the_clock(lake, day, first_peak_hour):
    hours = len(made.starts(day))
    lake.load(gme_prices(day, PUN=list(range(1, hours + 1)))).ok()
    assert lake.one("SELECT base_eur_mwh, peak_eur_mwh, is_complete FROM daily_indices") == (
        (hours + 1) / 2,
        first_peak_hour + 5.5,
        True,
    )


@pytest.mark.parametrize(
    ("day", "bands"),
    [
        ("2025-04-17", "333333321111111111122223"),
        ("2025-04-19", "333333322222222222222223"),
        ("2025-04-20", "3" * 24),
        ("2025-04-21", "3" * 24),
        ("2025-04-25", "3" * 24),
        ("2027-10-04", "333333321111111111122223"),
    ],
)
def test_bands_follow_arera_s_hours_and_holidays(lake, day, bands):
    assert "".join(lake.column(f"SELECT tariff_band(DATE '{day}', range)[2] FROM range(24) ORDER BY range")) == bands


def test_a_month_is_weighted_by_time_and_incomplete_without_a_day(lake):
    month = made.days(date(2025, 10, 1), date(2025, 10, 31))
    load_all(lake, gme_prices(month[0], 15, PUN=[100] * 96), gme_prices(month[1], PUN=[40] * 24))
    assert lake.one("SELECT base_eur_mwh, f1_eur_mwh, is_complete, missing_hours FROM monthly_bands") == (
        70,
        70,
        False,
        745 - 48,
    )
    load_all(lake, *(gme_prices(day, PUN=curve(day, 60)) for day in month[2:]))
    assert lake.one("SELECT is_complete FROM monthly_bands")


def test_prices_as_of_keeps_its_answer_through_nightly_and_rebuild(lake, set_clock, monkeypatch):
    monkeypatch.setenv("SPOTLAKE_GRACE_DAYS", "0")
    for moment, price in (("2024-05-13T11:00Z", 50), ("2024-05-13T13:00Z", 55)):
        set_clock(moment)
        lake.load(gme_prices(PUN=[price, *range(23)])).ok()
    asked = (
        "'2024-05-13 10:00'",
        "TIMESTAMP '2024-05-13 12:30'",
        "'2024-05-13T14:30:00+02:00'",
        "TIMESTAMPTZ '2024-05-13 13:00:00Z'",
        "DATE '2024-05-14'",
    )
    for command in ("verify", "nightly", "rebuild"):
        lake.run(command).ok()
        found = [
            lake.column(f"SET TimeZone = 'Asia/Tokyo'; SELECT price FROM prices_as_of({ts}) WHERE period = 1")
            for ts in asked
        ]
        assert found == [[], [50], [50], [55], [55]]
    assert lake.rows("DESCRIBE FROM prices_as_of(now())") == lake.rows("DESCRIBE FROM prices")


def test_a_second_source_shows_a_day_shifted_by_an_hour(lake):
    right = curve(AUTUMN, zone="SK")
    lake.load(made.okte_json(AUTUMN)).ok()
    shifted = entsoe_document(entsoe_day(AUTUMN, [right[0] + 0.01, *right[1:3], *right[2:-1]], zone="SK"))
    assert "SK on 2024-10-27, periods 4-25: okte and entsoe differ by up to 1.25 EUR" in lake.load(shifted).ok().err
    assert lake.one("SELECT count(*), count(*) FILTER (agrees), max(difference) FROM reconciliation") == (25, 3, 1.25)


def test_sources_of_different_resolution_are_compared_by_the_hour(lake):
    load_all(
        lake,
        made.okte_json(QUARTER_DAY, price=[10, 20, 30, 40] * 24),
        entsoe_document(entsoe_day(QUARTER_DAY, [25] * 24, 60, zone="SK")),
    )
    assert lake.one("SELECT count(*), bool_and(agrees), max(resolution_minutes) FROM reconciliation") == (24, True, 60)


def test_an_intraday_quarter_is_set_against_its_day_ahead_hour(lake):
    day = date(2025, 5, 14)
    load_all(lake, gme_prices(day, NORD=list(range(24))), gme_prices(day, 15, "MI-A1", NORD=list(range(96))))
    assert lake.column("SELECT spread_eur_mwh FROM intraday_spreads ORDER BY period") == [
        at - at // 4 for at in range(96)
    ]


def test_pun_is_recomputed_from_the_physical_zones_purchases(lake):
    bought = {"NORD_ACQUISTI": [300] * 24, "SUD_ACQUISTI": [100] * 24, "FRAN_ACQUISTI": [900] * 24}
    prices = gme_prices(PUN=[61] * 24, NORD=[50] * 24, SUD=[90] * 24, FRAN=[1] * 24)
    load_all(lake, prices, made.gme_xml("Quantita", made.gme_rows(DAY, bought)))
    assert set(lake.rows("SELECT published_eur_mwh, recomputed_eur_mwh, difference_eur_mwh FROM pun_recomputed")) == {
        (61, 60, -1)
    }


def test_offer_curves_leave_out_replaced_offers_and_split_longer_products(lake):
    def offer(number, granularity, **fields):
        return made.gme_offer(QUARTER_DAY, number, INTERVAL_NO=None, PERIOD=1, GRANULARITY=granularity, **fields)

    predefined = offer(4, "PT15", TYPE_CD="STND", STATUS_CD="REJ", ENERGY_PRICE_NO="2.50", AWARDED_QUANTITY_NO="0")
    offers = [offer(1, "PT60"), offer(2, "PT15"), offer(3, "PT15", STATUS_CD="REP"), predefined]
    lake.load(made.gme_xml("OfferteOperatori", offers)).ok()
    steps = lake.rows("SELECT period, price_eur_mwh, cumulative_mwh FROM offer_curves WHERE period < 3 ORDER BY ALL")
    assert steps == [(1, 1.5, 2.5), (1, 2.5, 7.5), (2, 1.5, 2.5)]
    assert lake.one("SELECT predefined_awarded_mwh, other_awarded_mwh FROM predefined_offer_outcomes") == (0, 2)


@pytest.mark.xdist_group("varied")
@pytest.mark.parametrize(
    "view", [name for name, each in views.definitions().items() if each.kind == "VIEW" and each.is_public]
)
def test_a_view_is_the_same_in_every_time_zone(varied, view):
    answers = []

    def comparable(cell):
        return cell.timestamp() if getattr(cell, "tzinfo", None) else round(cell, 8) if type(cell) is float else cell

    with catalog.connect(Home(varied.home)) as connection:
        for zone in ("UTC", "Europe/Rome", "America/Los_Angeles"):
            rows = connection.execute(f"SET TimeZone = '{zone}'; FROM {view} ORDER BY ALL").fetchall()
            answers.append([list(map(comparable, row)) for row in rows])
    assert answers[0] and answers[0] == answers[1] == answers[2]


def test_every_column_is_described_and_the_dictionary_is_current(lake):
    assert [(each.name, each.column) for each in dictionary.columns(Home(lake.home)) if not each.description] == []
    assert dictionary.markdown(Home(lake.home)) == (ROOT / "docs/data-dictionary.md").read_text(), "run `make docs`"


def test_history_keeps_its_order_when_the_clock_is_behind(lake, set_clock):
    lake.load(gme_prices(PUN=[50] * 24)).ok()
    set_clock((clock.now() - timedelta(hours=1)).isoformat())
    lake.load(gme_prices(PUN=[55] * 24)).ok()
    assert lake.column("SELECT outcome FROM publications ORDER BY received_at") == ["loaded", "revised"]
