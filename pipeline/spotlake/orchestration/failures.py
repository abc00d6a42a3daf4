"""Makes every failed run a problem of `spotlake health`, exactly once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from airflow.sdk.exceptions import AirflowFailException, AirflowSkipException

from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.orchestration.context import run_label


def _attempt(context: Any) -> str:
    """A run that is cleared may fail again, for another cause."""
    return f"{run_label(context)}/{getattr(context.get('dag_run'), 'clear_number', 0)}"


@contextmanager
def explained(home: Home, context: Any, run: str) -> Iterator[None]:
    """A late day or a broken setting is a problem already. Anything unforeseen becomes one, under the name `run`."""
    from spotlake.monitoring.run_log import has_failed, record_explained
    from spotlake.monitoring.watching import report_failure

    try:
        yield
    except AirflowSkipException:
        raise
    except Exception as error:
        with suppress(OSError, SpotlakeError):
            if not isinstance(error, AirflowFailException | SpotlakeError) and not has_failed(home, run):
                report_failure(home, run, error)
            record_explained(home, _attempt(context))
        raise


def failure_callback(run: str) -> Callable[[Any], None]:
    """For a DAG. `run` is its name in `spotlake health`. It catches the tasks that could not speak for themselves."""

    def report_unexplained_failure(context: Any) -> None:
        from spotlake.monitoring.run_log import is_explained
        from spotlake.monitoring.watching import report_failure

        home = Home()
        if home.exists() and not is_explained(home, _attempt(context)):
            reason = f"a task of {run_label(context)} was killed, ran out of memory or did not start. See its log."
            report_failure(home, run, reason)

    return report_unexplained_failure
