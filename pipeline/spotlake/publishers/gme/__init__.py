"""GME (Italy). The kinds of result are read once, in `results`, whichever file they come in."""

from spotlake.publishers import Publisher
from spotlake.transport.service import Service

PUBLISHER = Publisher(
    __name__,
    Service(
        "gme",
        "https://api.mercatoelettrico.org",
        requests_per_minute=10,
        account=("username", "password"),
        requests_per_hour=100,
        values_per_minute=2_250_000,
    ),
)
