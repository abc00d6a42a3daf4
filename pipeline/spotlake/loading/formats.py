"""Every format that a load reads: the publishers', and the participant's own events."""

from spotlake.participant import events_file
from spotlake.publishers import publishers

READERS = tuple(
    sorted(
        (*(reader for publisher in publishers() for reader in publisher.readers()), events_file.READER),
        key=lambda reader: (reader.streams is None, reader.is_loose),
    )
)
