from tests.support import publications as made
from tests.support.homes import load_all

SETTERS = "SELECT period, price_eur_mwh, zones, evidence, unit FROM price_setters ORDER BY ALL"


def offers(*rows, day=made.DAY):
    """Each is period, zone, price, awarded MWh of 10, awarded price, and other fields. Units count from UP_1."""
    found = []
    for number, (period, zone, price, awarded, paid, *fields) in enumerate(rows, 1):
        figures = {"ENERGY_PRICE_NO": price, "AWARDED_QUANTITY_NO": awarded, "AWARDED_PRICE_NO": paid}
        figures |= {"INTERVAL_NO": period, "ZONE_CD": zone, "STATUS_CD": "ACC" if awarded else "REJ"}
        found.append(made.gme_offer(day, number, **figures | (fields[0] if fields else {})))
    return made.gme_xml("OfferteOperatori", found)


def test_zones_at_one_price_are_one_area_only_if_linked_and_each_area_has_its_own_evidence(lake):
    lake.load(
        offers(
            (1, "NORD", 90, 4, 90),
            (1, "CNOR", 90, 6, 90),
            (1, "CNOR", 90, 10, 90),
            (1, "CSUD", 70, 10, 70),
            (1, "SUD", 5, 10, 70),
            (1, "SUD", 70, 0, 0),
            (1, "CALA", 5, 10, 90),
            (1, "SICI", 5, 10, 90),
        )
    ).ok()
    assert lake.rows(SETTERS) == [
        (1, 70, ["CSUD", "SUD"], "at_the_price", "UP_4"),
        (1, 70, ["CSUD", "SUD"], "at_the_price", "UP_6"),
        (1, 90, ["CALA", "SICI"], "not_identified", None),
        (1, 90, ["CNOR", "NORD"], "partly_accepted", "UP_1"),
        (1, 90, ["CNOR", "NORD"], "partly_accepted", "UP_2"),
    ]


def test_what_only_looks_like_a_setter_is_none(lake):
    lake.load(
        offers(
            (1, "NORD", 40, 4, 90),
            (1, "NORD", 90, 0, 0, {"STATUS_CD": "REP"}),
            (1, "NORD", 90, 4, 90, {"MARKET_CD": "MI1"}),
            (2, "NORD", 90, 8, 90, {"ADJ_QUANTITY_NO": 8, "PARTIAL_QTY_ACCEPTED_IN": "Y"}),
            (3, "NORD", 5, 10, 90),
            (3, "NORD", 97, 4, 97, {"PURPOSE_CD": "BID"}),
        )
    ).ok()
    assert lake.rows(SETTERS) == [
        (1, 90, ["NORD"], "not_identified", None),
        (2, 90, ["NORD"], "at_the_price", "UP_4"),
        (3, 90, ["NORD"], "not_identified", None),
    ]


def test_a_quarter_has_its_own_price_beside_an_hourly_product_and_the_day_s_limits_add_links(lake):
    def product(granularity, period=1):
        return {"INTERVAL_NO": None, "PERIOD": period, "GRANULARITY": granularity}

    limits = [
        {"Data": "20251118", "Mercato": "MGP", "Ora": hour, "Da": "SARD", "A": "SICI", "Limite": "500,000"}
        for hour in range(1, 25)
    ]
    quarters = (
        (1, zone, 80 + 10 * quarter, 4 if zone == "SICI" else 0, 80 + 10 * quarter, product("PT15", quarter))
        for quarter in range(1, 5)
        for zone in ("SICI", "SARD")
    )
    rows = (*quarters, (1, "SICI", 5, 10, 105, product("PT60")), (1, "SARD", 5, 10, 90, product("PT15")))
    load_all(lake, offers(*rows, day=made.QUARTER_DAY), made.gme_xml("LimitiTransito", limits))
    assert lake.rows(SETTERS) == [
        (1, 90, ["SARD", "SICI"], "partly_accepted", "UP_1"),
        (2, 100, ["SICI"], "partly_accepted", "UP_3"),
        (3, 110, ["SICI"], "partly_accepted", "UP_5"),
        (4, 120, ["SICI"], "partly_accepted", "UP_7"),
    ]
