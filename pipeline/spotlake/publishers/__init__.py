"""The list of publishers. Each is a folder here, whose `PUBLISHER` offers its readers, its source and its settings."""

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from spotlake.home import Home
from spotlake.transport.service import Service

if TYPE_CHECKING:
    from spotlake.parsing.document import Reader
    from spotlake.transport.settings import DownloadSettings
    from spotlake.transport.source import Source

FOLDERS = (
    "gme",
    "ote",
    "okte",
    "hupx",
    "opcom",
    "entsoe",
    "energycharts",
    "ecb",
    "coupling_operators",
)


@dataclass(frozen=True)
class Publisher:
    """Readers and sources are imported on first use: a reading process needs no HTTP, and a DAG file needs neither."""

    package: str
    """It holds `readers.READERS` and, if there is a service, `source.SOURCE`."""
    service: Service | None = None

    def readers(self) -> tuple["Reader", ...]:
        return import_module(f"{self.package}.readers").READERS

    def source(self, home: Home, settings: "DownloadSettings") -> "Source":
        return import_module(f"{self.package}.source").SOURCE(self.service, home, settings)


@cache
def publishers() -> tuple[Publisher, ...]:
    return tuple(import_module(f"{__name__}.{folder}").PUBLISHER for folder in FOLDERS)


def services() -> dict[str, Service]:
    return {each.service.name: each.service for each in publishers() if each.service}


def all_sources(home: Home, settings: "DownloadSettings") -> dict[str, "Source"]:
    return {each.service.name: each.source(home, settings) for each in publishers() if each.service}
