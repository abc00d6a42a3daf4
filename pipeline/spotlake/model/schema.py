"""The vocabulary for describing a table: each column is defined once, with its description and unit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

ColumnType = Literal["VARCHAR", "DOUBLE", "INTEGER", "BIGINT", "BOOLEAN", "DATE", "TIMESTAMPTZ"]


@dataclass(frozen=True)
class Column:
    name: str
    type: ColumnType
    description: str
    unit: str = ""

    @property
    def comment(self) -> str:
        return f"{self.description} [{self.unit}]" if self.unit else self.description

    @property
    def arrow_type(self) -> Any:
        import pyarrow as pa  # here, so that commands which only query start without it

        return {
            "VARCHAR": pa.string(),
            "DOUBLE": pa.float64(),
            "INTEGER": pa.int32(),
            "BIGINT": pa.int64(),
            "BOOLEAN": pa.bool_(),
            "DATE": pa.date32(),
            "TIMESTAMPTZ": pa.timestamp("us", "UTC"),
        }[self.type]


def text(name: str, description: str) -> Column:
    return Column(name, "VARCHAR", description)


def number(name: str, description: str, unit: str) -> Column:
    return Column(name, "DOUBLE", description, unit)


SOURCE = text("source", "Who published it: gme, ote, okte, hupx, opcom, entsoe, energycharts, ecb or user")
SESSION = text("session", "Market session: GME's own name, or DAM for the other day-ahead auctions")
ZONE = text("zone", "Zone code, as in zones")
FROM_ZONE = text("from_zone", "Exporting zone")
TO_ZONE = text("to_zone", "Importing zone")
DELIVERY_DAY = Column("delivery_day", "DATE", "The market's calendar day (CET/CEST)")
PERIOD = Column("period", "INTEGER", "Consecutive number within the day, from 1; not a clock time")
RESOLUTION = Column("resolution_minutes", "INTEGER", "Length of the period", "min")
INTERVAL = (
    DELIVERY_DAY,
    PERIOD,
    RESOLUTION,
    Column("delivery_start", "TIMESTAMPTZ", "First instant of the period"),
    Column("delivery_end", "TIMESTAMPTZ", "First instant after the period"),
)
CURRENCY = text("currency", "ISO code of the price's currency")
STATUS = text("status", "provisional or final")
PUBLICATION_ID = text("publication_id", "The file that it came from, as in publications")
SERIES_DAY_ID = Column("series_day_id", "BIGINT", "Identifies the series and day, which is the unit that is replaced")


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    columns: tuple[Column, ...]

    @cached_property
    def arrow_schema(self) -> Any:
        import pyarrow as pa

        return pa.schema(
            pa.field(column.name, column.arrow_type, metadata={"comment": column.comment}) for column in self.columns
        )

    @property
    def is_replaced_by_day(self) -> bool:
        return SERIES_DAY_ID in self.columns


Coverage = Literal["whole_day", "some_periods", "many_per_period", "no_periods"]


@dataclass(frozen=True)
class Result:
    """A kind of published result, and how its rows group into series-days."""

    name: str
    description: str
    keys: tuple[Column, ...]
    """What tells its series apart, besides source, session and resolution."""
    values: tuple[Column, ...]
    coverage: Coverage = "whole_day"
    order: tuple[str, ...] = ()
    """Orders the rows of one period, where there are many."""
    has_status: bool = False
    completes_columns: bool = False
    """A file may bring only some of the values, and then leaves the others alone."""

    def __reduce__(self) -> tuple[Any, ...]:
        """A Result is known by its identity, so it travels between processes by name."""
        return _result_named, (self.name,)

    @property
    def has_periods(self) -> bool:
        return self.coverage != "no_periods"

    @property
    def series(self) -> tuple[Column, ...]:
        return (SOURCE, SESSION, *self.keys)

    @cached_property
    def table(self) -> Table:
        time = INTERVAL if self.has_periods else (DELIVERY_DAY,)
        status = (STATUS,) if self.has_status else ()
        columns = (*time, *self.keys, *self.values, *status, SOURCE, SESSION, PUBLICATION_ID, SERIES_DAY_ID)
        return Table(self.name, self.description, columns)

    @cached_property
    def superseded(self) -> Table:
        replaced_by = text("superseded_by", "The publication that replaced it")
        return Table(
            f"superseded_{self.name}", f"A row of {self.name} that was replaced.", (*self.table.columns, replaced_by)
        )


def _result_named(name: str) -> Result:
    from spotlake.model.results import RESULTS

    return RESULTS[name]
