"""Runs spotlake's commands on a scratch home, as a user would."""

import contextlib
import io
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from spotlake.cli.main import run
from spotlake.home import Home
from spotlake.store import catalog

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared"
SAMPLES = SHARED / "samples"
SPOTLAKE = [sys.executable, "-m", "spotlake"]


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    def ok(self):
        assert self.code == 0, self.err
        return self

    def refused(self, *words, code=1):
        assert self.code == code, self.out + self.err
        assert "Traceback" not in self.err
        for word in words:
            assert word in self.err, self.err
        return self


class Driver:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.home = self.folder / "home"

    def run(self, *arguments):
        out, err = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            code = run([*map(str, arguments), "--home", str(self.home)])
        return Outcome(code, out.getvalue(), err.getvalue())

    def start(self, *arguments, program=SPOTLAKE, **options):
        """The command as a process of its own."""
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "cwd": ROOT, **options}
        environment = {**os.environ, "SPOTLAKE_HOME": str(self.home), **options.pop("env", {})}
        return subprocess.Popen([*program, *map(str, arguments)], env=environment, **options)

    def run_apart(self, *arguments, **options):
        return finish(self.start(*arguments, **options))

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--format", "json").out)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def load(self, content, *flags, name="file.dat"):
        return self.run("ingest", self.write(name, content), *flags)

    @contextlib.contextmanager
    def _connected(self):
        home = Home(self.home)
        with contextlib.ExitStack() as held:
            yield held.enter_context(catalog.current(home)) or held.enter_context(catalog.connect(home))

    def rows(self, sql):
        with self._connected() as connection:
            return connection.execute(sql).fetchall()

    def tables(self, *queries):
        """For comparing many rows."""
        with self._connected() as connection:
            return [connection.sql(sql).to_arrow_table() for sql in queries]

    def one(self, sql):
        (row,) = self.rows(sql)
        return row[0] if len(row) == 1 else row

    def column(self, sql):
        return [value for (value,) in self.rows(sql)]

    def states(self, first, last, *flags):
        return [row["state"] for row in self.json("status", "--from", first, "--to", last, *flags)]

    def warnings(self):
        return set(self.column("SELECT check_name FROM checks WHERE severity = 'warning'"))


def finish(process, seconds=300):
    out, err = process.communicate(timeout=seconds)
    return Outcome(process.returncode, out, err)


def wait_for(condition, what, seconds=240, pause=0.5):
    give_up = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < give_up, f"gave up waiting for {what}"
        time.sleep(pause)
    return result
