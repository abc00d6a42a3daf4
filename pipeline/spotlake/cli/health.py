"""`health`."""

import os
from collections.abc import Sequence
from contextlib import nullcontext
from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from spotlake.cli.options import Format, FromOption, HomeOption, SessionOption, SourceOption, ToOption, examples, names
from spotlake.cli.printing import counted, print_rows, say
from spotlake.collecting.selection import Selection
from spotlake.errors import UsageError
from spotlake.home import Home

if TYPE_CHECKING:
    from spotlake.monitoring.health import Verdict
    from spotlake.monitoring.problems import Problem

commands = typer.Typer()


class HealthFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    PROMETHEUS = "prometheus"


def _what_option(flag: str, help: str) -> object:
    return typer.Option(flag, metavar="WHAT", help=help, show_default=False)


@commands.command(
    short_help="List the open problems, and tell of them.",
    epilog=examples(
        "health",
        "health --accept 2024-06-26 --source gme --session MI-A1",
        "health --accept not_understood",
        "health --test-alert",
    ),
)
def health(
    accept: Annotated[
        str | None, _what_option("--accept", "Close those of a kind, a day or a file's name; or all.")
    ] = None,
    reopen: Annotated[str | None, _what_option("--reopen", "Take back an acceptance.")] = None,
    accepted: Annotated[bool, typer.Option("--accepted", help="List the accepted problems instead.")] = False,
    first: FromOption = None,
    last: ToOption = None,
    source: SourceOption = None,
    session: SessionOption = None,
    test_alert: Annotated[bool, typer.Option("--test-alert", help="Try every alert address, and no more.")] = False,
    no_alerts: Annotated[bool, typer.Option("--no-alerts", help="Only look; send nothing.")] = False,
    format: Annotated[HealthFormat, typer.Option(help="How to print them.", case_sensitive=False)] = HealthFormat.TABLE,
    home: HomeOption = None,
) -> None:
    """List the open problems, and send the alerts that are due. Exit with 1 if there is any problem.

    --from, --to, --source and --session narrow what is listed, accepted or reopened.
    """
    from spotlake.monitoring import health as job
    from spotlake.monitoring.alerts import tell_verdict
    from spotlake.settings import alert_settings

    own = Home(home)
    if test_alert:
        raise typer.Exit(not _try_alerts(own, format))
    own.require()
    selection = Selection(first or date.min, last or date.max, names(source), names(session, upper=True))
    tells = not no_alerts and os.access(own.state if own.state.exists() else own.path, os.W_OK)
    with own.lock("alerts") if tells or accept or reopen else nullcontext():
        found = job.verdict(own)
        if accept:
            job.accept(own, chosen := _chosen(found.open, accept, selection, "open"))
            say(f"Accepted {counted(len(chosen), 'problem')}. `spotlake health --accepted` lists them.")
        if reopen:
            job.reopen(own, {each.key for each in _chosen(found.accepted, reopen, selection, "accepted")})
        found = job.verdict(own) if accept or reopen else found
        say(*(tell_verdict(own, alert_settings(own), found) if tells else ()))
    found.open, found.accepted = (_selected(each, selection) for each in (found.open, found.accepted))
    _print(own, found, format, accepted)
    raise typer.Exit(bool(found.open) and not (accept or reopen or accepted))


def _selected(problems: Sequence["Problem"], selection: Selection) -> list["Problem"]:
    return [each for each in problems if selection.holds(each.source, each.session, each.delivery_day)]


def _chosen(problems: Sequence["Problem"], what: str, selection: Selection, state: str) -> list["Problem"]:
    if not (chosen := [each for each in _selected(problems, selection) if each.is_meant_by(what)]):
        raise UsageError(
            f"No {state} problem goes by {what!r}. Give a kind, a delivery day, a file's name or `all`, "
            f"as `spotlake health{' --accepted' * (state == 'accepted')}` lists them."
        )
    return chosen


def _print(home: Home, found: "Verdict", format: HealthFormat, accepted: bool) -> None:
    from spotlake.monitoring.metrics import prometheus_lines
    from spotlake.monitoring.problems import COLUMNS

    problems = found.accepted if accepted else found.open
    if format == HealthFormat.PROMETHEUS:
        print(*prometheus_lines(home, found), sep="\n")
    elif problems or format != HealthFormat.TABLE:
        print_rows(COLUMNS, ([getattr(each, name) for name in COLUMNS] for each in problems), Format(format))
    elif accepted:
        print("No problem has been accepted.")
    else:
        print("No open problems." + f" {len(found.accepted):,} accepted." * bool(found.accepted))


def _try_alerts(home: Home, format: HealthFormat) -> bool:
    from spotlake.monitoring.channels import Alert, beat, channels
    from spotlake.settings import load_settings

    settings = load_settings(home)
    alert = Alert("spotlake: a test", [f"Alerts from {home.path} arrive here."], is_bad_news=False)
    failures = {channel.name: channel.send(alert) for channel in channels(settings)}
    failures |= {"heartbeat": beat(settings)} if settings.heartbeat_url else {}
    if not failures:
        raise UsageError("There is nothing to try: set webhook_url, notify_urls or heartbeat_url.")
    rows = ((name, f"failed ({cause})" if cause else "sent") for name, cause in failures.items())
    print_rows(["channel", "outcome"], rows, Format.TABLE if format == HealthFormat.PROMETHEUS else Format(format))
    return not any(failures.values())
