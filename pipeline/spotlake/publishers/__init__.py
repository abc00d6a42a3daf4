"""All sources."""

from spotlake.home import Home
from spotlake.settings import Settings
from spotlake.sources.entsoe import Entsoe
from spotlake.sources.gme import Gme
from spotlake.sources.hupx import Hupx
from spotlake.sources.okte import Okte
from spotlake.sources.opcom import Opcom
from spotlake.sources.ote import Ote
from spotlake.sources.source import Source


def all_sources(home: Home, settings: Settings) -> dict[str, Source]:
    return {kind.name: kind(home, settings) for kind in (Gme, Ote, Okte, Hupx, Opcom, Entsoe)}
