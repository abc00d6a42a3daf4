"""Every format that a load reads: the publishers', and a user's own events and price series."""

from spotlake.participant import events_file, price_series
from spotlake.publishers import publishers

READERS = tuple(
    sorted(
        (
            *(reader for publisher in publishers() for reader in publisher.readers()),
            events_file.READER,
            price_series.READER,
        ),
        key=lambda reader: (reader.streams is None, reader.is_loose),
    )
)
