"""The settings written out without their secrets: as rows for `spotlake settings`, and as a file for a backup."""

import json
import os
import re
from dataclasses import dataclass
from datetime import date, time
from typing import Any

from spotlake.home import Home
from spotlake.publishers import services
from spotlake.settings import stated
from spotlake.settings.model import Settings, fields, is_secret, place_of, value_of
from spotlake.settings.stated import Stated

_MASK = "***"
_USER_AND_PASSWORD = re.compile(r"(?<=://).*@")
_SIGNED_QUERY = re.compile(r"(?i)([?&][^=&]*(?:sig|key|secret|token|password)[^=&]*=)[^&]*")


@dataclass(frozen=True)
class InForce:
    name: str
    value: str | None
    origin: str


def masked(address: str) -> str:
    return _SIGNED_QUERY.sub(rf"\1{_MASK}", _USER_AND_PASSWORD.sub(f"{_MASK}@", address))


def _toml(value: Any) -> str:
    match value:
        case date() | time():
            return value.isoformat()
        case list() | tuple():
            return f"[{', '.join(map(_toml, value))}]"
        case dict():
            return "{" + ", ".join(f"{_toml(key)} = {_toml(each)}" for key, each in value.items()) + "}"
        case bool() | int() | float():
            return json.dumps(value)
    return json.dumps(str(value), ensure_ascii=False)


def _shown(name: str, value: Any) -> str | None:
    if is_secret(name):
        return ", ".join([_MASK] * (len(value) if isinstance(value, list) else bool(value))) or None
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        return ",".join(value) or ("none" if name == "sources" else None)
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, list | dict | bool):
        return _toml(value) if value != {} else None
    return None if value is None else masked(str(value))


def in_force(home: Home, settings: Settings, found: dict[str, Stated], *, is_home_named: bool) -> list[InForce]:
    """A source's account is listed if it needs one or has been given one."""
    home_origin = "--home" if is_home_named else "SPOTLAKE_HOME" if os.environ.get("SPOTLAKE_HOME") else "default"
    rows = [InForce("home", str(home.path), home_origin)]
    for name in fields():
        value, (*source, own) = value_of(settings, name), place_of(name)
        if source and value is None:
            service = services()[source[0]]
            value = getattr(service, own, None)
            if value is None and own not in service.account:
                continue
        rows.append(InForce(name, _shown(name, value), found[name].origin if name in found else "default"))
    return rows


def without_secrets(home: Home) -> str | None:
    """spotlake.toml, written anew so that no comment carries a secret along.

    `backup_url` is left out as well: a home that is restored as a trial must not write to the backup.
    """
    if not home.settings_file.exists():
        return None
    kept, left_out = [], []
    for name, each in stated.in_file(home, stated.parsed(home, stated.file_text(home))).items():
        is_private = is_secret(name) or each.secret_file or name.endswith(("_username", "backup_url"))
        if is_private or masked(str(each.value)) != str(each.value):
            left_out.append(name)
        else:
            kept.append(f"{name} = {_toml(each.value)}\n")
    return f"# Left out of the backup, to be set again: {', '.join(left_out)}\n" * bool(left_out) + "".join(kept)
