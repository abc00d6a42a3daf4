"""The nightly DAG: the inbox, gaps, corrections to recent days, and upkeep."""

from airflow.sdk import DAG, CronTriggerTimetable, get_current_context, task

from spotlake.orchestration import manuals
from spotlake.orchestration.assets import announce_changes
from spotlake.orchestration.failures import failure_callback
from spotlake.orchestration.tasks import RETRIES, run_nightly

with DAG(
    dag_id="nightly",
    description="Loads the inbox, fills gaps, catches corrections and compacts",
    doc_md=manuals.NIGHTLY,
    schedule=CronTriggerTimetable("30 2 * * *", timezone="UTC"),  # UTC has no missing or repeated hour
    catchup=False,
    on_failure_callback=failure_callback("nightly"),
    max_active_runs=1,
    default_args=RETRIES,
    tags={"spotlake", "current"},
) as dag:

    @task
    def nightly() -> None:
        run_nightly(get_current_context())

    announce_changes(nightly())
