"""OTE (Czechia)."""

from spotlake.publishers import Publisher
from spotlake.transport.service import Service

PUBLISHER = Publisher(__name__, Service("ote", "https://www.ote-cr.cz", requests_per_minute=20))
