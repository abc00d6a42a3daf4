"""The tables that record what was received, what was found in it, and what is stored."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from spotlake.model.results import RESULTS
from spotlake.model.schema import (
    CURRENCY,
    DELIVERY_DAY,
    PERIOD,
    PUBLICATION_ID,
    RESOLUTION,
    SERIES_DAY_ID,
    SESSION,
    SOURCE,
    STATUS,
    Column,
    Table,
    text,
)

WITHDRAWN = "withdrawn"
"""The outcome of a withdrawal. It takes back every earlier publication with its `sha256` and `answers`."""

TABLE_NAME = text("table_name", "The table concerned")
FILE_NAME = text("file_name", "The file's name; for a zip's member, with the zip's before it")
SERIES_ZONE = text("zone", "Zone, or a border's direction as FROM>TO")

PUBLICATIONS = Table(
    "publications",
    "A file received, a member of a zip, or the withdrawal of one.",
    (
        text("publication_id", "Derived from the content, so it is the same after a rebuild"),
        Column("sequence", "BIGINT", "Order of loading, from 1"),
        Column("received_at", "TIMESTAMPTZ", "When it was loaded"),
        FILE_NAME,
        text("origin", "The path or address that it came from"),
        text("channel", "ingest, inbox, download or withdraw"),
        text("loaded_by", "The Airflow run that loaded it, if any"),
        text("sha256", "Hash of its bytes"),
        text("archive_sha256", "Hash of the archived file that holds it, which is that file's name under raw/files"),
        text("answers", "What the file does not say and was taken from flags or its name, as JSON"),
        text("format", "The format recognised"),
        SOURCE,
        text(
            "outcome",
            "loaded, revised, unchanged, partly_rejected, rejected, no_data, skipped or failed; "
            "withdrawn takes back the earlier rows with this sha256 and these answers",
        ),
        text("message", "Why, if it was not simply loaded"),
        Column("rows_loaded", "BIGINT", "Rows that it made current"),
        text("tables_changed", "The tables that it changed, with commas"),
    ),
)
CHECKS = Table(
    "checks",
    "A check that a publication failed. Checks that pass leave no row.",
    (
        PUBLICATION_ID,
        FILE_NAME,
        text("severity", "error (the day was not loaded) or warning (it was)"),
        text("check_name", "Which check"),
        TABLE_NAME,
        SOURCE,
        SESSION,
        DELIVERY_DAY,
        SERIES_ZONE,
        PERIOD,
        text("message", "What was found"),
    ),
)
SERIES_DAYS = Table(
    "series_days",
    "One series on one day, as currently stored.",
    (
        TABLE_NAME,
        SOURCE,
        SESSION,
        DELIVERY_DAY,
        SERIES_ZONE,
        RESOLUTION,
        CURRENCY,
        text("variant", "Whatever else tells the series apart, such as actual or forecast"),
        STATUS,
        Column("row_count", "INTEGER", "Rows stored"),
        Column(
            "is_doubted", "BOOLEAN", "A whole day of zero prices in a virtual zone, or not from the zone's exchange"
        ),
        PUBLICATION_ID,
        SERIES_DAY_ID,
    ),
)

TABLES = {
    table.name: table
    for table in (
        *(result.table for result in RESULTS.values()),
        PUBLICATIONS,
        CHECKS,
        SERIES_DAYS,
        *(result.superseded for result in RESULTS.values()),
    )
}


@dataclass(frozen=True)
class Finding:
    """A row of `checks`, before it is tied to its publication. An error without a day concerns the whole file."""

    severity: Literal["error", "warning"]
    check_name: str
    message: str
    delivery_day: date | None = None
    table_name: str | None = None
    source: str | None = None
    session: str | None = None
    zone: str | None = None
    period: int | None = None
