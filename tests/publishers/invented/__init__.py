"""An invented exchange, as a model for a real one."""

from spotlake.publishers import Publisher
from spotlake.transport.service import Service

PUBLISHER = Publisher(__name__, Service("invented", "http://127.0.0.1:9", requests_per_minute=600))
