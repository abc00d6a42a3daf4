"""Finds the publications of the ledger in the archive, to read them again."""

from collections.abc import Callable, Collection, Iterable
from datetime import datetime

from spotlake.loading.ledger import Line, mark_of
from spotlake.loading.reading import Publication
from spotlake.store.archive import Delivery


def deliveries_of(lines: Collection[Line], deliveries: Iterable[Delivery]) -> list[Delivery]:
    wanted = {(line.archive_sha256, line.received_at) for line in lines}
    return [each for each in deliveries if (each.sha256, datetime.fromisoformat(each.received_at or "")) in wanted]


def is_among(lines: Collection[Line]) -> Callable[[Publication], bool]:
    """A delivery that is a zip may hold other publications too."""
    marks = {line.mark for line in lines}
    return lambda each: (
        mark_of(datetime.fromisoformat(each.delivery.received_at or ""), each.sha256, each.name) in marks
    )
