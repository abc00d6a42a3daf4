"""The European Central Bank's euro reference rates."""

from spotlake.publishers import Publisher
from spotlake.transport.service import Service

PUBLISHER = Publisher(__name__, Service("ecb", "https://www.ecb.europa.eu", requests_per_minute=20))
