"""GME's API. Logins count against its quota like any call, so all workers share one token."""

import hmac
from datetime import date

from spotlake.home import Home
from spotlake.market.sessions import COUPLED_QUARTER_HOURS
from spotlake.publishers.gme.quota import lower_keys, read_report, values_in
from spotlake.transport.failures import HeldBack, SourceDown, SourceFailure
from spotlake.transport.http import request
from spotlake.transport.secrets import remember
from spotlake.transport.shared_state import SharedState
from spotlake.transport.source import Feed, Source

PATH = "/request/api/v1"


class GmeApi:
    def __init__(self, source: Source, home: Home) -> None:
        self._source = source
        self._kept = SharedState(home, f"token-{source.name}", is_private=True)

    def _account(self) -> dict[str, str | None]:
        own = self._source.own
        assert own.password
        return {"Login": own.username, "Password": own.password.get_secret_value()}

    def _seal(self, token: str) -> str:
        """Ties a token to its server and account, so that it goes nowhere else and a changed password is tried."""
        return hmac.digest(token.encode(), ascii((self._source.base_url, self._account())).encode(), "sha256").hex()

    def _kept_token(self) -> str | None:
        kept = self._kept.read()
        token = str(kept.get("token"))
        return token if kept.get("seal") == self._seal(token) else None

    def _forget(self, token: str) -> None:
        with self._kept.changing() as kept:
            if kept.get("token") == token:  # else another worker has logged in meanwhile
                kept.clear()

    def _log_in(self) -> str:
        source = self._source
        reply = lower_keys(request(source, "POST", f"{PATH}/Auth", json=self._account(), also_accept=[401]).content)
        if not reply.get("token"):
            reason = source.redact(str(reply.get("reason") or "no reason given"))
            raise SourceDown(f"it refused the login ({reason}); GME's passwords expire every six months")
        token = str(reply["token"])
        with self._kept.changing() as kept:
            kept.update(token=token, seal=self._seal(token))
        return token

    def _learn_quota(self, headers: dict[str, str]) -> None:
        """Advice only, so a failure to get it is none."""
        content = b""
        try:
            response = request(
                self._source, "GET", f"{PATH}/GetMyQuotas", headers=headers, also_accept=[401], retries=0
            )
            if response.status == 401:
                return
            content = response.content
        except HeldBack:
            raise
        except SourceFailure:
            pass
        self._source.limit.adopt(*read_report(content))

    def request_data(self, feed: Feed, first: date, last: date) -> bytes:
        source = self._source
        is_quarter_hourly = (feed.session, feed.name) == ("MGP", "ME_ZonalPrices") and first >= COUPLED_QUARTER_HOURS
        body = {
            "Platform": "PublicMarketResults",
            "Segment": feed.session,
            "DataName": feed.name,
            "IntervalStart": int(f"{first:%Y%m%d}"),
            "IntervalEnd": int(f"{last:%Y%m%d}"),
            "Attributes": {"GranularityType": "PT15"} if is_quarter_hourly else {},
        }
        # A token may lapse while a request waits its turn, even a fresh one.
        for _ in range(3):
            token = self._kept_token() or self._log_in()
            if token not in source.secrets:
                source.secrets.append(token)
                remember([token])
            headers = {"Authorization": f"Bearer {token}"}
            if source.limit.wants_report():
                self._learn_quota(headers)
            response = request(
                source,
                "POST",
                f"{PATH}/RequestData",
                json=body,
                headers=headers,
                also_accept=[401],
                count_values=values_in,
            )
            if response.status != 401:
                return response.content
            self._forget(token)
        raise SourceDown("it answered HTTP 401 to a fresh token")
