"""Revisions of final prices. They are news rather than problems: each is told once, and nothing stays open."""

from dataclasses import dataclass
from datetime import date, datetime

from spotlake.home import Home
from spotlake.store import catalog

_ANY = """
    SELECT count(*) FROM publications
    WHERE received_at > ? AND outcome IN ('revised', 'partly_rejected', 'withdrawn')"""
_SINCE = """
    SELECT source, session, delivery_day, currency, count(*), list(DISTINCT zone ORDER BY zone),
        round(arg_max(new_price - old_price, abs(new_price - old_price)), 6), file_name,
        publication_id IN (SELECT publication_id FROM publications WHERE outcome = 'withdrawn'), epoch_us(revised_at)
    FROM revisions WHERE revised_at > ? AND old_status = 'final' GROUP BY ALL ORDER BY ALL"""


@dataclass(frozen=True)
class Revision:
    source: str
    session: str
    delivery_day: date
    currency: str
    prices: int
    zones: list[str]
    largest_change: float | None
    """None if periods were only added or taken away."""
    file_name: str
    is_withdrawal: bool
    microsecond: int
    """When it was loaded, since 1970."""

    def __str__(self) -> str:
        size = f", the most by {self.largest_change:+.2f} {self.currency}/MWh" if self.largest_change else ""
        cause = self.file_name + " was withdrawn" * self.is_withdrawal
        return (
            f"{self.source} {self.session} {self.delivery_day}: {self.prices} final price{'s' * (self.prices != 1)} "
            f"of {', '.join(self.zones)} changed{size} ({cause})."
        )


def revisions_since(home: Home, moment: datetime) -> list[Revision]:
    with catalog.reading(home, ["publications", "revisions"]) as connection:
        if not connection.execute(_ANY, [moment]).fetchall()[0][0]:
            return []
        return [Revision(*row) for row in connection.execute(_SINCE, [moment]).fetchall()]
