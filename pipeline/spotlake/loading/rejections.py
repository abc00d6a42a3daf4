"""The rejections of days that nothing has answered since."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from spotlake.store.catalog import Connection

CONFIRMED = "confirmed"
"""The warning of a sound file that answers an earlier complaint and changes no row."""
NOT_UNDERSTOOD = "not_understood"
DIGITS = "[0-9]+"
"""Files of one kind have names that differ only in these."""

LEDGER = ("series_days", "checks", "publications", "internal.withdrawn")
"""The views that `standing_rejections` reads."""

_ANY_ERROR = "SELECT 1 FROM checks WHERE severity = 'error' AND delivery_day BETWEEN ? AND ? LIMIT 1"
_STANDING = f"""
    WITH errors AS (
        SELECT checks.*, sequence, outcome = 'failed' AS is_failed_reply,
            if(channel = 'download', '', publication_id) AS sender
        FROM checks JOIN publications USING (publication_id) ANTI JOIN internal.withdrawn USING (publication_id)
        WHERE severity = 'error' AND delivery_day BETWEEN ? AND ?
    ),
    answers AS (
        SELECT passed.*, sequence
        FROM (
            SELECT source, session, delivery_day, table_name, zone, publication_id FROM series_days
            UNION ALL
            SELECT source, session, delivery_day, table_name, zone, publication_id FROM checks
            WHERE check_name = '{CONFIRMED}'
        ) AS passed JOIN publications USING (publication_id) ANTI JOIN internal.withdrawn USING (publication_id)
        WHERE delivery_day IN (SELECT delivery_day FROM errors)
    )
    SELECT source, session, delivery_day, table_name, zone, is_failed_reply, file_name || ': ' || message, sender
    FROM errors ANTI JOIN answers ON
        (answers.source, answers.delivery_day) = (errors.source, errors.delivery_day)
        AND answers.sequence >= errors.sequence
        AND coalesce(answers.session = errors.session, true)
        AND coalesce(answers.table_name = errors.table_name, true)
        AND coalesce(answers.zone = errors.zone, true)
    ORDER BY sequence DESC, zone NULLS FIRST, period, message"""


@dataclass(frozen=True)
class Rejection:
    source: str | None
    session: str | None
    delivery_day: date
    table: str | None
    zone: str | None
    is_failed_reply: bool
    message: str
    sender: str = ""
    """Tells one file from another. Empty for downloads, which may bring the same fault in new bytes each night."""

    def is_answered_by(self, source: str, session: str, day: date, table: str, zone: str | None) -> bool:
        """By a series-day that has passed the gate since."""
        own = zip((self.session, self.table, self.zone), (session, table, zone), strict=True)
        return (self.source, self.delivery_day) == (source, day) and all(mine in (None, its) for mine, its in own)


def standing_rejections(connection: Connection, span: Sequence[date] = (date.min, date.max)) -> list[Rejection]:
    """The latest first."""
    if not connection.execute(_ANY_ERROR, span).fetchall():  # as is usual, and much quicker to ask
        return []
    return [Rejection(*row) for row in connection.execute(_STANDING, span).fetchall()]
