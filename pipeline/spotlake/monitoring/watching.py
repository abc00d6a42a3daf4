"""What every unattended run does: it notes how it ended, and sends the alerts. A session's look is no more."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime
from urllib.parse import quote

from spotlake.collecting.look import Look, look
from spotlake.errors import SpotlakeError, UsageError
from spotlake.home import Home
from spotlake.monitoring.alerts import tell
from spotlake.monitoring.channels import Alert, channels
from spotlake.monitoring.run_log import SETTINGS, record_failure, record_success
from spotlake.settings import Settings, alert_settings, load_settings

_LONGEST_REASON = 500


def failure_reason(error: BaseException | str, settings: Settings) -> str:
    text = str(error) if isinstance(error, SpotlakeError | str) else f"{type(error).__name__}: {error}"
    for secret in filter(None, settings.secrets()):
        text = text.replace(secret, "***").replace(quote(secret, safe=""), "***")
    return " ".join(text.split())[:_LONGEST_REASON]


def report_failure(home: Home, run: str, error: BaseException | str, settings: Settings | None = None) -> None:
    """Open the problem and tell it. This raises nothing that would hide the failure itself."""
    known = settings or alert_settings(home)
    try:
        record_failure(home, run, failure_reason(error, known))
        tell(home, known, are_settings_whole=settings is not None)
    except (OSError, SpotlakeError):
        # As on a full disk. With no record of what was told, it is told each time.
        lines = [f"The {run} run failed: {failure_reason(error, known)}", f"This could not be recorded in {home.path}."]
        for channel in channels(known):
            channel.send(Alert("spotlake: a run failed", lines, is_bad_news=True))


def run_settings(home: Home, read: Callable[[Home], Settings] = load_settings) -> Settings:
    """The settings of an unattended run. If they cannot be read, that is one problem for all runs."""
    try:
        settings = read(home)
    except UsageError as error:
        report_failure(home, SETTINGS, error)
        raise
    with suppress(OSError, SpotlakeError):
        record_success(home, SETTINGS)
    return settings


@contextmanager
def recorded(home: Home, run: str, settings: Settings) -> Iterator[None]:
    try:
        yield
        record_success(home, run)
    except Exception as error:
        report_failure(home, run, error, settings)
        raise


def watched_look(
    home: Home, settings: Settings, source: str, session: str, day: date, started: datetime, run: str
) -> Look:
    with recorded(home, f"{source} {session}", settings):
        found = look(home, settings, source, session, day, started, run)
    found.notes.extend(tell(home, settings))
    return found
