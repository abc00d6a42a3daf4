"""Loads Great Expectations, and the suite files: the home's own where it has one, else the one that ships."""

import gc
import json
import logging
import os
import re
import warnings
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from spotlake.bundle import bundled
from spotlake.errors import SpotlakeError
from spotlake.quality.lean_import import import_expectation, leaving_out_the_unused


@dataclass(frozen=True)
class Suite:
    path: Path
    expectations: list[Any]
    words: frozenset[str]
    """Every word in its arguments. Only the columns among them are handed to it, which keeps big batches quick."""
    verdicts: dict[str, dict[str, tuple[int, ...]]] = field(default_factory=dict)
    """For the rows of small frames, by their schema: the positions of the expectations that each has failed."""


@cache
def batch_definition() -> Any:
    """Import Great Expectations, which takes seconds, and set it up in memory with its analytics off."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with warnings.catch_warnings(action="ignore"), leaving_out_the_unused():
            import great_expectations as gx
            from great_expectations.data_context.types import base
    finally:
        gc.freeze()
        if was_collecting:
            gc.enable()
    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)
    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    return (
        context.data_sources.add_pandas("spotlake")
        .add_dataframe_asset("rows")
        .add_batch_definition_whole_dataframe("batch")
    )


def suite_files(own_folder: Path) -> list[Path]:
    """Those in force."""
    shipped = sorted(bundled("expectations").glob("*.json"))
    return [own if (own := own_folder / path.name).exists() else path for path in shipped]


def load_suite(name: str, own_folder: Path) -> Suite:
    path = next(path for path in suite_files(own_folder) if path.stem == name)
    return _parsed(path, path.read_bytes())


@lru_cache(maxsize=64)
def _parsed(path: Path, content: bytes) -> Suite:
    batch_definition()
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    try:
        entries = json.loads(content)["expectations"]
        for entry in entries:
            import_expectation(entry["type"])
        expectations = [
            ExpectationConfiguration(
                type=entry["type"],
                kwargs=entry["kwargs"],
                meta={**(entry.get("meta") or {}), "position": position},
                severity=entry.get("severity", "critical"),
            ).to_domain_obj()
            for position, entry in enumerate(entries)
        ]
    except Exception as error:  # Great Expectations raises many kinds for a wrong entry
        raise SpotlakeError(
            f"{path} is not a valid suite: {' '.join(str(error).split())}. Nothing was loaded."
        ) from None
    return Suite(path, expectations, frozenset(re.findall(r"\w+", json.dumps([entry["kwargs"] for entry in entries]))))
