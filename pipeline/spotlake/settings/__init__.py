"""Settings, from the environment (SPOTLAKE_...) and from the home's spotlake.toml. The environment wins."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from spotlake.errors import SpotlakeError, UsageError
from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.settings import stated
from spotlake.settings.doubts import doubts
from spotlake.settings.market import MarketSettings
from spotlake.settings.model import SOURCE_NAMES, Settings, WithSources, place_of
from spotlake.settings.spelling import nearest_scheme
from spotlake.settings.stated import Stated

__all__ = [
    "SOURCE_NAMES",
    "Settings",
    "alert_settings",
    "load_settings",
    "readable_settings",
    "settings_of",
    "share_settings",
    "statements",
]

_SHARED = {"sources", "recent_days", "offers", "zones", *MarketSettings.model_fields}
_FOR_ALERTS = ("webhook_url", "notify_urls", "heartbeat_url", "proxy", "ca_bundle")
_warned: set[tuple[Path, str]] = set()


def statements(home: Home, *, for_reading: bool = False) -> dict[str, Stated]:
    """What is not left at its default. A reader does without whatever they may not read."""
    try:
        found = stated.in_file(home, stated.parsed(home, stated.file_text(home)))
    except OSError as error:
        if not (for_reading and isinstance(error, PermissionError)):
            raise UsageError(f"{home.settings_file} cannot be read: {error.strerror}.") from None
        if not home.shared_settings.exists():
            _warn(home, f"{home.settings_file} may not be read, so the defaults apply until the next load.")
        found = stated.in_file(home, read_json(home.shared_settings, {}).get("values", {}), strict=False)
    for name, each in stated.in_environment().items():
        below = found[name].value if name in found else None
        if isinstance(below, dict) and isinstance(each.value, dict):
            each = Stated(name, below | each.value, f"{each.origin} and {found[name].origin}")
        found[name] = each
    for name, each in list(found.items()):
        try:
            found[name] = stated.read_secret(each)
        except OSError as error:
            if not (for_reading and isinstance(error, PermissionError)):
                raise UsageError(
                    f"The setting {name} is to come from {each.secret_file} (says {each.origin}), "
                    f"which cannot be read: {error.strerror}."
                ) from None
            del found[name]
    return found


def settings_of(home: Home, found: Mapping[str, Stated]) -> Settings:
    given: dict[str, Any] = {}
    for name, each in found.items():
        *source, own = place_of(name)
        (given.setdefault(source[0], {}) if source else given)[own] = each.value
    try:
        return WithSources(**given)
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
    place = [str(part) for part in fault["loc"]]
    name = next((each for each in ("_".join(place[:2]), *place[:1]) if each in found), "")
    reason, origin = fault["msg"].removeprefix("Value error, "), found[name].origin if name else "the settings"
    if place[1:] == ["url"] and "must be an address" in reason:
        reason += f" (did you mean {nearest_scheme(str(found[name].value), ('https', 'http', 'ftps', 'ftp'))}?)"
    where = home.settings_file if origin == home.settings_file.name else origin
    raise UsageError(f"The setting {'.'.join(place)} (in {where}) is wrong: {reason}.")


def _warn(home: Home, doubt: str) -> None:
    """A process gives each warning once, however often it reads the settings."""
    if (home.path, doubt) not in _warned:
        _warned.add((home.path, doubt))
        print(f"Warning: {doubt}", file=sys.stderr)


def _with_warnings(home: Home, settings: Settings) -> Settings:
    for doubt in doubts(home, settings):
        _warn(home, doubt)
    return settings


def load_settings(home: Home) -> Settings:
    return _with_warnings(home, settings_of(home, statements(home)))


def readable_settings(home: Home) -> Settings:
    """For a command that only reads. Whoever may not read spotlake.toml gets the copy that holds no secrets."""
    return _with_warnings(home, settings_of(home, statements(home, for_reading=True)))


def share_settings(home: Home) -> None:
    """Write down what the views and the days' states depend on, beside the tables and as readable as they are."""
    values = load_settings(home).model_dump(mode="json", include=_SHARED, exclude_defaults=True)
    shared = {"digest": home.settings_digest(), "values": values}
    with suppress(SpotlakeError):
        if read_json(home.shared_settings, None) == shared:
            return
    write_json(home.shared_settings, shared)


def alert_settings(home: Home) -> Settings:
    """Where to send alerts, as far as that can be made out even if the settings are broken."""
    with suppress(UsageError):
        return readable_settings(home)
    text = ""
    with suppress(OSError):
        text = stated.file_text(home)
    found, usable = stated.in_file(home, stated.salvaged(text), strict=False) | stated.in_environment(strict=False), {}
    for name in found.keys() & _FOR_ALERTS:
        with suppress(OSError, SpotlakeError):
            each = stated.read_secret(found[name])
            settings_of(home, {name: each})
            usable[name] = each
    return settings_of(home, usable)
