"""OKTE (Slovakia)."""

from spotlake.publishers import Publisher
from spotlake.transport.service import Service

PUBLISHER = Publisher(__name__, Service("okte", "https://isot.okte.sk", requests_per_minute=60))
