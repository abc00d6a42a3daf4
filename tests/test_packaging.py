import compileall
import os
import re
import subprocess
import sys
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from spotlake.loading.formats import READERS
from tests.support.driver import ROOT


@pytest.mark.slow
def test_the_wheel_alone_runs_the_demo(lake):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", lake.folder],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(lake.folder.glob("*.whl"))) as wheel:
        wheel.extractall(lake.folder / "site")
    compileall.compile_dir(lake.folder / "site", quiet=1)  # as pip does
    installed = {"cwd": lake.folder, "env": {"PYTHONPATH": os.fspath(lake.folder / "site")}}
    assert lake.run_apart("airflow", "--dags-folder", **installed).ok().out.strip() == str(
        lake.folder / "site/spotlake/bundled/dags"
    )
    assert (lake.folder / "site/spotlake/bundled/dags/spotlake_sessions.py").exists()
    assert "245 loaded" in lake.run_apart("demo", **installed).ok().out


def test_the_lock_satisfies_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    locked = dict(re.findall(r"(?m)^([\w.-]+)==([^\s;]+)", (ROOT / "requirements.txt").read_text()))
    for line in [
        *project["dependencies"],
        *(each for extra in project["optional-dependencies"].values() for each in extra),
    ]:
        wanted = Requirement(line)
        assert locked[canonicalize_name(wanted.name)] in wanted.specifier, "run `make lock`"


def test_the_docs_list_every_format_and_name_only_files_that_exist():
    formats = (ROOT / "docs/formats.md").read_text()
    assert [reader.format for reader in READERS if reader.format not in formats] == []
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        text = page.read_text()
        named = [
            ROOT / path for path in re.findall(r"`((?:pipeline|spotlake|tests|sql|dags|expectations)/[\w/.-]+)`", text)
        ]
        linked = [page.parent / path for path in re.findall(r"\]\((?!https?:)([^)#]+)", text)]
        assert [path for path in named + linked if not path.exists()] == [], page
