"""Reports late and rejected days to a webhook, once each."""

from collections.abc import Iterable

import httpx

from spotlake.collecting.day_states import ALARMING, DayStatus
from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.settings import Settings
from spotlake.transport.http import client

_LINES_IN_TEXT = 20


def report_alarms(home: Home, settings: Settings, days: Iterable[DayStatus]) -> list[str]:
    """Gives a message if the webhook failed; those days are then sent with the next call. Its address is a secret."""
    alarms = {
        f"{day.source} {day.session} {day.delivery_day} is {day.state}": day for day in days if day.state in ALARMING
    }
    if not settings.webhook_url or not alarms:
        return []
    record = home.state / "reported.json"
    with home.lock("reported"):
        reported = set(read_json(record, []))
        fresh = {key: day for key, day in alarms.items() if key not in reported}
        if not fresh:
            return []
        lines = [f"{key}: {day.reason}" for key, day in fresh.items()]
        more = [f"and {len(lines) - _LINES_IN_TEXT} more"] * (len(lines) > _LINES_IN_TEXT)
        fields = ("source", "session", "delivery_day", "state", "reason")
        message = {
            "text": "\n".join(["spotlake:", *lines[:_LINES_IN_TEXT], *more]),
            "days": [{name: str(getattr(day, name)) for name in fields} for day in fresh.values()],
        }
        try:
            with client(settings) as session:
                response = session.post(settings.webhook_url.get_secret_value(), json=message, timeout=30)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            return [f"The webhook failed ({type(error).__name__})."]
        if not response.is_success:
            return [f"The webhook failed (HTTP {response.status_code})."]
        write_json(record, sorted(reported | fresh.keys()))
    return []
