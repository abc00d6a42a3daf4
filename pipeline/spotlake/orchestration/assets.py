"""An Asset for each table, updated by the runs that change it."""

from typing import Any

from airflow.providers.standard.operators.empty import EmptyOperator
from airflow.sdk import Asset, get_current_context, task

from spotlake.home import Home
from spotlake.model.results import RESULTS
from spotlake.orchestration.context import run_label


def table_asset(table: str) -> Asset:
    return Asset(name=f"spotlake_{table}", uri=f"spotlake://tables/{table}", group="spotlake")


def announce_changes(after: Any) -> None:
    """Follow a task with the Assets' updates. They also happen if it fails, as it may have loaded something."""

    @task.branch(trigger_rule="all_done")
    def changed_tables() -> list[str]:
        from spotlake.loading.run_changes import tables_changed_by

        return [f"updated_{table}" for table in tables_changed_by(Home(), run_label(get_current_context()))]

    updates = [EmptyOperator(task_id=f"updated_{table}", outlets=[table_asset(table)]) for table in RESULTS]
    after >> changed_tables() >> updates
    after >> EmptyOperator(task_id="finished")  # a last task that fails the run when `after` has failed
