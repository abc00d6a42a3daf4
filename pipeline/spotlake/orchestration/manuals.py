"""What each DAG's page says about it."""

from datetime import date

from spotlake.market.sessions import SessionRule, rules_of

_SHARED = """
Each table that a run changes has its Asset `spotlake://tables/<table>` updated, with the days in the event.

**If a run has failed,** `spotlake health` says what is still wrong, and the runbook gives the cure.
"""

NIGHTLY = f"""### The nightly run

At 02:30 UTC it loads the inbox, asks for every watched day that is missing and for the recent days again, and
compacts the tables. It backs up if `backup_url` is set, sends the alerts that are due and calls `heartbeat_url`.
It fails while a watched day is late, rejected or incomplete.
{_SHARED}"""

BACKFILL = f"""### Load history

Trigger it with the first and the last delivery day. `plan` finds what is missing, and `download` has a task for each
source and year. After an interruption, trigger it again: what is loaded is not asked for twice.
{_SHARED}"""


def _era(rule: SessionRule) -> str:
    days = f"from {rule.first_day}" if rule.last_day == date.max else f"{rule.first_day} to {rule.last_day}"
    return f"| {days} | {rule.results_from} | {rule.results_due} | {rule.evidence} |"


def of_session(source: str, session: str) -> str:
    eras = rules_of(source, session)
    when = (
        "It runs once for each delivery day D, when results may be out, and looks until they are final."
        if eras[-1].last_day == date.max
        else f"The session ended on {eras[-1].last_day}, so it runs only when triggered or backfilled."
    )
    table = "\n".join(map(_era, eras))
    return f"""### {source.upper()} {session}

{when} A manual run takes `delivery_day`; a backfill's dates are delivery days.

| delivery days | first look (CET/CEST) | late after | these times are |
|---|---|---|---|
{table}
{_SHARED}"""
