"""The settings that downloads need."""

import re
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, SecretStr
from pydantic_settings import NoDecode


def _address(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https", "ftp", "ftps") or not parts.hostname or parts.port == 0:
        raise ValueError("must be an address such as https://host:port")
    return url


Address = Annotated[str, AfterValidator(_address)]


class SourceSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    url: Address | None = None
    requests_per_minute: int | None = Field(default=None, ge=1)
    username: str | None = None
    password: SecretStr | None = None
    token: SecretStr | None = None


class DownloadSettings(BaseModel):
    """`spotlake.settings` adds a field of SourceSettings for each publisher's service."""

    sources: Annotated[list[str] | None, NoDecode] = None
    proxy: SecretStr | None = None
    ca_bundle: Path | None = None
    timeout_seconds: float = Field(320, gt=0)
    retries: int = Field(4, ge=0)
    retry_seconds: float = Field(1, ge=0)
    offers: bool = False

    def of(self, source: str) -> SourceSettings:
        return getattr(self, source)

    def secrets(self) -> list[str]:
        """Every value that must reach no log, message or stored file."""
        parts = (self, *(value for value in vars(self).values() if isinstance(value, SourceSettings)))
        values = [value for part in parts for value in vars(part).values()]
        plain = [value.get_secret_value() for value in values if isinstance(value, SecretStr)]
        addresses = [*plain, *(value for value in values if isinstance(value, str))]
        return [*plain, *(match[1] for text in addresses if (match := re.match(r"\w+://[^:/@]*:(.+)@", text)))]
