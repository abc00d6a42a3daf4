"""Energy-Charts and the ECB."""

import math
from datetime import date, timedelta

from spotlake.market import clock
from spotlake.market.zones import zone_named
from tests.support import open_data
from tests.support.services.counting import Counter


class EnergyCharts:
    def __init__(self, server):
        self.server, self.counter = server, Counter(60)
        self.has_zone = lambda zone: True

    def __call__(self, request):
        if self.counter.add() > 2 * self.server.haste:
            return self.server.refuse(request, (429, "", {"Retry-After": math.ceil(self.counter.seconds_left())}))
        name, days = request.query["bzn"], self.server.days(request.query["start"], request.query["end"])
        zone = zone_named(name)
        if zone in ("NORD", "CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD") and not name.startswith("IT-"):
            return 400, '"unknown bidding zone"'
        if not days or not self.has_zone(zone):
            return 404, "no content available"
        return 200, open_data.energycharts_json(days, zone)


def ecb(server, request):
    """Its history starts in 2024, which keeps it small. It has a rate on every weekday."""
    today = (clock.now() - timedelta(hours=15)).date()
    days = [day for day in server.days(date(2024, 1, 1), today) if day.weekday() < 5]
    name = request.path.removeprefix("/stats/eurofxref/eurofxref-")
    if name == "hist.zip":
        return 200, open_data.ecb_zip(days)
    oldest = {"hist-90d.xml": today - timedelta(89), "daily.xml": days[-1]}.get(name)
    return (200, open_data.ecb_xml([day for day in days if day >= oldest])) if oldest else (404, "")
