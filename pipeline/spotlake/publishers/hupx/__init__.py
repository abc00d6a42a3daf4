"""HUPX (Hungary)."""

from spotlake.publishers import Publisher
from spotlake.transport.service import Service

PUBLISHER = Publisher(__name__, Service("hupx", "https://labs.hupx.hu", requests_per_minute=120))
