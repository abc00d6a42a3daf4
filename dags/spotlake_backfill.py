"""The backfill DAG: a form, and a task for each source and year in which anything is missing."""

from airflow.sdk import DAG, Param, get_current_context, task

from spotlake.orchestration import manuals
from spotlake.orchestration.assets import announce_changes
from spotlake.orchestration.failures import failure_callback
from spotlake.orchestration.tasks import RETRIES, backfill_slots, plan_backfill, run_backfill
from spotlake.publishers import services

SOURCES = sorted(services())

with DAG(
    dag_id="backfill",
    description="Downloads and loads what is missing between two delivery days",
    doc_md=manuals.BACKFILL,
    schedule=None,
    on_failure_callback=failure_callback("backfill"),
    default_args=RETRIES,
    params={
        "from_day": Param(type="string", format="date", title="First delivery day"),
        "to_day": Param(type="string", format="date", title="Last delivery day"),
        "sources": Param(
            [], type=["null", "array"], examples=SOURCES, title="Sources", description="Empty: all set up."
        ),
        "sessions": Param(
            [], type=["null", "array"], title="Sessions", description="One a line, such as MGP. Empty: all."
        ),
        "refresh": Param(False, type="boolean", title="Ask again for days that are loaded"),
        "offers": Param(False, type="boolean", title="Also GME's public offers"),
    },
    tags={"spotlake", "current"},
) as dag:

    @task
    def plan() -> list[dict[str, str]]:
        return plan_backfill(get_current_context())

    @task(map_index_template="{{ window_label }}", max_active_tis_per_dag=backfill_slots())
    def download(window: dict[str, str]) -> None:
        run_backfill(get_current_context(), window)

    announce_changes(download.expand(window=plan()))
