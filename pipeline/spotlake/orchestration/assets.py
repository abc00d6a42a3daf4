"""An Asset for each table, updated by the runs that change it."""

import logging
from typing import Any

from airflow.sdk import Asset, AssetAlias, get_current_context, task

from spotlake.home import Home
from spotlake.orchestration.context import run_label

log = logging.getLogger(__name__)

TABLES = AssetAlias("spotlake_tables", group="spotlake")
"""A task's outlet: which tables it changes is known only once it has run."""
FIRST_RESULTS = "first_results"
_ANNOUNCED = "announced_until"


def table_asset(table: str) -> Asset:
    return Asset(name=f"spotlake_{table}", uri=f"spotlake://tables/{table}", group="spotlake")


def announce(context: Any, after_sequence: int = 0) -> None:
    """Update the Assets of what this run has changed. Airflow records that when the task succeeds."""
    from spotlake.loading.run_changes import changes_by

    changes = changes_by(Home(), run_label(context), after_sequence)
    for each in changes:
        days = {"first_day": each.first_day, "last_day": each.last_day}
        extra = {name: day and str(day) for name, day in days.items()} | {"is_provisional": each.is_provisional}
        context["outlet_events"][TABLES].add(table_asset(each.table), extra=extra)
    if changes:
        context["ti"].xcom_push(_ANNOUNCED, max(each.sequence for each in changes))
    log.info("Assets updated: %s.", ", ".join(table_asset(each.table).name for each in changes) or "none")


def announce_changes(after: Any) -> None:
    """Follow a task with the Assets' updates.

    As a teardown it also follows a failure, which may have loaded something, and does not hide that failure.
    """

    @task(outlets=[TABLES])
    def update_assets() -> None:
        from spotlake.monitoring.watching import recorded, run_settings

        context, home = get_current_context(), Home()
        with recorded(home, "update_assets", run_settings(home)):
            announce(context, context["ti"].xcom_pull(task_ids=FIRST_RESULTS, key=_ANNOUNCED) or 0)

    after >> update_assets().as_teardown()
