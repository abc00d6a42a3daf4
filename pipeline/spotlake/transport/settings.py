"""The settings that downloads need."""

from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit
from urllib.request import getproxies_environment

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, SecretStr, field_validator

from spotlake.market.coupling import COUPLED_ZONES
from spotlake.market.zones import Zone, italian_zones, zone_named
from spotlake.market.zones import zones as listed_zones
from spotlake.transport.proxies import split_proxy
from spotlake.transport.secrets import password_in, remember

NOT_JSON = "not JSON"
"""Marks a list that has a spelling of its own in a variable."""


def _address(url: str) -> str:
    try:
        parts = urlsplit(url)
        is_valid = parts.scheme in ("http", "https", "ftp", "ftps") and parts.hostname and parts.port != 0
    except ValueError:  # its message would repeat a part of the address, which may be a password
        is_valid = False
    if not is_valid:
        raise ValueError("must be an address such as https://host:port")
    return url


Address = Annotated[str, AfterValidator(_address)]


def _zone_code(name: str) -> str:
    if name.lower() == "all":
        return "all"
    code = zone_named(name)
    if code is None or not listed_zones()[code].eic:
        raise ValueError(f"{name} is not `all` or a bidding zone such as NORD or DE-LU; the table zones lists them")
    return code


class SourceSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    url: Address | None = None
    requests_per_minute: int | None = Field(default=None, ge=1)
    requests_per_hour: int | None = Field(default=None, ge=1)
    username: str | None = None
    password: SecretStr | None = None
    token: SecretStr | None = None


class DownloadSettings(BaseModel):
    """`spotlake.settings` adds a field of SourceSettings for each publisher's service."""

    sources: Annotated[list[str] | None, NOT_JSON] = None
    zones: Annotated[list[str] | None, NOT_JSON] = None
    proxy: SecretStr | None = None
    ca_bundle: Path | None = None
    timeout_seconds: float = Field(320, gt=0)
    retries: int = Field(4, ge=0)
    retry_seconds: float = Field(1, ge=0)
    offers: bool = False

    @field_validator("zones", mode="before")
    @classmethod
    def _known_zones(cls, value: Any) -> Any:
        names = value.replace(",", " ").split() if isinstance(value, str) else value
        return list(dict.fromkeys(_zone_code(str(name)) for name in names)) if isinstance(names, list) else names

    @field_validator("proxy")
    @classmethod
    def _usable_proxy(cls, value: SecretStr | None) -> SecretStr | None:
        if value:
            split_proxy(value.get_secret_value())
        return value

    def model_post_init(self, context: Any) -> None:
        remember(self.secrets())

    def of(self, source: str) -> SourceSettings:
        return getattr(self, source)

    def chosen_zones(self) -> list[Zone]:
        """What the sources that have all of Europe download, in the order of the list of zones."""
        listed = [zone for zone in listed_zones().values() if zone.eic]
        codes = set(self.zones or (*COUPLED_ZONES, *(zone.zone for zone in italian_zones())))
        if "all" in codes:
            codes |= {zone.zone for zone in listed if zone.kind == "physical" and zone.has_prices}
        return [zone for zone in listed if zone.zone in codes]

    def secrets(self) -> list[str]:
        """Every value that must reach no log, message or stored file."""
        parts = (self, *(value for value in vars(self).values() if isinstance(value, SourceSettings)))
        fields = (value for part in parts for value in vars(part).values())
        values = [each for value in fields for each in (value if isinstance(value, list) else [value])]
        plain = [value.get_secret_value() for value in values if isinstance(value, SecretStr)]
        proxies = [address for key, address in getproxies_environment().items() if key != "no"]
        addresses = [*plain, *proxies, *(value for value in values if isinstance(value, str))]
        return [*plain, *filter(None, map(password_in, addresses))]
