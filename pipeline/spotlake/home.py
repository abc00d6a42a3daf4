"""The home folder: where things are in it, its format version, and its locks."""

import fcntl
import hashlib
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from spotlake.errors import SpotlakeError, UsageError
from spotlake.files import read_json, replacing

FORMAT_VERSION = 1
_SILENT_WAIT_SECONDS = 1


def _this_process() -> str:
    """Only the command's name is told: its arguments may hold a secret."""
    program = Path(sys.argv[0] if sys.argv else "")
    command = [word for word in sys.argv[1:4] if word.isalpha()][:1]
    what = " ".join([program.parent.name if program.stem == "__main__" else program.name, *command])
    if dag := os.environ.get("AIRFLOW_CTX_DAG_ID"):
        what = f"Airflow's run {dag}/{os.environ.get('AIRFLOW_CTX_DAG_RUN_ID')}"
    return f"{what} (process {os.getpid()} on {socket.gethostname()}, since {datetime.now(UTC):%Y-%m-%d %H:%M:%S}Z)"


class Home:
    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self.path = Path(path or os.environ.get("SPOTLAKE_HOME") or "data").expanduser().resolve()
        self.inbox = self.path / "inbox"
        self.raw = self.path / "raw"
        self.tables = self.path / "tables"
        self.state = self.path / "state"
        self.scratch = self.state / "scratch"
        self.known_files = self.state / "known"
        self.watched_since = self.state / "watched-since.json"
        """The first watched day of each source that `nightly` has asked, and of each session that starts earlier."""
        self.accepted = self.state / "accepted.json"
        """The kind of each accepted problem, by its key."""
        self.catalog = self.path / "spotlake.duckdb"
        self.settings_file = self.path / "spotlake.toml"
        self.shared_settings = self.tables / "settings.json"
        self.expectations = self.path / "expectations"
        self.airflow = self.path / "airflow"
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
            raise SpotlakeError(self.why_empty())

    def why_empty(self) -> str:
        return (
            f"Nothing has been loaded into {self.path}{', which does not exist' * (not self.path.exists())}. "
            "Run `spotlake ingest` or `spotlake backfill`, or name another folder with --home or SPOTLAKE_HOME."
        )

    def settings_digest(self) -> str:
        """Changes with spotlake.toml. Whoever may not read that gets the digest as of the last load."""
        try:
            return hashlib.sha256(self.settings_file.read_bytes()).hexdigest()[:16]
        except PermissionError:
            return str(read_json(self.shared_settings, {}).get("digest"))
        except (FileNotFoundError, IsADirectoryError):
            return ""

    @contextmanager
    def lock(self, name: str, *, optional: bool = False) -> Iterator[None]:
        """Hold a lock that all processes on this home share. The system frees it if its holder dies.

        An `optional` lock is done without where the home is read-only.
        """
        from filelock import FileLock, Timeout

        if optional and not os.access(self.path, os.W_OK):
            yield
            return
        self.state.mkdir(parents=True, exist_ok=True)
        lock, note = FileLock(self.state / f"{name}.lock"), self.state / f"{name}.holder"
        try:
            lock.acquire(timeout=_SILENT_WAIT_SECONDS)
        except Timeout:
            holder = self.holder_of(name) or "another process"
            print(f"Waiting for the {name} lock of {self.path}, held by {holder}.", file=sys.stderr, flush=True)
            lock.acquire()
        try:
            with suppress(OSError):  # a full disk is for the holder's own writes to report
                note.write_text(_this_process(), encoding="utf-8", errors="replace")
            yield
        finally:
            with suppress(OSError):
                note.unlink()
            lock.release()

    def holder_of(self, lock: str) -> str | None:
        """Who holds a lock, in words. None if it is free, or if its holder has not said."""
        return self._note_of(lock, is_held=True)

    def killed_holder_of(self, lock: str) -> str | None:
        """Who held a free lock last, if that process never gave it back itself."""
        return self._note_of(lock, is_held=False)

    def _note_of(self, lock: str, *, is_held: bool) -> str | None:
        with suppress(OSError), (self.state / f"{lock}.lock").open("rb") as stream:
            is_free = False
            with suppress(BlockingIOError):
                fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
                is_free = True
            if is_free != is_held:
                return (self.state / f"{lock}.holder").read_text(encoding="utf-8", errors="replace")
        return None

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
