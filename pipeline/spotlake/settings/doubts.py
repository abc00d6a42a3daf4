"""Settings that can be read, but cannot do what was meant."""

import re
from collections.abc import Iterator
from urllib.parse import urlsplit

from spotlake.bundle import bundled
from spotlake.home import Home
from spotlake.market.coupling import COUPLED_BORDERS, border_name, is_border
from spotlake.market.sessions import calendar_sessions, publication_times, result_sessions
from spotlake.market.zones import zones
from spotlake.settings.model import SOURCE_NAMES, Settings
from spotlake.settings.spelling import nearest, nearest_scheme
from spotlake.settings.stated import PREFIX, known_names, variables

BACKUP_SCHEMES = ("s3", "gs", "az", "file")


def doubts(home: Home, settings: Settings) -> list[str]:
    of_values = (*_unknown_sessions(settings), *_unknown_borders(settings), *_addresses(settings))
    return [*_unknown_variables(), *of_values, *_unknown_suites(home)]


def _unknown_suites(home: Home) -> Iterator[str]:
    for path in sorted(home.expectations.glob("[!.]*.[jJ][sS][oO][nN]")):
        if path.name not in (known := [each.name for each in bundled("expectations").glob("*.json")]):
            yield f"{path} is not one of the suites, and has no effect{nearest(path.name, known)}."


def _unknown_variables() -> Iterator[str]:
    known = ["home", *known_names()]
    for name, variable in variables().items():
        if name not in (*known, *SOURCE_NAMES):
            meant = nearest(name, known).upper().replace("DID YOU MEAN ", f"did you mean {PREFIX}")
            yield f"The variable {variable} is not a setting, and has no effect{meant}."


def _unknown_sessions(settings: Settings) -> Iterator[str]:
    sources = sorted({source for source, _ in calendar_sessions()})
    for source, session, day in settings.not_traded:
        what = f"not_traded has no effect for {source} {session} {day}"
        if source.lower() not in sources:
            yield f"{what}: {source} is not a source{nearest(source, sources)}."
        elif session.upper() not in (own := result_sessions(source.lower())):
            meant = nearest(session, own) or f" (it has {', '.join(own)})"
            yield f"{what}: {session} is not a session of {source}{meant}."
        elif not publication_times(source.lower(), session.upper(), day):
            held = [each for each in own if publication_times(source.lower(), each, day)]
            yield f"{what}: the session did not exist on that day{nearest(session, held)}."


def _unknown_borders(settings: Settings) -> Iterator[str]:
    for border in settings.tso_shares:
        ends = border.split("-")
        if not (len(ends) == 2 and all(end in zones() for end in ends) and is_border(*ends)):
            known = [border_name(*pair) for pair in COUPLED_BORDERS]
            yield f"tso_shares names {border}, which is not a known border{nearest(border, known)}."


def _is_web_address(address: str) -> bool:
    try:
        parts = urlsplit(address)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0 and " " not in address
    except ValueError:
        return False


def _addresses(settings: Settings) -> Iterator[str]:
    for name, secret in (("webhook_url", settings.webhook_url), ("heartbeat_url", settings.heartbeat_url)):
        if secret and not _is_web_address(address := secret.get_secret_value().strip()):
            meant = nearest_scheme(address, ("https", "http"))
            yield f"{name} is not a web address, so it cannot be called (did you mean {meant}host/path?)."
    for number, secret in enumerate(settings.notify_urls, 1):
        if not re.match(r"\w+://\S", secret.get_secret_value()):
            yield f"Address {number} of notify_urls is not one of Apprise's, such as mailtos://user:password@host."
    scheme = re.match(r"(\w\w+):/(/?)", settings.backup_url or "")
    if scheme and not (scheme[1].lower() in BACKUP_SCHEMES and scheme[2]):
        meant = nearest_scheme(scheme[0], BACKUP_SCHEMES)
        yield f"backup_url is neither a folder nor a store's address (did you mean {meant}?)."
