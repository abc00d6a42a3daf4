"""The ways by which an alert leaves: the webhook, Apprise's services and the heartbeat. Their addresses are secrets."""

import hashlib
import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import httpx

from spotlake.errors import SpotlakeError
from spotlake.settings import Settings
from spotlake.settings.spelling import nearest_scheme
from spotlake.transport.http import client

_SECONDS = 30


@dataclass(frozen=True)
class Alert:
    title: str
    lines: list[str]
    is_bad_news: bool
    details: dict[str, Any] = field(default_factory=dict)
    """What the webhook's JSON has besides `text`."""


@dataclass(frozen=True)
class Channel:
    name: str
    key: str
    """Stands for the address in the record of what was told."""
    send: Callable[[Alert], str | None]
    """Gives the cause if it failed."""


def channels(settings: Settings) -> list[Channel]:
    def channel(name: str, address: str, send: Callable[[Settings, str, Alert], str | None]) -> Channel:
        key = hashlib.sha256(address.strip().encode(errors="replace")).hexdigest()[:12]
        return Channel(name, key, partial(send, settings, address.strip()))

    found = [channel("webhook", settings.webhook_url.get_secret_value(), _post)] if settings.webhook_url else []
    for number, secret in enumerate(settings.notify_urls, 1):
        scheme = re.match(r"(\w+)://", address := secret.get_secret_value())
        found.append(
            channel(f"address {number} of notify_urls" + (f" ({scheme[1]})" if scheme else ""), address, _notify)
        )
    return found


def beat(settings: Settings) -> str | None:
    """Calls the heartbeat's address, if there is one. Gives the cause if that failed."""
    url = settings.heartbeat_url
    return _call(settings, "GET", url.get_secret_value().strip(), follow_redirects=True) if url else None


@contextmanager
def _unlogged(library: str) -> Iterator[None]:
    """These libraries log the addresses that they call."""
    logger = logging.getLogger(library)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


def _call(settings: Settings, method: str, address: str, **arguments: Any) -> str | None:
    try:
        with _unlogged("httpx"), client(settings) as session:
            response = session.request(method, address, timeout=_SECONDS, **arguments)
    except SpotlakeError as error:
        return str(error).rstrip(".")
    except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
        return type(error).__name__
    return None if response.is_success else f"HTTP {response.status_code}"


def _post(settings: Settings, address: str, alert: Alert) -> str | None:
    text = "\n".join([alert.title, *alert.lines])
    return _call(settings, "POST", address, json={"text": text, "days": [], **alert.details})


def _notify(_: Settings, address: str, alert: Alert) -> str | None:
    import apprise

    with _unlogged("apprise"):
        service = apprise.Apprise(asset=apprise.AppriseAsset(async_mode=False))
        if not service.add(address):
            return "Apprise cannot use it"
        kind = apprise.NotifyType.FAILURE if alert.is_bad_news else apprise.NotifyType.SUCCESS
        was_sent = service.notify("\n".join(alert.lines), alert.title, kind, apprise.NotifyFormat.TEXT)
    return None if was_sent else "the service did not take it"


def unusable_addresses(settings: Settings) -> Iterator[str]:
    """Apprise is slow to import, so this is not among the doubts that every command has."""
    for number, secret in enumerate(settings.notify_urls, 1):
        import apprise

        with _unlogged("apprise"):
            if "://" not in (address := secret.get_secret_value()) or apprise.Apprise().add(address):
                continue
        schemes = sorted(apprise.manager_plugins.NotificationManager().schemas())
        is_known = address.partition("://")[0].lower() in schemes
        meant = "" if is_known else f" (did you mean {nearest_scheme(address, ['mailtos', *schemes])}?)"
        yield f"Address {number} of notify_urls is not one that Apprise can use{meant}."
