"""GME's report of an account's quota, and what a reply takes from it."""

import base64
import io
import json
import zipfile
import zlib
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from spotlake.market import clock
from spotlake.transport.allowance import Allowance

_COUNTERS = ("connectionsperminute", "connectionsperhour", "dataperminute", "dataperhour")
_COUNTED_BYTES = 64 << 20
_XML_BYTES_A_VALUE = 40
_EMPTY_REPLY_BYTES = 1000
_NO_ZIP = (ValueError, TypeError, KeyError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error)


def lower_keys(content: bytes) -> dict[str, Any]:
    """GME's guide and its service spell keys in different case."""
    with suppress(ValueError, RecursionError):
        fields = json.loads(content, object_hook=lambda pairs: {key.lower(): value for key, value in pairs.items()})
        return fields if isinstance(fields, dict) else {}
    return {}


def _count(fields: Any, name: str) -> int | None:
    with suppress(TypeError, ValueError, KeyError, OverflowError):
        return max(int(float(fields[name])), 0) or None
    return None


def _hour_from(stamp: object) -> float | None:
    """The stamp may name no time zone, but only one of UTC and Italian time can put it within the last hour."""
    with suppress(ValueError):
        moment, now = datetime.fromisoformat(str(stamp)), clock.now().timestamp()
        readings = [moment] if moment.tzinfo else [moment.replace(tzinfo=zone) for zone in (UTC, clock.MARKET_ZONE)]
        return next((min(at, now) for each in readings if now - 3600 < (at := each.timestamp()) < now + 60), None)
    return None


def read_report(content: bytes) -> tuple[Allowance, Allowance, float | None]:
    """The limits, what has been used of them, and when the hour began."""
    report = lower_keys(content)
    limits = Allowance(*(_count(report.get("limits"), f"max{name}") for name in _COUNTERS))
    return limits, Allowance(*(_count(report, name) for name in _COUNTERS)), _hour_from(report.get("lastmodifiedhour"))


def _packed(content: bytes) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(base64.b64decode(lower_keys(content)["contentresponse"])))


def is_empty(content: bytes) -> bool:
    """A zip of an empty list. A waiting session gets many, and none is worth archiving or a reading process."""
    with suppress(*_NO_ZIP):
        if len(content) < _EMPTY_REPLY_BYTES:
            packed = _packed(content)
            return [b"".join(packed.read(name).split()) for name in packed.namelist()] == [b"[]"]
    return False


def values_in(content: bytes) -> int:
    """Rows times fields, by which GME measures a reply. For the large files of offers it is an estimate."""
    with suppress(*_NO_ZIP):
        packed = _packed(content)
        return sum(
            packed.read(member).count(b'":')
            if member.filename.endswith(".json") and member.file_size < _COUNTED_BYTES
            else member.file_size // _XML_BYTES_A_VALUE
            for member in packed.infolist()
        )
    return 0
