"""The publishers' real files, read in place, against figures worked out without spotlake."""

import csv
import json
from collections import defaultdict
from functools import partial

import pytest

from spotlake.home import Home
from spotlake.store import catalog
from tests.support import publications as made
from tests.support.driver import Driver
from tests.support.publications import utc
from tests.support.reading import read

pytestmark = pytest.mark.xdist_group("samples")
near = partial(pytest.approx, abs=0.0051)
NOT_LOADED = ("oracles", "incomplete", "no_data", "other_kinds")


def loadable(samples):
    files = (path for path in sorted(samples.glob("*/**/*")) if path.is_file() and "2022-12-03" not in path.name)
    return [path for path in files if path.parent.name not in NOT_LOADED]


@pytest.fixture(scope="module")
def everything(samples, tmp_path_factory):
    lake = Driver(tmp_path_factory.mktemp("everything"))
    lake.run("ingest", *loadable(samples)).ok()
    with catalog.kept_open(Home(lake.home)):
        yield lake


def test_twenty_years_of_workbooks(lake, samples):
    outcome = lake.run("ingest", samples / "gme/workbooks").ok()
    assert len(outcome.err.splitlines()) <= 5 and "all_zero_day" in outcome.err
    totals = """SELECT resolution_minutes, count(*), count(DISTINCT delivery_day), round(sum(price), 2),
        round(sum(price * (epoch(delivery_start)::BIGINT // 900 % 97)), 1) FROM prices GROUP BY 1 ORDER BY 1"""
    assert lake.rows(totals) == [
        (15, 248_052, 123, 31_172_704.48, 1_494_199_490.6),
        (60, 3_083_327, 6151, 261_568_499.84, 12_532_091_004.1),
    ]
    assert "revised" not in lake.run("ingest", *samples.glob("gme/xml/*MGPPrezzi.xml")).ok().out
    added = "FROM prices JOIN publications USING (publication_id) WHERE file_name LIKE '%.xml'"
    assert set(lake.column(f"SELECT zone {added} AND year(delivery_day) != 2021")) == {"NAT", "COUP", "MFTV"}


def test_any_order_gives_the_same_values_and_no_revision(everything, lake, samples):
    lake.run("ingest", *reversed(loadable(samples))).ok()
    for table, value in (
        ("prices", "price"),
        ("volumes", "bought_mwh"),
        ("flows", "flow_mw"),
        ("capacities", "capacity_mw"),
    ):
        sql = f"SELECT count(*), avg({value}), sum(hash(delivery_start, source, session)) FROM {table}"
        ours, theirs = lake.one(sql), everything.one(sql)
        assert (ours[0], ours[2]) == (theirs[0], theirs[2]) and ours[1] == pytest.approx(theirs[1], abs=1e-7)
    for each in (lake, everything):
        assert each.rows("FROM publications WHERE outcome = 'revised'") == []


@pytest.mark.parametrize(
    ("sql", "expected"),
    [
        ("count(*), sum(price) FILTER (zone = 'NORD') FROM prices WHERE session = 'MI1'", (408, 3400.73)),
        (
            "sum(bought_mwh), sum(sold_mwh) FROM volumes WHERE zone = 'NORD' AND session = 'MGP' AND delivery_day = '2021-09-02'",
            (475_629.435, 387_354.933),
        ),
        (
            "min(period), max(period), sum(bought_mwh) FROM volumes WHERE zone = 'NORD' AND session = 'MI7'",
            (21, 24, 1432.763),
        ),
        ("sum(flow_mw) FROM flows WHERE year(delivery_day) = 2017", 12_655_854.39),
        ("count(*), sum(capacity_mw) FROM capacities WHERE year(delivery_day) = 2017", (29_568, 139_410_241)),
        (
            "count(DISTINCT delivery_day), count(*) FILTER (kind = 'actual') FROM demand WHERE year(delivery_day) = 2018",
            (31, 0),
        ),
        ("count(*) FROM prices WHERE source = 'gme' AND delivery_day = '2025-12-20' AND resolution_minutes = 15", 2208),
        ("sum(flow_mw) FROM flows WHERE source = 'gme' AND delivery_day = '2025-12-20'", 1_692_570.337),
        (
            "count(*) FILTER (session = 'MSD'), count(*) FILTER (session = 'MB') FROM dispatch_results WHERE delivery_day = '2025-12-20'",
            (901, 2016),
        ),
        ("count(*), sum(price) FROM prices WHERE zone = 'SK' AND year(delivery_day) < 2023", (26_304, 3_519_653.20)),
        (
            "count(*), sum(price) FROM prices WHERE zone = 'SK' AND year(delivery_day) = 2025 AND resolution_minutes = 60",
            (6551, 659_467.13),
        ),
        (
            "count(*), sum(price) FROM prices WHERE zone = 'SK' AND year(delivery_day) = 2025 AND resolution_minutes = 15",
            (8836, 960_791.70),
        ),
        ("sum(bought_mwh) FROM volumes WHERE zone = 'SK' AND year(delivery_day) = 2025", 8_663_677.05),
        (
            "count(*), sum(price) FROM prices WHERE source = 'ote' AND delivery_day BETWEEN '2025-10-21' AND '2025-10-23'",
            (288, 29_990.85),
        ),
        ("count(*), avg(price) FROM prices WHERE currency = 'RON' AND delivery_day = '2026-10-25'", (100, 1243.65)),
        ("count(*), avg(price) FROM prices WHERE currency = 'RON' AND delivery_day = '2026-03-29'", (92, 426.61)),
        ("count(*), sum(price) FROM prices WHERE source = 'hupx' AND delivery_day >= '2021-07-20'", (168, 14_733.09)),
        ("count(*), sum(price) FROM prices WHERE zone = 'HU' AND year(delivery_day) = 2023", (8760, 935_709.04)),
        (
            "count(*) FILTER (resolution_minutes = 60), count(*) FROM prices WHERE zone = 'HU' AND year(delivery_day) = 2025",
            (6551, 6551 + 8836),
        ),
        ("count(*), count(*) FILTER (status = 'ACC'), sum(is_predefined::INT) FROM offers", (118_341, 61_786, 311)),
        (
            "count(*) FILTER (status = 'ACC'), count(*) FILTER (status = 'INC') FROM offers WHERE is_predefined",
            (212, 49),
        ),
        (
            "sum(awarded_mwh) FILTER (side = 'buy'), sum(awarded_mwh) FILTER (side = 'sell') FROM offers",
            (848_551.865, 639_143.313),
        ),
        (
            "f1_eur_mwh, f2_eur_mwh, f3_eur_mwh FROM monthly_bands WHERE zone = 'PUN' AND month = '2025-01-01'",
            (158.32, 151.61, 128.54),
        ),
        (
            "f1_eur_mwh, f2_eur_mwh, f3_eur_mwh FROM monthly_bands WHERE zone = 'PUN' AND month = '2025-02-01'",
            (157.64, 158.95, 139.91),
        ),
        (
            "count(*), count(DISTINCT delivery_start), epoch(max(delivery_end) - min(delivery_start)) / 3600 FROM day_ahead_hourly WHERE zone = 'NORD' AND year(delivery_day) = 2025",
            (8760, 8760, 8760),
        ),
        ("count(*) FROM day_ahead_prices WHERE zone = 'NORD' AND year(delivery_day) = 2025", 6551 + 8836),
        ("count(*), count(breach) FROM coupling WHERE session = 'MGP'", (18_816, 0)),
        ("count(breach), count(congestion_revenue_eur) FILTER (delivery_day = '2022-05-11') FROM coupling", (0, 0)),
        ("count(*) FROM day_ahead_prices WHERE zone = 'CZ' AND delivery_day = '2022-05-11'", 0),
        (
            "count(*), max(price_eur_mwh) FROM day_ahead_prices WHERE zone = 'NORD' AND delivery_day = '2004-05-23'",
            (24, 0),
        ),
    ],
)
def test_control_figure(everything, sql, expected):
    assert everything.one(f"SELECT {sql}") == near(expected)


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("CZ", "SK", (8784, 451, 4_837_426.85, 7_062_786.9, 244_251_010.67)),
        ("HU", "SK", (8784, 5009, 46_157_573.03, 7_686_753.7, 261_130_544.44)),
        ("HU", "RO", (8784, 1321, 4_556_783.51, 2_592_492.2, 98_461_600.95)),
    ],
)
def test_a_border_s_year_2020(everything, a, b, expected):
    assert everything.one(f"""
        FROM (SELECT count(*), sum(is_congested::INT), sum(congestion_revenue_eur) FROM coupling
              WHERE zone_a = '{a}' AND zone_b = '{b}' AND year(delivery_day) = 2020),
             (SELECT sum(energy_mwh), sum(shipper_payment_eur) FROM shipments
              WHERE list_sort([from_zone, to_zone]) = ['{a}', '{b}'] AND year(delivery_day) = 2020)""") == near(
        expected
    )


def test_the_long_day_of_2019(samples):
    found = read((samples / "gme/xml/20191027MGPPrezzi.xml").read_bytes())
    nord = {row["delivery_start"]: row["price"] for row in found.tables["prices"] if row["zone"] == "NORD"}
    assert len(found.tables["prices"]) == 500
    assert [nord[utc(f"2019-10-27T{hour}:00Z")] for hour in ("00", "01", "22")] == [35.00, 34.53, 37.01]


def test_every_okte_interval_is_the_file_s_own(everything, samples):
    records = [
        record
        for path in sorted(samples.glob("okte/DAM_results_202?.json"))
        for record in json.loads(path.read_bytes())
    ]
    stored = everything.rows(
        "SELECT delivery_start, delivery_end, price FROM prices WHERE zone = 'SK' AND year(delivery_day) < 2023 ORDER BY 1"
    )
    assert stored == [(utc(each["deliveryStart"]), utc(each["deliveryEnd"]), each["price"]) for each in records]


def test_the_exchanges_agree_with_entsoe_to_a_cent(everything, samples):
    compared, worst = everything.one(f"""
        SELECT count(*), max(abs(price - theirs::DOUBLE))
        FROM (UNPIVOT (FROM read_csv('{samples}/oracles/entsoe_hourly_utc_2019-2023.csv', all_varchar = true))
              ON COLUMNS(* EXCLUDE start_utc) INTO NAME zone VALUE theirs) AS oracle
        JOIN prices ON prices.zone = oracle.zone AND delivery_start = strptime(start_utc, '%Y-%m-%dT%H:%MZ') AT TIME ZONE 'UTC'
        WHERE session IN ('MGP', 'DAM') AND (source = 'gme' OR source = 'okte' AND prices.zone IN ('SK', 'HU'))""")
    assert compared > 270_000 and worst <= 0.010001


def test_pun_s_daily_base_is_gme_s_own(everything, samples):
    with (samples / "oracles/gme_daily_pun_2024.csv").open(encoding="utf-8-sig") as stream:
        published = {day: float(value.replace(",", ".")) for day, value in list(csv.reader(stream))[1:]}
    ours = dict(
        everything.rows(
            "SELECT strftime(delivery_day, '%d/%m/%Y'), base_eur_mwh FROM daily_indices WHERE zone = 'PUN' AND year(delivery_day) = 2024"
        )
    )
    assert len(ours) == 366 and ours == pytest.approx({day: published[day] for day in ours}, abs=0.00001)


def test_reconciliation_finds_the_31_czech_hours(lake, samples):
    by_day = defaultdict(list)
    with (samples / "oracles/entsoe_hourly_utc_2019-2023.csv").open() as stream:
        for row in (row for row in csv.DictReader(stream) if row["CZ"]):
            by_day[utc(row["start_utc"]).astimezone(made.ROME).date()].append(row["CZ"])
    document = made.entsoe_document(
        *(made.entsoe_day(day, prices) for day, prices in by_day.items() if len(prices) == len(made.starts(day)))
    )
    lake.run("ingest", *samples.glob("okte/DAM_results_202?.json"), lake.write("cz.xml", document)).ok()
    apart = (
        "SELECT strftime(delivery_day, '%Y-%m'), count(*) FROM reconciliation WHERE NOT agrees GROUP BY 1 ORDER BY 1"
    )
    assert lake.rows(apart) == [("2020-05", 2), ("2021-02", 5), ("2022-05", 24)]
    assert lake.column(
        "SELECT DISTINCT source FROM day_ahead_prices WHERE zone = 'CZ' AND delivery_day = '2022-05-11'"
    ) == ["entsoe"]


def test_hungary_shifted_by_an_hour_is_caught(lake, samples):
    records = json.loads((samples / "okte/days/dam_results_2020-10-25.json").read_bytes())
    shifted = [{**record, "priceHu": records[at - 1]["priceHu"]} for at, record in enumerate(records)]
    assert "coupling_breach" in lake.load(json.dumps(shifted)).ok().err
    assert lake.one("SELECT count(breach) FROM coupling WHERE zone_b = 'RO'") > 20


def test_ote_s_hourly_replies_each_need_their_currency(lake, samples):
    for currency in ("EUR", "CZK"):
        path = samples / f"ote/ote-electricity-2022-12-03_{currency}.xml"
        lake.run("ingest", path).refused("--currency")
        lake.run("ingest", path, "--currency", currency).ok()
    assert lake.one(
        "SELECT count(*), sum(price_eur_mwh), max(delivery_day) - min(delivery_day) FROM day_ahead_prices"
    ) == near((72, 22_056.07, 2))


def test_files_without_usable_results_are_each_named_for_what_they_are(lake, samples):
    assert lake.run("ingest", samples / "gme/other_kinds").ok().err.count("skipped") == 3
    assert lake.run("ingest", *samples.glob("no_data/*.xml")).ok().err.count("no results") == 3
    lake.run("ingest", *samples.glob("no_data/*.html")).refused("Unauthorized")
    lake.run("ingest", samples / "gme/incomplete").refused(
        "OffertePubbliche.zip: the zip is broken", "periods 62-96 missing"
    )
    assert lake.rows("FROM series_days") == []
