"""Puts the report together as one HTML file that needs no network."""

from datetime import date
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from spotlake.analysis.query import sql_errors
from spotlake.files import replacing
from spotlake.home import Home
from spotlake.market import clock
from spotlake.monitoring.health import open_problems
from spotlake.monitoring.problems import summary
from spotlake.report import figures
from spotlake.report.coverage import calendars
from spotlake.store import catalog

_PROBLEMS_ONE_BY_ONE = 20
_LOADED_SPAN = """
    SELECT min(delivery_day), max(delivery_day)
    FROM (
        SELECT delivery_day FROM series_days WHERE table_name != 'exchange_rates'
        UNION ALL SELECT delivery_day FROM checks WHERE table_name IS DISTINCT FROM 'exchange_rates'
    )"""


def write_report(
    home: Home, output: Path, first: date | None = None, last: date | None = None, title: str = "spotlake report"
) -> None:
    clock.check_span(first, last)
    home.require()
    with catalog.connect(home) as connection, sql_errors():
        earliest, latest = connection.execute(_LOADED_SPAN).fetchall()[0]
        first = first or min(earliest or clock.market_day(clock.now()), last or date.max)
        last = last or max(latest or first, first)
        charts: dict[str, Any] = {
            "lines": figures.price_lines(connection, first, last),
            **figures.heat_maps(connection, first, last),
        }
        listings = figures.listings(connection, first, last)
        borders, newest = figures.borders(connection, first, last), figures.latest_day(connection, first, last)
    charts["day"] = figures.day_lines(newest["curves"]) if newest["curves"] else None
    problems = open_problems(home)
    templates = Environment(
        loader=PackageLoader("spotlake.report", "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    page = templates.get_template("page.html").render(
        title=title,
        first=first,
        last=last,
        made=clock.now(),
        calendars=calendars(home, first, last),
        charts=charts,
        latest=newest,
        problem_count=len(problems),
        problems=summary(problems) if len(problems) > _PROBLEMS_ONE_BY_ONE else [each.message for each in problems],
        borders=borders,
        heat_map_days=figures.HEAT_MAP_DAYS,
        plotly=get_plotlyjs(),
        **listings,
    )
    with replacing(output) as aside:
        aside.write_text(page, encoding="utf-8")
