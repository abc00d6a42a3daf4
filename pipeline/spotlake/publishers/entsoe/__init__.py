"""ENTSO-E's Transparency Platform."""

from spotlake.publishers import Publisher
from spotlake.transport.service import Service

PUBLISHER = Publisher(
    __name__,
    Service("entsoe", "https://web-api.tp.entsoe.eu", requests_per_minute=300, account=("token",), ban_seconds=600),
)
