"""Finds dags/, sql/, expectations/ and examples/: at the root of a checkout, inside it in a wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def bundled(folder: str) -> Path:
    inside = _PACKAGE / "bundled" / folder
    return inside if inside.is_dir() else _PACKAGE.parents[1] / folder
