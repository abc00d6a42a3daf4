"""The catalog's table of public holidays. All of Europe's for a century would add half a second to every load."""

from collections.abc import Iterator
from datetime import date

import duckdb

from spotlake.model.schema import Column, Table, text

PUBLIC_HOLIDAYS = Table(
    "public_holidays",
    "A nationwide public holiday, from the Python package holidays, in the countries and years that are loaded.",
    (text("country", "As in zones"), Column("holiday", "DATE", "The day"), text("name", "Its name in English")),
)
RESTS_ON = ("internal.series_days", "zones")

_LOADED = """
    SELECT country, list(DISTINCT year)
    FROM (SELECT DISTINCT zone, year(delivery_day) AS year FROM internal.series_days) JOIN zones USING (zone)
    WHERE country IS NOT NULL GROUP BY country ORDER BY country"""


def loaded_holidays(connection: duckdb.DuckDBPyConnection) -> Iterator[tuple[str, date, str]]:
    for country, years in connection.execute(_LOADED).fetchall():
        from holidays import country_holidays  # here, so that queries start without it

        try:
            found = country_holidays(country, years=years, language="en_US")
        except NotImplementedError:
            continue
        yield from ((country, day, name) for day, name in sorted(found.items()))
