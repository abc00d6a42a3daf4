"""Opens zips, zips in zips, gzip and wrapped replies, within the limits. No member is written under its own name."""

import calendar
import gzip
import hashlib
import io
import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from spotlake import limits
from spotlake.parsing.document import HEAD_BYTES, Document, Hints, Reader, too_large
from spotlake.parsing.publication_order import in_publication_order
from spotlake.parsing.refusals import NoResults, Refusal, Unreadable

_LITTER = {".ds_store", "thumbs.db", "desktop.ini", "__macosx", ".gitkeep", ".spotlight-v100", ".trashes"}
_ZIP_ERRORS = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_IN_MEMORY_BYTES = 32 * limits.MB


@dataclass
class Member:
    """A file that holds no other files, or why one could not be opened."""

    name: str
    sha256: str
    content: Document | Refusal


def is_litter(path: str) -> bool:
    parts = path.replace("\\", "/").split("/")
    return any(part.lower() in _LITTER or part.startswith(("._", "~$", ".~lock.")) for part in parts)


def members_of(archive: zipfile.ZipFile, packed: int, readers: Sequence[Reader] | None) -> list[zipfile.ZipInfo] | None:
    """A zip's files in the order of publication, or without `readers` in that of their names. None for a workbook."""
    if not _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
        return None
    members = [info for info in archive.infolist() if not info.filename.endswith("/") and not is_litter(info.filename)]
    _check_zip(members, packed)
    if readers is None:
        return sorted(members, key=lambda info: info.filename)
    return in_publication_order(members, readers, lambda info: info.filename, _changed_at, archive.open)


def _changed_at(member: zipfile.ZipInfo) -> float:
    year, month, *rest = member.date_time
    return calendar.timegm((year, min(max(month, 1), 12), *rest))


def _check_zip(members: list[zipfile.ZipInfo], packed: int) -> None:
    unpacked = sum(info.file_size for info in members)
    if len(members) > limits.ZIP_MEMBERS:
        raise Unreadable(f"the zip has {len(members):,} members, and the limit is {limits.ZIP_MEMBERS:,}.")
    if unpacked > limits.UNPACKED_BYTES:
        raise Unreadable(f"unpacked, {too_large(unpacked, limits.UNPACKED_BYTES)}")
    _check_ratio(unpacked, packed)


def _check_ratio(unpacked: int, packed: int) -> None:
    if unpacked > max(limits.RATIO_FREE_BYTES, limits.PACKING_RATIO * packed):
        raise Unreadable(
            f"it unpacks to {limits.megabytes(unpacked)} or more; the limit is {limits.PACKING_RATIO} times its size."
        )


class Unpacker:
    """Walks one received file. Each Document can be read until the next member is asked for."""

    def __init__(self, readers: Sequence[Reader], hints: Hints, scratch: Path, *, by_name: bool = False) -> None:
        self._by_name = by_name
        self._readers = readers
        self._hints = hints
        self._scratch = scratch
        self._packed = self._unpacked = self._members = 0

    def unpack(self, path: Path, name: str, sha256: str, part: tuple[int, int] | None = None) -> Iterator[Member]:
        """`part` takes only that slice of a large zip's members."""
        self._packed = path.stat().st_size
        with path.open("rb") as stream:
            try:
                yield from self._walk(Document(name, stream, self._packed, self._hints), sha256, 0, part)
            except _PastLimit as refusal:
                yield Member(name, sha256, Unreadable(str(refusal)))

    def _walk(
        self, document: Document, sha256: str, depth: int, part: tuple[int, int] | None = None
    ) -> Iterator[Member]:
        try:
            inner = self._inner_files(document)
            if inner is not None and depth >= limits.NESTING:
                raise Unreadable(f"it is packed more than {limits.NESTING} deep, which is the limit. Unpack it first.")
        except Refusal as refusal:
            yield Member(document.name, sha256, refusal)
            return
        if inner is None:
            yield Member(document.name, sha256, document)
            return
        for name, opener in inner[slice(*part)] if part else inner:
            with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES, dir=str(self._scratch)) as copy:
                try:
                    digest = self._extract(opener, copy)
                except Refusal as refusal:
                    yield Member(name, hashlib.sha256(f"{sha256}/{name}".encode()).hexdigest(), refusal)
                    continue
                size = copy.tell()
                copy.seek(0)
                yield from self._walk(Document(name, copy, size, self._hints), digest, depth + 1)

    def _inner_files(self, document: Document) -> list[tuple[str, Callable[[], IO[bytes]]]] | None:
        if document.head.startswith(b"\x1f\x8b"):
            return [(document.name.removesuffix(".gz"), partial(_gunzip, document.open()))]
        if document.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            stream, size = document.open(), document.size
        elif document.syntax == "json" and (packed := self._unwrapped(document)) is not None:
            stream, size = io.BytesIO(packed), len(packed)
        else:
            return None
        try:
            archive = zipfile.ZipFile(stream)
        except (*_ZIP_ERRORS, OSError) as error:
            raise Unreadable(f"the zip is broken or cut short ({error}). Download it again.") from None
        members = members_of(archive, size, None if self._by_name else self._readers)
        if members is None:
            return None
        if not members:
            raise NoResults("the zip holds no files.")
        return [(f"{document.name}/{info.filename}", partial(archive.open, info)) for info in members]

    def _unwrapped(self, document: Document) -> bytes | None:
        contents = (reader.wrapper.unwrap(document) for reader in self._readers if reader.wrapper)
        return next((content for content in contents if content is not None), None)

    def _is_streamed(self, head: bytes) -> bool:
        return any(reader.streams(head) for reader in self._readers if reader.streams)

    def _extract(self, opener: Callable[[], IO[bytes]], target: IO[bytes]) -> str:
        digest, size, limit = hashlib.sha256(), 0, limits.PARSED_BYTES
        self._members += 1
        if self._members > limits.ZIP_MEMBERS:
            raise _PastLimit(f"it holds more than {limits.ZIP_MEMBERS:,} files, which is the limit.")
        for chunk in _chunks(opener):
            if not size and (chunk.startswith(b"PK") or self._is_streamed(chunk[:HEAD_BYTES])):
                limit = limits.FILE_BYTES
            size += len(chunk)
            self._count(len(chunk))
            if size > limit:
                raise Unreadable(f"it unpacks to more than {limits.megabytes(limit)}, the limit for such a file.")
            digest.update(chunk)
            target.write(chunk)
        return digest.hexdigest()

    def _count(self, size: int) -> None:
        self._unpacked += size
        try:
            _check_ratio(self._unpacked, self._packed)
        except Unreadable as refusal:
            raise _PastLimit(str(refusal)) from None
        if self._unpacked > limits.UNPACKED_BYTES:
            raise _PastLimit(f"unpacked, {too_large(self._unpacked, limits.UNPACKED_BYTES)}")


class _PastLimit(Exception):
    """Ends the whole file, where a Refusal ends one member."""


def _gunzip(stream: IO[bytes]) -> IO[bytes]:
    return gzip.open(stream)  # type: ignore[return-value]


def _chunks(opener: Callable[[], IO[bytes]]) -> Iterator[bytes]:
    try:
        with opener() as stream:
            while chunk := stream.read(limits.MB):
                yield chunk
    except (*_ZIP_ERRORS, OSError) as error:
        raise Unreadable(f"it cannot be unpacked ({error}). Download it again.") from None
