"""One look of a waiting session, as Airflow's sensor makes it, at a stand-in for OKTE on loopback.

Usage: look.py HOME published|nothing
"""

import json
import os
import sys
import threading
from datetime import UTC, date, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer

from spotlake.home import Home
from spotlake.monitoring.watching import run_settings, watched_look

DAY = date(2024, 5, 14)


def main(home: Home, is_published: bool) -> None:
    rows = [{"deliveryDay": str(DAY), "period": hour, "price": 50.5 + hour} for hour in range(1, 25)]

    class Okte(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(rows if is_published else []).encode())

    server = HTTPServer(("127.0.0.1", 0), Okte)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    os.environ |= {"SPOTLAKE_SOURCES": "okte", "SPOTLAKE_OKTE_URL": f"http://127.0.0.1:{server.server_port}"}
    found = watched_look(home, run_settings(home), "okte", "DAM", DAY, datetime.now(UTC), "benchmark")
    if found.verdict != ("done" if is_published else "wait"):
        raise SystemExit(found.message)


if __name__ == "__main__":
    main(Home(sys.argv[1]), sys.argv[2] == "published")
