"""A complete, checked, UTC-correct history of power-exchange results.

The names in `__all__` are the Python interface. The modules below this one are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from spotlake.errors import SpotlakeError
from spotlake.version import __version__

if TYPE_CHECKING:
    from spotlake.api import Lake, open_home
    from spotlake.market.periods import Period, period_to_utc, periods_of_day, utc_to_period

__all__ = [
    "Lake",
    "Period",
    "SpotlakeError",
    "__version__",
    "open_home",
    "period_to_utc",
    "periods_of_day",
    "utc_to_period",
]


def __getattr__(name: str) -> object:
    """Imports on first use, so that commands and DAG parsing start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'spotlake' has no attribute {name!r}")
    return getattr(import_module("spotlake.api" if name in ("Lake", "open_home") else "spotlake.market.periods"), name)


def __dir__() -> list[str]:
    return __all__
