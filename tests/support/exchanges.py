"""One loopback server that speaks every source's HTTP protocol, under its own paths and with its limits."""

import json
import threading
import time
from dataclasses import dataclass
from datetime import date
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from tests.support import publications as made
from tests.support.services import exchanges, open_data
from tests.support.services.entsoe import TOKEN, Entsoe
from tests.support.services.gme import PASSWORD, Gme

_PREFIXES = {
    "/api/v1": "okte",
    "/api": "entsoe",
    "/pw-data": "ote",
    "/data": "hupx",
    "/rapoarte": "opcom",
    "/request": "gme",
    "/price": "energycharts",
    "/stats": "ecb",
    "/hook": "hook",
}
SOURCES = [name for name in _PREFIXES.values() if name != "hook"]


@dataclass
class Request:
    source: str
    path: str
    query: dict
    headers: object
    body: bytes
    at: float


class Exchanges:
    """`script` holds replies, or functions of the request, that come before the regular ones.

    `haste` multiplies the limits on requests a minute and an hour, as `environment` does for the client, so that a test
    on the real clock need not wait. The fixture `real_rates` sets both back, on a simulated clock.
    """

    def __init__(self, tls=None):
        self.requests, self.script, self.broken = [], [], {}
        self.has_day = lambda day: True
        self.okte = made.okte_records
        self.haste, self.refused = 10_000, []
        self.gme, self.entsoe, self.energycharts = Gme(self), Entsoe(self), open_data.EnergyCharts(self)
        self._services = {
            **{name: getattr(self, name) for name in ("gme", "entsoe", "energycharts")},
            **{name: partial(getattr(exchanges, name), self) for name in ("okte", "ote", "hupx", "opcom")},
            "ecb": partial(open_data.ecb, self),
        }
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
        names = [name.upper() for name in SOURCES]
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
        return self.broken.get(request.source) or self._services[request.source](request)

    def refuse(self, request, reply):
        self.refused.append(request)
        return reply

    def days(self, first, last):
        return [
            day for day in made.days(date.fromisoformat(str(first)), date.fromisoformat(str(last))) if self.has_day(day)
        ]


def _handler(server):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            source = next(name for prefix, name in _PREFIXES.items() if url.path.startswith(prefix))
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, content, *more = server.answer(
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
