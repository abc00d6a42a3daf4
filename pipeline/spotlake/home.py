"""The home folder: where things are in it, its format version, and its locks."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from spotlake.errors import SpotlakeError, UsageError
from spotlake.files import replacing

FORMAT_VERSION = 1


class Home:
    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self.path = Path(path or os.environ.get("SPOTLAKE_HOME") or "data").expanduser().resolve()
        self.inbox = self.path / "inbox"
        self.raw = self.path / "raw"
        self.tables = self.path / "tables"
        self.state = self.path / "state"
        self.scratch = self.state / "scratch"
        self.catalog = self.path / "spotlake.duckdb"
        self.settings_file = self.path / "spotlake.toml"
        self.expectations = self.path / "expectations"
        self._version_file = self.path / "FORMAT_VERSION"
        if self.path.exists() and not self.path.is_dir():
            raise UsageError(f"{self.path} is a file; the home must be a folder.")
        self._check_version()

    def exists(self) -> bool:
        return self._version_file.exists() or self.raw.exists()

    def create(self) -> None:
        for folder in (self.inbox, self.raw, self.tables, self.scratch):
            folder.mkdir(parents=True, exist_ok=True)
        if not self._version_file.exists():
            with replacing(self._version_file) as aside:
                aside.write_text(f"{FORMAT_VERSION}\n")

    def require(self) -> None:
        if not self.exists():
            raise SpotlakeError(
                f"Nothing has been loaded into {self.path}. Run `spotlake ingest` or `spotlake backfill`, "
                "or name another folder with --home or SPOTLAKE_HOME."
            )

    @contextmanager
    def lock(self, name: str, *, optional: bool = False) -> Iterator[None]:
        """Hold a lock that all processes on this home share. The system frees it if its holder dies.

        An `optional` lock is done without where the home is read-only.
        """
        from filelock import FileLock

        if optional and not os.access(self.path, os.W_OK):
            yield
            return
        self.state.mkdir(parents=True, exist_ok=True)
        with FileLock(self.state / f"{name}.lock"):
            yield

    def _check_version(self) -> None:
        try:
            written = self._version_file.read_text(errors="replace").strip()
        except FileNotFoundError:
            return
        if not written.isdecimal():
            raise SpotlakeError(f"{self._version_file} should hold a number, but holds {written[:20]!r}.")
        if int(written) > FORMAT_VERSION:
            raise SpotlakeError(
                f"{self.path} was written by a newer spotlake: its format version is {written}, and this release "
                f"reads up to {FORMAT_VERSION}. Upgrade spotlake. Nothing was changed."
            )
