"""One loopback server that speaks all six HTTP protocols, under the publishers' own paths and with their limits."""

import json
import re
import threading
import time
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from spotlake.market.zones import zone_of_eic
from tests.support import publications as made

TOKEN, PASSWORD = "secret-token-0123456789", "secret-password-9876"


@dataclass
class Request:
    source: str
    path: str
    query: dict
    headers: object
    body: bytes
    at: float


class Exchanges:
    """`script` holds replies, or functions of the request, that come before the regular ones."""

    def __init__(self, tls=None):
        self.requests, self.script, self.broken = [], [], {}
        self.has_day = lambda day: True
        self.okte = made.okte_records
        self.quota = {"Limits": {"MaxConnectionsPerMinute": 100000}}
        self.logins = 0
        self.token_uses = 10**9
        self._uses_left = 0
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _handler(self))
        self._server.handle_error = lambda *_: None
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def environment(self):
        names = ("GME", "OTE", "OKTE", "HUPX", "OPCOM", "ENTSOE")
        return {
            **{f"SPOTLAKE_{name}_URL": self.url for name in names},
            **{f"SPOTLAKE_{name}_REQUESTS_PER_MINUTE": "100000" for name in names},
            "SPOTLAKE_SOURCES": "okte",
            "SPOTLAKE_RETRY_SECONDS": "0.01",
            "SPOTLAKE_GME_USERNAME": "someone",
            "SPOTLAKE_GME_PASSWORD": PASSWORD,
            "SPOTLAKE_ENTSOE_TOKEN": TOKEN,
        }

    def serve_okte_samples(self, samples):
        by_day = {}
        for path in sorted(samples.glob("okte/DAM_results_202?.json")):
            for record in json.loads(path.read_bytes()):
                by_day.setdefault(record["deliveryDay"], []).append(record)
        self.okte = lambda day: by_day.get(str(day), [])

    def okte_spans(self):
        return [
            (each.query["deliveryDayFrom"], each.query["deliveryDayTo"])
            for each in self.requests
            if each.source == "okte"
        ]

    def answer(self, request):
        self.requests.append(request)
        if request.source == "hook":
            return self.broken.get("hook", (200, ""))
        if self.script:
            step = self.script.pop(0)
            if reply := step(request) if callable(step) else step:
                return reply
        return self.broken.get(request.source) or getattr(self, f"_{request.source}")(request)

    def _days(self, first, last):
        return [
            day for day in made.days(date.fromisoformat(str(first)), date.fromisoformat(str(last))) if self.has_day(day)
        ]

    def _okte(self, request):
        days = self._days(request.query["deliveryDayFrom"], request.query["deliveryDayTo"])
        return 200, json.dumps([record for day in days for record in self.okte(day)])

    def _ote(self, request):
        body = request.body.decode()
        operation = re.search(r"<(GetDam\w+)", body)[1]
        assert request.headers["SOAPAction"] == f'"http://www.ote-cr.cz/schema/service/public/{operation}"'
        days = self._days(*re.findall(r"Date>([\d-]+)<", body))[:31]
        items = [
            item
            for day in days
            if (made.minutes_on(day) == 15) == ("Period" in operation)
            for item in made.ote_items(day)
        ]
        for item in items:
            if "Period" not in operation and "<InEur>true" not in body:
                item["Price"] *= 25
            if operation == "GetDamAllE":
                item |= {
                    "PriceCZ": item.pop("Price"),
                    "VolumeCZ": item.pop("Volume"),
                    "FlowCZSK": 310.5,
                    "FlowSKCR": 0.0,
                }
        return 200, made.ote_soap(items, operation)

    def _hupx(self, request):
        days = self._days(*re.findall(r"te__([\d-]+)", request.query["filter"]))
        wanted = 15 if request.path.endswith("15min") else 60
        records = [record for day in days if made.minutes_on(day) == wanted for record in made.hupx_records(day)]
        start = int(request.query.get("start", 0))
        following = f"https://labs.invalid{request.path}?filter={request.query['filter']}&start={start + 70}"
        return 200, json.dumps(
            {"data": records[start : start + 70], "nextPage": following if start + 70 < len(records) else None}
        )

    def _opcom(self, request):
        if "python" in request.headers["User-Agent"] or "Cookie" in request.headers:
            return 403, "Forbidden"
        *_, day, month, year, language = request.path.split("/")
        day, headers = date(int(year), int(month), int(day)), {"Set-Cookie": "visit=1", "Content-Type": "text/html"}
        if not self.has_day(day):
            return 200, "", headers
        return (
            200,
            made.opcom_coupling(day) if "Market" in request.path else made.opcom_report(day, language == "en"),
            headers,
        )

    def _entsoe(self, request):
        query, kind = request.query, request.query["documentType"]
        if request.headers["SECURITY_TOKEN"] != TOKEN:
            return 401, f"<html><body>Unauthorized: {request.headers['SECURITY_TOKEN']}</body></html>"
        start, end = (
            datetime.strptime(query[name], "%Y%m%d%H%M").replace(tzinfo=UTC) for name in ("periodStart", "periodEnd")
        )
        if end - start > timedelta(365):
            return 400, made.entsoe_acknowledgement("The amount of requested data exceeds allowed limit")
        days = self._days(start.astimezone(made.ROME).date(), end.astimezone(made.ROME).date() - timedelta(1))
        days = days[int(query.get("offset", 0)) :][:100]
        if not days or kind == "A61":
            return 200, made.entsoe_acknowledgement()
        field, zone = "price.amount" if kind == "A44" else "quantity", query["in_Domain"]
        series = (
            made.entsoe_day(
                day, made.curve(day, zone=zone_of_eic(zone)), field=field, zone=zone, out=query["out_Domain"]
            )
            for day in days
        )
        return 200, made.entsoe_document(*series, kind=kind)

    def _gme(self, request):
        if request.path.endswith("Auth"):
            if json.loads(request.body) != {"Login": "someone", "Password": PASSWORD}:
                return 401, json.dumps({"success": False, "token": "", "reason": "Invalid user"})
            self.logins, self._uses_left = self.logins + 1, self.token_uses
            return 200, json.dumps({"success": True, "token": f"session-token-{self.logins}", "reason": None})
        if request.headers["Authorization"] != f"Bearer session-token-{self.logins}" or not self._uses_left:
            return 401, ""
        if request.path.endswith("GetMyQuotas"):
            return 200, json.dumps(self.quota)
        self._uses_left -= 1
        asked = json.loads(request.body)
        days = self._days(asked["IntervalStart"], asked["IntervalEnd"])
        if asked["Attributes"] and str(asked["IntervalStart"]) < "20251001":
            days = []
        if asked["DataName"] == "Offers_PublicDomain":
            return 200, made.gme_reply(
                members={"offers.xml": made.gme_xml("OfferteOperatori", [made.gme_offer(days[0])])}
            )
        return 200, made.gme_reply(
            [record for day in days for record in _gme_records(asked["DataName"], asked["Segment"], day)]
        )


def _gme_records(name, session, day):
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


_PREFIXES = {
    "/api/v1": "okte",
    "/api": "entsoe",
    "/pw-data": "ote",
    "/data": "hupx",
    "/rapoarte": "opcom",
    "/request": "gme",
    "/hook": "hook",
}


def _handler(exchanges):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            source = next(name for prefix, name in _PREFIXES.items() if url.path.startswith(prefix))
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, content, *more = exchanges.answer(
                Request(source, url.path, dict(parse_qsl(url.query)), self.headers, body, time.time())
            )
            content = content.encode() if isinstance(content, str) else content
            self.send_response(status)
            for name, value in {"Content-Length": len(content), **(more[0] if more else {})}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    return Handler
