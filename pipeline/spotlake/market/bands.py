"""The holidays of Italy's tariff bands. The bands' hours are in sql/tariff_band.sql."""

from datetime import date

from dateutil.easter import easter

from spotlake.market import facts
from spotlake.market.clock import DAY


def band_holidays(year: int) -> list[date]:
    fixed = {date(year, month, day) for month, day in facts.load("bands")["holidays"]}
    return sorted(fixed | {easter(year) + DAY})
