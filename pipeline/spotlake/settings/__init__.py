"""Settings, from the environment (SPOTLAKE_...) and from the home's spotlake.toml. The environment wins."""

import tomllib
from typing import Any

from pydantic import (
    Field,
    SecretStr,
    ValidationError,
    create_model,
    field_validator,
)
from pydantic_settings import BaseSettings, SettingsConfigDict, SettingsError

from spotlake.errors import UsageError
from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.publishers import services
from spotlake.settings.market import MarketSettings
from spotlake.transport.settings import DownloadSettings, SourceSettings

SOURCE_NAMES = tuple(services())


class Settings(BaseSettings, DownloadSettings, MarketSettings):
    model_config = SettingsConfigDict(
        env_prefix="SPOTLAKE_", env_nested_delimiter="_", env_nested_max_split=1, env_ignore_empty=True, extra="forbid"
    )

    webhook_url: SecretStr | None = None
    poll_seconds: float = Field(60, gt=0)
    patience_hours: float = Field(6, ge=0)
    minimum_wait_minutes: float = Field(10, ge=0)
    recent_days: int = Field(7, ge=1)
    grace_days: float = Field(7, ge=0)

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


_SOURCE_FIELDS: dict[str, Any] = dict.fromkeys(SOURCE_NAMES, (SourceSettings, SourceSettings()))
_WithSources = create_model("Settings", __base__=Settings, **_SOURCE_FIELDS)


def load_settings(home: Home) -> Settings:
    try:
        content = home.settings_file.read_bytes() if home.settings_file.exists() else b""
        encoding = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
        return _WithSources(**tomllib.loads(content.decode(encoding, "replace")))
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


def readable_settings(home: Home) -> Settings:
    """For a command that only reads. Whoever may not read spotlake.toml gets the copy that holds no secrets."""
    try:
        home.settings_file.open("rb").close()
    except PermissionError:
        return _WithSources(**read_json(home.shared_settings, {}).get("values", {}))
    except OSError:
        pass
    return load_settings(home)


def share_settings(home: Home) -> None:
    """Write down what the views and the days' states depend on, beside the tables and as readable as they are."""
    shared = {"sources", "recent_days", "offers", "zones", *MarketSettings.model_fields}
    values = load_settings(home).model_dump(mode="json", include=shared, exclude_defaults=True)
    write_json(home.shared_settings, {"digest": home.settings_digest(), "values": values})
