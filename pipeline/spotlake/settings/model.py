"""Every setting, with its type and default."""

import re
from functools import cache
from typing import Annotated, Any, get_args

from pydantic import ConfigDict, Field, SecretStr, create_model, field_validator
from pydantic.fields import FieldInfo

from spotlake.publishers import services
from spotlake.settings.market import MarketSettings
from spotlake.settings.spelling import nearest
from spotlake.transport.settings import NOT_JSON, DownloadSettings, SourceSettings

SOURCE_NAMES = tuple(services())


class Settings(DownloadSettings, MarketSettings):
    model_config = ConfigDict(extra="forbid")

    webhook_url: SecretStr | None = None
    notify_urls: Annotated[list[SecretStr], NOT_JSON] = Field(default_factory=list)
    heartbeat_url: SecretStr | None = None
    backup_url: str | None = None
    poll_seconds: float = Field(60, gt=0)
    patience_hours: float = Field(6, ge=0)
    minimum_wait_minutes: float = Field(10, ge=0)
    recent_days: int = Field(7, ge=1)
    grace_days: float = Field(7, ge=0)
    airflow_history_days: float = Field(30, ge=2)

    def secrets(self) -> list[str]:
        return [*(address.get_secret_value() for address in self.notify_urls), *super().secrets()]

    @field_validator("sources", mode="before")
    @classmethod
    def _known_sources(cls, value: Any) -> Any:
        if not isinstance(value, str | list):
            return value
        names = [str(name).strip().lower() for name in (value.split(",") if isinstance(value, str) else value)]
        for name in sorted(set(names) - {*SOURCE_NAMES, "none", ""}):
            raise ValueError(f"{name} is not one of {', '.join(SOURCE_NAMES)} or none{nearest(name, SOURCE_NAMES)}")
        return [name for name in names if name in SOURCE_NAMES]

    @field_validator("notify_urls", mode="before")
    @classmethod
    def _several_addresses(cls, value: Any) -> Any:
        """One a line, or with commas or spaces between them. An address may itself hold commas."""
        if not isinstance(value, str):
            return value
        lines = (line.strip("[]\"', \t") for line in value.splitlines())
        parts = (re.split(r"""["']?[\s,]+["']?(?=\w+://)""", line) for line in lines if not line.startswith("#"))
        return [address for own in parts for address in own if address]


_SOURCE_FIELDS: dict[str, Any] = dict.fromkeys(SOURCE_NAMES, (SourceSettings, SourceSettings()))
WithSources = create_model("Settings", __base__=Settings, **_SOURCE_FIELDS)


@cache
def fields() -> dict[str, FieldInfo]:
    """By the name that follows SPOTLAKE_ in a variable, such as `gme_username`."""
    own = SourceSettings.model_fields.items()
    return Settings.model_fields | {f"{source}_{name}": field for source in SOURCE_NAMES for name, field in own}


@cache
def is_secret(name: str) -> bool:
    return SecretStr in get_args(fields()[name].annotation)


def place_of(name: str) -> tuple[str, ...]:
    """Where a setting is in the model: `gme_username` is `username` in `gme`."""
    return (name,) if name in Settings.model_fields else tuple(name.split("_", 1))


def value_of(settings: Settings, name: str) -> Any:
    *source, own = place_of(name)
    return getattr(settings.of(source[0]) if source else settings, own)
