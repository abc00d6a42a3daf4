"""A DAG for each session of the calendar, such as gme_mgp. It fires when the session publishes."""

from airflow.sdk import DAG, Param

from spotlake.market.sessions import calendar_sessions
from spotlake.orchestration.assets import announce_changes
from spotlake.orchestration.tasks import RETRIES, CollectResults
from spotlake.orchestration.timetable import SessionTimetable

for source, session in calendar_sessions():
    with DAG(
        dag_id=f"{source}_{session}".lower().replace("-", "_"),
        description=f"Collects {source.upper()}'s {session} results",
        schedule=SessionTimetable(source, session),
        catchup=False,
        default_args=RETRIES,
        params={
            "delivery_day": Param(
                None,
                type=["null", "string"],
                format="date",
                title="Delivery day",
                description="Empty: the latest published.",
            )
        },
        tags={"spotlake", source},
    ) as dag:
        announce_changes(CollectResults(task_id="collect", source=source, session=session))
    globals()[dag.dag_id] = dag
