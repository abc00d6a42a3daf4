from datetime import UTC, datetime, timedelta

from spotlake.market import clock
from spotlake.market.zones import zone_of_eic
from tests.support import publications as made
from tests.support.services.counting import Counter

TOKEN = "secret-token-0123456789"


class Entsoe:
    def __init__(self, server):
        self.server, self.counter = server, Counter(60)
        self.longest_days = {"A44": 365, "A09": 28, "A31": 365, "A61": 365}
        self.most_series, self.per_minute, self.banned_until = 100, 400, None
        self.prices = lambda day, zone: made.curve(day, zone=zone)

    def __call__(self, request):
        query, kind = request.query, request.query["documentType"]
        if request.headers["SECURITY_TOKEN"] != TOKEN:
            return 401, f"<html><body>Unauthorized: {request.headers['SECURITY_TOKEN']}</body></html>"
        if self.counter.add() > self.per_minute * self.server.haste:
            self.banned_until = clock.now() + timedelta(minutes=10)
        if self.banned_until and clock.now() < self.banned_until:
            return self.server.refuse(request, (429, ""))
        start, end = (
            datetime.strptime(query[name], "%Y%m%d%H%M").replace(tzinfo=UTC) for name in ("periodStart", "periodEnd")
        )
        if end - start > timedelta(self.longest_days[kind]):
            allowed = f"P{self.longest_days[kind]}D"
            return self._refuse(request, f"The time interval is larger than maximum allowed period '{allowed}'")
        days = self.server.days(start.astimezone(made.ROME).date(), end.astimezone(made.ROME).date() - timedelta(1))
        if not days or kind == "A61":
            return 200, made.entsoe_acknowledgement()
        if kind == "A44" and "offset" in query:
            days = days[int(query["offset"]) :][: self.most_series]
        elif len(days) > self.most_series:
            return self._refuse(request, f"The number of instances ({len(days)}) exceeds the allowed maximum")
        field, zone = "price.amount" if kind == "A44" else "quantity", query["in_Domain"]
        series = [
            made.entsoe_day(day, self.prices(day, zone_of_eic(zone)), field=field, zone=zone, out=query["out_Domain"])
            for day in days
        ]
        return 200, made.entsoe_document(*series, kind=kind) if series else made.entsoe_acknowledgement()

    def _refuse(self, request, words):
        return self.server.refuse(request, (400, made.entsoe_acknowledgement(words)))
