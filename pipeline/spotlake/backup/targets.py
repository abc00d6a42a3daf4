"""Where a backup lives: a folder, or a prefix in S3, Google Cloud Storage or Azure, through pyarrow's file systems."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

import pyarrow as pa
from pyarrow import fs

from spotlake.errors import SpotlakeError, UsageError
from spotlake.files import replacing
from spotlake.settings.doubts import BACKUP_SCHEMES
from spotlake.settings.listing import masked
from spotlake.settings.spelling import nearest_scheme

_CHUNK = 1 << 20


def copy(source: IO[bytes], destination: IO[bytes]) -> str:
    """Gives the hash of what was copied."""
    digest = hashlib.sha256()
    while chunk := source.read(_CHUNK):
        digest.update(chunk)
        destination.write(chunk)
    return digest.hexdigest()


def _variable(*names: str) -> str | None:
    return next(filter(None, map(os.environ.get, names)), None)


def _s3(address: str) -> tuple[Any, str]:
    """Told no region, pyarrow would ask Amazon for it, even of a bucket elsewhere."""
    parts = urlsplit(address)
    query = dict(parse_qsl(parts.query))
    if (endpoint := _variable("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL")) and "endpoint_override" not in query:
        query["endpoint_override"] = endpoint
    if region := _variable("AWS_REGION", "AWS_DEFAULT_REGION") or ("endpoint_override" in query and "us-east-1"):
        query.setdefault("region", region)
    return fs.FileSystem.from_uri(parts._replace(query=urlencode(query), path=parts.path.replace(" ", "%20")).geturl())


def _azure(address: str) -> tuple[Any, str]:
    account = _variable("AZURE_STORAGE_ACCOUNT_NAME", "AZURE_STORAGE_ACCOUNT")
    if not account:
        raise UsageError("For az://CONTAINER/PATH, set AZURE_STORAGE_ACCOUNT_NAME.")
    key, token = _variable("AZURE_STORAGE_ACCOUNT_KEY", "AZURE_STORAGE_KEY"), _variable("AZURE_STORAGE_SAS_TOKEN")
    parts = urlsplit(address)
    return fs.AzureFileSystem(account, key, sas_token=None if key else token), parts.netloc + unquote(parts.path)


class Target:
    """Names in it have `/` between their parts."""

    def __init__(self, address: str, base: Path = Path()) -> None:
        """A relative folder is taken from `base`."""
        self._address, self.name = address, masked(address)
        self.folder: Path | None = None
        written = re.match(r"(\w\w+):/(/?)", address)
        scheme = written[1].lower() if written else "file"
        if not address.strip() or scheme not in BACKUP_SCHEMES or (written and scheme != "file" and not written[2]):
            meant = nearest_scheme(address, BACKUP_SCHEMES)
            raise UsageError(
                f"{self.name!r} is not a folder, nor an s3://, gs:// or az:// address (did you mean {meant}?)."
            )
        if scheme == "file":
            self.folder = (base / Path(unquote(urlsplit(address).path) if written else address).expanduser()).resolve()
            self._system, self._root, self.name = fs.LocalFileSystem(), str(self.folder), str(self.folder)
            return
        with self._errors():
            opened = {"s3": _s3, "gs": fs.FileSystem.from_uri, "az": _azure}[scheme](scheme + address[len(scheme) :])
        self._system, self._root = opened[0], opened[1].strip("/")
        if not self._root:
            raise UsageError(f"{self.name} names no bucket.")

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, pa.ArrowException) as error:
            cause = masked(str(error).replace(self._address, self.name)).rstrip(".")
            raise SpotlakeError(f"{self.name}: {cause}.") from None

    def sizes(self, folder: str) -> dict[str, int]:
        """Of every file below a folder."""
        selector = fs.FileSelector(f"{self._root}/{folder}", allow_not_found=True, recursive=True)
        with self._errors():
            found = self._system.get_file_info(selector)
        return {each.path.removeprefix(f"{self._root}/"): each.size for each in found if each.is_file}

    def has(self, name: str) -> bool:
        with self._errors():
            return bool(self._system.get_file_info(f"{self._root}/{name}").type != fs.FileType.NotFound)

    @contextmanager
    def reading(self, name: str) -> Iterator[IO[bytes] | None]:
        """Gives None if there is no such file."""
        with self._errors():
            try:
                stream = self._system.open_input_stream(f"{self._root}/{name}", compression=None)
            except FileNotFoundError:
                yield None
                return
            with stream:
                yield stream

    def read(self, name: str) -> bytes | None:
        with self.reading(name) as stream:
            return None if stream is None else stream.read()

    def write(self, name: str, source: IO[bytes]) -> None:
        """An object appears when it is complete; a folder's file is renamed into place."""
        with self._errors():
            if self.folder:
                with replacing(self.folder / name) as aside, aside.open("wb") as stream:
                    copy(source, stream)
            else:
                with self._system.open_output_stream(f"{self._root}/{name}", compression=None) as stream:
                    copy(source, stream)
