"""A plain series is taken for prices only if its title does not speak against it."""

import pytest

from tests.support import publications as made
from tests.support.reading import read


def titled(title):
    return read(made.price_series(made.DAY).replace(",0", f"time,{title}", 1), zone="LT", currency="EUR")


@pytest.mark.parametrize("title", ["price", "EUR/MWh", "price_eur_mwh", "Price (EUR per MWh)"])
def test_a_price_per_mwh_may_be_titled_with_or_without_a_slash(title):
    assert titled(title).prices(zone="LT") == made.curve(made.DAY, zone="LT")


@pytest.mark.parametrize("title", ["energy_mwh", "Output (MW)", "price_eur_kwh", "price_eur_mw", "load"])
def test_a_quantity_or_a_price_per_kwh_is_refused(title):
    assert "does not hold day-ahead prices per MWh" in titled(title).complaint()
