"""OPCOM (Romania)."""

from spotlake.publishers import Publisher
from spotlake.transport.service import Service

PUBLISHER = Publisher(__name__, Service("opcom", "https://www.opcom.ro", requests_per_minute=12))
