"""Settings, from the environment (SPOTLAKE_...) and from the home's spotlake.toml. The environment wins."""

import re
import tomllib
from datetime import date
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict, SettingsError

from spotlake.errors import UsageError
from spotlake.home import Home
from spotlake.market.sessions import session_rules

SOURCE_NAMES = tuple(dict.fromkeys(rule.source for rule in session_rules()))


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


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="SPOTLAKE_", env_nested_delimiter="_", env_nested_max_split=1, env_ignore_empty=True, extra="forbid"
    )

    sources: Annotated[list[str] | None, NoDecode] = None
    gme: SourceSettings = SourceSettings()
    ote: SourceSettings = SourceSettings()
    okte: SourceSettings = SourceSettings()
    hupx: SourceSettings = SourceSettings()
    opcom: SourceSettings = SourceSettings()
    entsoe: SourceSettings = SourceSettings()
    proxy: SecretStr | None = None
    ca_bundle: Path | None = None
    timeout_seconds: float = Field(320, gt=0)
    retries: int = Field(4, ge=0)
    retry_seconds: float = Field(1, ge=0)
    webhook_url: SecretStr | None = None
    poll_seconds: float = Field(60, gt=0)
    patience_hours: float = Field(6, ge=0)
    minimum_wait_minutes: float = Field(10, ge=0)
    recent_days: int = Field(7, ge=1)
    grace_days: float = Field(7, ge=0)
    offers: bool = False
    not_traded: list[tuple[str, str, date]] = []
    tso_shares: dict[str, Annotated[float, Field(ge=0, le=1)]] = {}

    @classmethod
    def settings_customise_sources(
        cls, settings_cls: Any, init_settings: Any, env_settings: Any, *_: Any, **__: Any
    ) -> Any:
        return env_settings, init_settings

    @field_validator("sources", mode="before")
    @classmethod
    def _known_sources(cls, value: Any) -> Any:
        names = [name.strip().lower() for name in value.split(",") if name.strip()] if isinstance(value, str) else value
        if names is not None and (unknown := set(names) - {*SOURCE_NAMES, "none"}):
            raise ValueError(f"{', '.join(sorted(unknown))} is not one of {', '.join(SOURCE_NAMES)} or none")
        return names and [name for name in names if name != "none"]

    @field_validator("tso_shares")
    @classmethod
    def _alphabetical_borders(cls, shares: dict[str, float]) -> dict[str, float]:
        """`SK-HU = 0.6` gives Slovakia 60%, and is kept as `HU-SK = 0.4`."""
        ordered = {}
        for border, share in shares.items():
            if not re.fullmatch(r"\w+-\w+", border):
                raise ValueError(f"{border!r} is not a border such as CZ-SK")
            zones = border.upper().split("-")
            ordered["-".join(sorted(zones))] = share if zones == sorted(zones) else 1 - share
        return ordered

    def of(self, source: str) -> SourceSettings:
        settings: SourceSettings = getattr(self, source)
        return settings

    def secrets(self) -> list[str]:
        """Every value that must reach no log, message or stored file."""
        values = [value for part in (self, *map(self.of, SOURCE_NAMES)) for value in vars(part).values()]
        plain = [value.get_secret_value() for value in values if isinstance(value, SecretStr)]
        addresses = [*plain, *(value for value in values if isinstance(value, str))]
        return [*plain, *(match[1] for text in addresses if (match := re.match(r"\w+://[^:/@]*:(.+)@", text)))]


def load_settings(home: Home) -> Settings:
    try:
        content = home.settings_file.read_bytes() if home.settings_file.exists() else b""
        encoding = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
        return Settings(**tomllib.loads(content.decode(encoding, "replace")))
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{home.settings_file}: {error}.") from None
    except SettingsError as error:
        raise UsageError(f"A SPOTLAKE_ variable is wrong: {error}.") from None
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
        place = [str(part) for part in fault["loc"]]
        reason = (
            "there is no such setting"
            if fault["type"] == "extra_forbidden"
            else fault["msg"].removeprefix("Value error, ")
        )
        raise UsageError(
            f"The setting {'.'.join(place)} (in {home.settings_file}, or SPOTLAKE_{'_'.join(place).upper()}) "
            f"is wrong: {reason}."
        ) from None
