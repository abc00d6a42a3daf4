"""A small record that all workers on a home share, such as a source's recent requests."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from spotlake.files import replacing
from spotlake.home import Home


class SharedState:
    """What belongs to an account `is_private`: only the owner may read it, and backups leave its folder out."""

    def __init__(self, home: Home, name: str, *, is_private: bool = False) -> None:
        self._home, self._name, self._is_private = home, name, is_private
        self._path = (home.state / "private" if is_private else home.state) / f"{name}.json"

    def read(self) -> dict[str, Any]:
        """A record that is lost or damaged starts afresh: it only saves requests."""
        try:
            record = json.loads(self._path.read_bytes())
        except (FileNotFoundError, ValueError):
            return {}
        return record if isinstance(record, dict) else {}

    @contextmanager
    def changing(self) -> Iterator[dict[str, Any]]:
        with self._home.lock(self._name):
            record = self.read()
            yield record
            self._path.parent.mkdir(0o700 if self._is_private else 0o777, exist_ok=True)
            with replacing(self._path) as aside:
                aside.touch(0o600 if self._is_private else 0o666)
                aside.write_text(json.dumps(record, separators=(",", ":")), encoding="ascii")
