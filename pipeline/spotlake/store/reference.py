"""The dated facts of `market`, as tables for the catalog."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from spotlake.market import coupling
from spotlake.market.bands import band_holidays
from spotlake.market.clock import EARLIEST_DAY, LATEST_DAY
from spotlake.market.price_limits import price_bounds
from spotlake.market.sessions import session_rules
from spotlake.market.zones import zones
from spotlake.model.schema import SESSION, SOURCE, Column, Table, number, text

_DATED = (
    Column("first_day", "DATE", "First delivery day on which it holds"),
    Column("last_day", "DATE", "Last delivery day on which it holds; 9999-12-31 if it still does"),
    text("evidence", "documented, or unverified: such a fact may warn but never rejects data"),
)
_SCENARIO = text("scenario", "How the day's coupling went")
_BORDER = text("border", "Two zones in alphabetical order, such as CZ-SK")
_MINUTE = timedelta(minutes=1)

Reference = tuple[Table, Iterable[Sequence[Any]]]


def _from_attributes(name: str, description: str, columns: Sequence[Column], facts: Iterable[Any]) -> Reference:
    rows = ([getattr(fact, column.name) for column in columns] for fact in facts)
    return Table(name, description, tuple(columns)), rows


def reference_tables(
    tso_shares: Mapping[str, float], decoupled: Iterable[tuple[str, date]] = ()
) -> Iterator[Reference]:
    """The arguments are the settings of those names."""
    zone_columns = (
        text("zone", "Code"),
        text("name", "Name"),
        text("kind", "physical, pole, virtual (the foreign end of an Italian link) or index"),
        Column("is_index", "BOOLEAN", "A price without a place: PUN and NAT"),
        text("country", "IT for all of GME's zones"),
        text("exchange", "The source whose word on it is best"),
        text("eic", "ENTSO-E's code"),
    )
    yield _from_attributes("zones", "A zone and its lifetime.", (*zone_columns, *_DATED), zones().values())
    times = ("opens", "preliminary_information", "closes", "results_from", "results_due")
    session_columns = (
        SOURCE,
        SESSION,
        text("collects", "The session name that its results carry"),
        *(text(name, "Market time, relative to the delivery day D") for name in times),
        Column("from_clock_hour", "INTEGER", "Clock hour at which its delivery starts"),
        Column("to_clock_hour", "INTEGER", "Clock hour at which its delivery ends"),
    )
    yield _from_attributes("sessions", "A market session in one era.", (*session_columns, *_DATED), session_rules())
    bound_columns = (
        text("kind", "limit, or second_auction for a threshold"),
        text("country", "As in zones"),
        text("market", "day_ahead or intraday"),
        number("lower_eur_mwh", "Lower bound", "EUR/MWh"),
        number("upper_eur_mwh", "Upper bound", "EUR/MWh"),
    )
    yield _from_attributes(
        "price_limits", "Price limits or thresholds in one era.", (*bound_columns, *_DATED), price_bounds()
    )
    yield (
        Table("internal.band_holidays", "A day that is F3 throughout.", (Column("holiday", "DATE", "The day"),)),
        ([day] for year in range(EARLIEST_DAY.year, LATEST_DAY.year + 1) for day in band_holidays(year)),
    )
    yield from _coupling_tables(tso_shares, decoupled)


def _coupling_tables(tso_shares: Mapping[str, float], decoupled: Iterable[tuple[str, date]]) -> Iterator[Reference]:
    regime_columns = (
        Column("position", "INTEGER", "The first row that fits counts"),
        text("border", "Two zones in alphabetical order, or IT for any link between GME's zones"),
        text("regime", "How its capacity is allocated"),
        Column("capacity_rules", "BOOLEAN", "Flow stays within capacity and runs one way"),
        Column("price_rules", "BOOLEAN", "Flow runs toward the dearer zone, and prices part only on a full border"),
    )
    yield (
        Table("coupling_regimes", "The rules that hold on a border in one era.", (*regime_columns, *_DATED)),
        (
            (
                position,
                border,
                each.regime,
                each.capacity_rules,
                each.price_rules,
                each.first_day,
                each.last_day,
                each.evidence,
            )
            for position, each in enumerate(coupling.regimes())
            for border in each.borders
        ),
    )
    decoupling_columns = (
        Column("delivery_day", "DATE", "The day"),
        text("area", "A zone, or a border such as CZ-PL"),
        text("evidence", "documented, unverified, or stated in the setting decoupled"),
    )
    listed = [
        (each.delivery_day, area, each.evidence)
        for each in coupling.decouplings()
        for area in (*each.zones, *each.borders)
    ]
    yield (
        Table("known_decouplings", "A zone or border known to have been decoupled on a day.", decoupling_columns),
        [*listed, *((day, area, "stated") for area, day in decoupled)],
    )
    scenarios = coupling.scenarios()
    yield (
        Table(
            "coupling_notice_kinds",
            "A kind of notice and the scenario that it calls for.",
            (
                text("notice", "Kind of notice; null for the normal day"),
                _SCENARIO,
                Column("gravity", "INTEGER", "The gravest notice of a day sets its scenario"),
                Column("delay_minutes", "INTEGER", "How much later than normal the results are due", "min"),
                Column("is_decoupled", "BOOLEAN", "Whether the markets run apart"),
                Column("closing_delay_minutes", "INTEGER", "How much later than normal the last gate closes", "min"),
            ),
        ),
        (
            (notice, each.scenario, gravity, each.delay // _MINUTE, each.is_decoupled, each.closing_delay // _MINUTE)
            for gravity, each in enumerate(scenarios)
            for notice in (*each.notices,) or (None,)
        ),
    )
    step_columns = (
        _SCENARIO,
        text("market_time", "Clock time on the day before delivery"),
        text("step", "What happens"),
    )
    yield (
        Table("coupling_procedure", "A step of the 4M day under one scenario.", step_columns),
        ((each.scenario, *step) for each in scenarios for step in each.steps),
    )
    yield (
        Table("internal.system_operators", "A zone's TSO.", (text("zone", "Zone"), text("tso", "Its operator"))),
        coupling.system_operators().items(),
    )
    share = number("first_zone_share", "The share of the border's first zone", "ratio")
    yield (
        Table("internal.tso_shares", "A configured split of congestion revenue.", (_BORDER, share)),
        tso_shares.items(),
    )
