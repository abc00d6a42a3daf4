from datetime import date

import pytest

from tests.support import publications as made
from tests.support.publications import DAY, QUARTER_DAY, curve
from tests.support.reading import read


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


def test_opcom_s_four_prices_follow_their_names():
    usual = made.opcom_coupling(DAY, four_markets=True)
    assert read(usual.replace(",RO,HU,SK,CZ,", ",CZ,SK,HU,RO,")).values("prices", "price", zone="CZ") == curve(
        DAY, zone="RO"
    )
