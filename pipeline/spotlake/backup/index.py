"""backup.json: what a backup holds. It is written last, so an interrupted backup is the one before it."""

import hashlib
import io
import json
from dataclasses import asdict, dataclass, field

from spotlake.backup.targets import Target
from spotlake.errors import SpotlakeError
from spotlake.home import FORMAT_VERSION

NAME = "backup.json"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


@dataclass(frozen=True)
class Index:
    format_version: int = FORMAT_VERSION
    made_at: str | None = None
    """None until the first backup has ended."""
    receipts: list[str] = field(default_factory=list)
    """The digest of each receipt. An archived file's name is its hash."""
    own_files: dict[str, str] = field(default_factory=dict)
    """The text of the settings, the suites and the records, by their paths in the home."""

    @classmethod
    def read(cls, target: Target) -> "Index | None":
        if (content := target.read(NAME)) is None:
            return None
        try:
            stored = json.loads(content)
            if stored["index"]["format_version"] > FORMAT_VERSION:
                raise SpotlakeError(f"The backup in {target.name} was made by a newer spotlake. Upgrade spotlake.")
            if stored["digest"] == digest(json.dumps(stored["index"]).encode()):
                return cls(**stored["index"])
        except (ValueError, KeyError, TypeError):
            pass
        raise SpotlakeError(f"{target.name}/{NAME} is damaged. Nothing was changed.")

    def write(self, target: Target) -> None:
        stored = {"digest": digest(json.dumps(asdict(self)).encode()), "index": asdict(self)}
        target.write(NAME, io.BytesIO(json.dumps(stored).encode()))
