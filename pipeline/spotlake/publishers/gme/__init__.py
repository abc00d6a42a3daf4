"""GME (Italy). The kinds of result are read once, in `results`, whichever file they come in."""

from spotlake.publishers import Publisher
from spotlake.transport.service import Service

PUBLISHER = Publisher(
    __name__,
    Service("gme", "https://api.mercatoelettrico.org", requests_per_minute=60, account=("username", "password")),
)
