"""GME's API: logging in, logging in again when the token lapses, and staying within the quota."""

import json
import time
from contextlib import suppress
from datetime import date
from typing import Any

import httpx

from spotlake.market.sessions import COUPLED_QUARTER_HOURS
from spotlake.transport.http import client, request
from spotlake.transport.source import Feed, Source, SourceDown

PATH = "/request/api/v1"


def _lower_keys(content: bytes) -> dict[str, Any]:
    """GME's guide and its service spell keys in different case."""
    with suppress(ValueError):
        fields = json.loads(content, object_hook=lambda pairs: {key.lower(): value for key, value in pairs.items()})
        return fields if isinstance(fields, dict) else {}
    return {}


class GmeApi:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._headers: dict[str, str] = {}

    def _log_in(self) -> None:
        source = self._source
        assert source.own.password
        account = {"Login": source.own.username, "Password": source.own.password.get_secret_value()}
        reply = _lower_keys(request(source, "POST", f"{PATH}/Auth", json=account, also_accept=[401]).content)
        if not reply.get("token"):
            reason = source.redact(str(reply.get("reason") or "no reason given"))
            raise SourceDown(f"it refused the login ({reason}); GME's passwords expire every six months")
        source.secrets.append(str(reply["token"]))
        is_first, self._headers = not self._headers, {"Authorization": f"Bearer {reply['token']}"}
        if is_first:
            quota = self._quota()
            allowed = _number(quota.get("limits"), "maxconnectionsperminute")
            source.limit.per_minute = min(source.limit.per_minute, int(allowed) or source.limit.per_minute)
            source.limit.pause(_until_quota_returns(quota))

    def _quota(self) -> dict[str, Any]:
        """Advice only, so a failure to get it is none."""
        with suppress(httpx.HTTPError), client(self._source.settings) as session:
            return _lower_keys(session.get(f"{self._source.base_url}{PATH}/GetMyQuotas", headers=self._headers).content)
        return {}

    def request_data(self, feed: Feed, first: date, last: date) -> bytes:
        is_quarter_hourly = (feed.session, feed.name) == ("MGP", "ME_ZonalPrices") and first >= COUPLED_QUARTER_HOURS
        body = {
            "Platform": "PublicMarketResults",
            "Segment": feed.session,
            "DataName": feed.name,
            "IntervalStart": int(f"{first:%Y%m%d}"),
            "IntervalEnd": int(f"{last:%Y%m%d}"),
            "Attributes": {"GranularityType": "PT15"} if is_quarter_hourly else {},
        }
        for has_lapsed in (False, True):
            if has_lapsed or not self._headers:
                self._log_in()
            response = request(
                self._source,
                "POST",
                f"{PATH}/RequestData",
                json=body,
                headers=self._headers,
                also_accept=[401],
                quota_pause=lambda: _until_quota_returns(self._quota()),
            )
            if response.status != 401:
                return response.content
        raise SourceDown("it answered HTTP 401 to a fresh token")


def _number(fields: Any, name: str) -> float:
    with suppress(TypeError, ValueError, KeyError):
        return float(fields[name])
    return 0


def _until_quota_returns(quota: dict[str, Any]) -> float:
    """Seconds to the end of the hour or minute whose quota is spent; 0 if none is."""
    for span, seconds in (("hour", 3600), ("minute", 60)):
        for counter in (f"connectionsper{span}", f"dataper{span}"):
            if 0 < _number(quota.get("limits"), f"max{counter}") <= _number(quota, counter):
                return seconds - time.time() % seconds
    return 0
