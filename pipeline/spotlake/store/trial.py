"""A home whose tables can be changed without a trace."""

import copy
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from spotlake.home import Home
from spotlake.store.manifest import Manifest, file_path


@contextmanager
def trial_home(home: Home, manifest: Manifest) -> Iterator[Home]:
    """It has the manifest's files, and the real home's archive, settings and suites. New files are temporary."""
    with tempfile.TemporaryDirectory(prefix="spotlake-") as folder:
        trial = copy.copy(home)
        trial.tables = trial.scratch = Path(folder) / home.tables.name  # the views look for it by that name
        trial.tables.mkdir()
        for table, files in manifest.files.items():
            (trial.tables / table).mkdir()
            for file in files:
                file_path(trial, table, file).symlink_to(file_path(home, table, file))
        yield trial
