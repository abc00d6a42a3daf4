"""What the environment and spotlake.toml state, by each setting's name and with where it was said."""

import json
import os
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_origin

from spotlake.errors import UsageError
from spotlake.home import Home
from spotlake.settings.model import SOURCE_NAMES, fields, is_secret
from spotlake.settings.spelling import nearest
from spotlake.transport.settings import NOT_JSON

PREFIX = "SPOTLAKE_"
_FROM_FILE = "_file"


@dataclass(frozen=True)
class Stated:
    name: str
    value: Any
    origin: str
    secret_file: Path | None = None
    """The file that holds the value, which has not been read yet."""


def known_names() -> list[str]:
    with_files = [name for name in fields() if is_secret(name) or name.endswith(("_username", "backup_url"))]
    return [*fields(), *(name + _FROM_FILE for name in with_files)]


def _stated(name: str, value: Any, origin: str, folder: Path) -> Stated:
    if name in fields():
        return Stated(name, value, origin)
    return Stated(name.removesuffix(_FROM_FILE), None, origin, folder / Path(str(value)).expanduser())


def _text(content: bytes) -> str:
    return content.decode("utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig", "replace")


def read_secret(stated: Stated) -> Stated:
    """Raises OSError. Only the line ends are taken off, since a password may end in a space."""
    if stated.secret_file is None:
        return stated
    value = _text(stated.secret_file.read_bytes()).strip("\r\n")
    return Stated(stated.name, value, f"{stated.origin} ({stated.secret_file})")


def file_text(home: Home) -> str:
    """Raises OSError."""
    try:
        return _text(home.settings_file.read_bytes())
    except FileNotFoundError:
        return ""


def parsed(home: Home, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{home.settings_file}: {error}.") from None


def salvaged(text: str) -> dict[str, Any]:
    """Whichever keys can be read of a file that is not valid TOML, in whatever table they stand."""
    found: dict[str, Any] = {}
    lines = text.splitlines()
    for first in (at for at, line in enumerate(lines) if "=" in line):
        for end in range(first + 1, min(first + 30, len(lines)) + 1):
            with suppress(tomllib.TOMLDecodeError):
                found |= tomllib.loads("\n".join(lines[first:end]))
                break
    return found


def _flat(table: Mapping[str, Any]) -> Iterator[tuple[str, str, Any]]:
    """Each key as it is written, the setting that it names, and its value."""
    for key, value in table.items():
        name = key.lower().removeprefix(PREFIX.lower())
        if name in SOURCE_NAMES and isinstance(value, dict):
            yield from ((f"{key}.{own}", f"{name}_{own.lower()}", each) for own, each in value.items())
        else:
            yield key, name, value


def in_file(home: Home, table: Mapping[str, Any], *, strict: bool = True) -> dict[str, Stated]:
    found: dict[str, Stated] = {}
    for written, name, value in _flat(table):
        if name in known_names():
            stated = _stated(name, value, home.settings_file.name, home.path)
            if stated.name in found and strict:
                raise UsageError(f"The setting {stated.name} is given twice in {home.settings_file}.")
            found[stated.name] = stated
        elif strict:
            below = written.partition(".")[2].lower()
            meant = nearest(name, [*known_names(), *SOURCE_NAMES])
            advice = f" (put {below} above the first [table])" if below in known_names() else meant
            raise UsageError(
                f"The setting {written} in {home.settings_file} is wrong: there is no such setting{advice}."
            )
    return found


def variables() -> dict[str, str]:
    """The names of the SPOTLAKE_ variables that are not empty, by the setting that each would be."""
    own = (name for name, value in os.environ.items() if name.upper().startswith(PREFIX) and value)
    return {name[len(PREFIX) :].lower(): name for name in sorted(own)}


def _decoded(name: str, variable: str) -> Any:
    """A list or a table is written in JSON, unless the setting has a spelling of its own."""
    field = fields().get(name)
    is_json = field and get_origin(field.annotation) in (list, dict) and NOT_JSON not in field.metadata
    try:
        return json.loads(os.environ[variable]) if is_json or name in SOURCE_NAMES else os.environ[variable]
    except ValueError:
        raise UsageError(f"The variable {variable} is wrong: it must be written in JSON.") from None


def in_environment(*, strict: bool = True) -> dict[str, Stated]:
    found: dict[str, Stated] = {}
    for key, variable in variables().items():
        try:
            table = {key: _decoded(key, variable)}
        except UsageError:
            if strict:
                raise
            continue
        for _, name, value in _flat(table):
            if name in known_names():
                stated = _stated(name, value, variable, Path.cwd() if name not in fields() else Path())
                if strict and stated.secret_file and stated.name in found:
                    raise UsageError(f"Both {found[stated.name].origin} and {variable} are set. Keep one.")
                found[stated.name] = stated
    return found
