import json
from datetime import timedelta

from tests.support import publications as made
from tests.support.services.counting import Counter

PASSWORD = "secret-password-9876"


class Gme:
    def __init__(self, server):
        self.server = server
        self.limits = {"ConnectionsPerMinute": 10, "ConnectionsPerHour": 100, "DataPerMinute": 2_250_000}
        self.counters = {name: Counter(3600 if "Hour" in name else 60) for name in self.limits}
        self.refusal = (429, "")
        self.is_published = lambda session, day: True
        self.token_uses, self.logins, self._uses_left = 10**9, 0, 0

    def __call__(self, request):
        used = {name: counter.add("Data" not in name) for name, counter in self.counters.items()}
        if any(used[name] > most * self.server.haste for name, most in self.limits.items()):
            return self.server.refuse(request, self.refusal)
        if request.path.endswith("Auth"):
            if json.loads(request.body) != {"Login": "someone", "Password": PASSWORD}:
                return 401, json.dumps({"success": False, "token": "", "reason": "Invalid user"})
            self.logins, self._uses_left = self.logins + 1, self.token_uses
            return 200, json.dumps({"success": True, "token": f"session-token-{self.logins}", "reason": None})
        if request.headers["Authorization"] != f"Bearer session-token-{self.logins}" or not self._uses_left:
            return 401, ""
        if request.path.endswith("GetMyQuotas"):
            began = self.counters["ConnectionsPerHour"].began.astimezone(made.ROME).replace(tzinfo=None)
            limits = {f"Max{name}": most * self.server.haste for name, most in self.limits.items()}
            return 200, json.dumps({**used, "lastModifiedHour": began.isoformat(), "limits": limits})
        self._uses_left -= 1
        return 200, self.data(json.loads(request.body))

    def data(self, asked):
        session, days = asked["Segment"], self.server.days(asked["IntervalStart"], asked["IntervalEnd"])
        days = [day for day in days if self.is_published(session, day + timedelta(session == "MPEG"))]
        if asked["Attributes"] and str(asked["IntervalStart"]) < "20251001":
            days = []
        if asked["DataName"] == "Offers_PublicDomain":
            return made.gme_reply(members={"offers.xml": made.gme_xml("OfferteOperatori", [made.gme_offer(days[0])])})
        records = [record for day in days for record in _records(asked["DataName"], session, day)]
        self.counters["DataPerMinute"].add(sum(map(len, records)))
        return made.gme_reply(records)


def _records(name, session, day):
    if name == "ME_MPEGResults":
        return [{"Date": f"{day:%Y%m%d}", "Product": f"BL-{day + timedelta(1)}", "Profile": "BSLD", "RefPrice": "0.25"}]
    fields = {
        "ME_ZonalPrices": ["Price"],
        "ME_ZonalVolumes": ["Purchased", "Sold"],
        "ME_Demand": ["Demand"],
        "ME_ForecastDemand": ["Volumes"],
        "ME_ConventionalPrices": ["Price"],
        "ME_Transits": ["Transit"],
        "ME_TransmissionLimits": ["MaxTransmissionLimitFrom", "MaxTransmissionLimitTo"],
        "ME_XBIDResults": ["Purchased", "LastHourPrice"],
    }.get(name, ["VolumesPurchased", "AverageSellingPrice"])
    zones = made.ITALY[name != "ME_ZonalPrices" or session != "MGP" :]
    records = made.gme_records(
        day, fields, session=session, zones=zones[:1] if "Transi" in name or "Transm" in name else zones
    )
    for record in records:
        if "Transi" in name or "Transm" in name:
            record |= {"From": record.pop("Zone"), "To": "CNOR"}
        if name == "ME_MBResults":
            record["ServiceType"] = "TT"
    return records
