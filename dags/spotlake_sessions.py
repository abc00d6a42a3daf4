"""A DAG for each session of the calendar, such as gme_mgp. It fires when the session publishes."""

from datetime import date

from airflow.sdk import DAG, Param

from spotlake.market.sessions import calendar_sessions, rules_of
from spotlake.orchestration import manuals
from spotlake.orchestration.assets import announce_changes
from spotlake.orchestration.failures import failure_callback
from spotlake.orchestration.tasks import RETRIES, AwaitFirstResults, CollectResults
from spotlake.orchestration.timetable import SessionTimetable

for source, session in calendar_sessions():
    eras = rules_of(source, session)
    with DAG(
        dag_id=f"{source}_{session}".lower().replace("-", "_"),
        description=f"Collects {source.upper()}'s {session} results",
        doc_md=manuals.of_session(source, session),
        schedule=SessionTimetable(source, session),
        catchup=False,
        on_failure_callback=failure_callback(f"{source} {session}"),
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
        tags={"spotlake", source, "current" if eras[-1].last_day == date.max else "ended"},
    ) as dag:
        collect = CollectResults(task_id="collect", source=source, session=session)
        if session == "DAM" or any(era.provisional for era in eras):  # a DAM's files say whether they are final
            AwaitFirstResults(source=source, session=session) >> collect
        announce_changes(collect)
    globals()[dag.dag_id] = dag
