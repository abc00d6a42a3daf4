"""Imports Great Expectations without its connectors, its pages and the expectations that no suite names.

They are over half of its import, and the gate only ever hands it a pandas frame. A notebook or a user's Airflow may
have other uses for it, so this is done only in spotlake's own processes, and only with a release that it was tried on.
"""

import importlib.util
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from importlib.metadata import version
from types import ModuleType

_TRIED_ON = "1.25."
_OPTIONAL = re.compile(r"sqlalchemy|boto3|botocore|psycopg2|pyspark|snowflake|azure|google|IPython")
"""It takes these for not installed, as they often are."""
_UNUSED = re.compile(
    r"altair|great_expectations\.(render\.view\.view|expectations\.core\.expect_\w+|datasource\.fluent\."
    r"(fabric|data_asset\.path\.(spark|pandas)\.\w+|(?!(pandas|invalid|sql)_datasource)\w+_datasource))"
)

_is_own_process = False


def claim_process() -> None:
    global _is_own_process
    _is_own_process = True


class _Placeholder(ModuleType):
    """Its names are only needed to be imported, and to annotate with."""

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        setattr(self, name, kind := type(name, (), {}))
        return kind


class _Finder:
    def __init__(self, wanted: str | None) -> None:
        self._wanted = wanted

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if _OPTIONAL.fullmatch(name):
            raise ModuleNotFoundError(name, name=name)
        is_unused = name != self._wanted and _UNUSED.fullmatch(name)
        return ModuleSpec(name, self) if is_unused else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Placeholder(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass


@contextmanager
def leaving_out_the_unused(but: str | None = None) -> Iterator[None]:
    _import_on_first_use("scipy.stats")  # for tests that no shipped suite uses
    if not _is_own_process or not version("great_expectations").startswith(_TRIED_ON):
        yield
        return
    sys.meta_path.insert(0, finder := _Finder(but))
    try:
        yield
    finally:
        sys.meta_path.remove(finder)


def import_expectation(kind: str) -> None:
    """Each has a module of its name, and registers itself."""
    name = f"great_expectations.expectations.core.{kind}"
    if isinstance(sys.modules.get(name), _Placeholder):
        del sys.modules[name]
        with leaving_out_the_unused(but=name):
            importlib.import_module(name)


def _import_on_first_use(name: str) -> None:
    spec = None if name in sys.modules else importlib.util.find_spec(name)
    if spec and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        sys.modules[name] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        package, _, attribute = name.rpartition(".")
        setattr(sys.modules[package], attribute, module)
