"""Energy-Charts (Fraunhofer ISE): Europe's day-ahead prices at second hand, with no account."""

from spotlake.publishers import Publisher
from spotlake.transport.service import Service

PUBLISHER = Publisher(__name__, Service("energycharts", "https://api.energy-charts.info", requests_per_minute=2))
