"""Proxies as people write them. The source's own address refuses connections, so only the proxy can answer."""

import base64
import socket
import socketserver
import sys
import threading
from urllib.parse import urlsplit

import pytest

from spotlake.transport.proxies import environment_proxy
from tests.support.nowhere import NOWHERE
from tests.support.publications import DAY

BACKFILL = ("backfill", "--from", DAY, "--to", DAY)
SECRET = "hush-hush-77"


@pytest.fixture
def only_by_proxy(exchanges, monkeypatch):
    monkeypatch.setenv("SPOTLAKE_OKTE_URL", NOWHERE)
    monkeypatch.setenv("SPOTLAKE_RETRIES", "0")
    return urlsplit(exchanges.url).netloc


@pytest.mark.parametrize("variable", ["SPOTLAKE_PROXY", "HTTP_PROXY", "all_proxy"])
@pytest.mark.parametrize("scheme", ["", "http://"])
def test_a_proxy_is_taken_with_or_without_a_scheme(lake, exchanges, only_by_proxy, monkeypatch, variable, scheme):
    monkeypatch.setenv(variable, f"{scheme}ann:p@ss%2Fword@{only_by_proxy}")
    assert [row["answers"] for row in lake.json("sources", "--check") if row["is_set_up"]] == [True]
    assert (
        exchanges.requests[0].headers["Proxy-Authorization"] == f"Basic {base64.b64encode(b'ann:p@ss/word').decode()}"
    )


def test_a_socks_proxy_is_given_its_password(lake, exchanges, only_by_proxy, monkeypatch):
    logins = []

    class Socks(socketserver.StreamRequestHandler):
        """Whatever it is asked for, it passes the request on to the tests' server."""

        def handle(self):
            read = self.rfile.read
            read(read(2)[1])
            self.wfile.write(b"\x05\x02")
            logins.append((read(read(2)[1]), read(read(1)[0])))
            self.wfile.write(b"\x01\x00")
            read(10)
            self.wfile.write(b"\x05\x00\x00\x01" + bytes(6))
            with socket.create_connection(("127.0.0.1", urlsplit(exchanges.url).port)) as onward:
                onward.sendall(b"".join(iter(self.rfile.readline, b"\r\n")) + b"\r\n")
                self.wfile.write(b"".join(iter(lambda: onward.recv(65536), b"")))

    with socketserver.TCPServer(("127.0.0.1", 0), Socks) as proxy:
        threading.Thread(target=proxy.handle_request, daemon=True).start()
        monkeypatch.setenv("SPOTLAKE_PROXY", f"socks5://ann:{SECRET}@127.0.0.1:{proxy.server_address[1]}")
        lake.run(*BACKFILL).ok()
    assert logins == [(b"ann", SECRET.encode())]


@pytest.mark.parametrize("variable", ["SPOTLAKE_PROXY", "HTTP_PROXY"])
@pytest.mark.parametrize(
    "address",
    ["ann:{secret}@{closed}", "socks5://ann:{secret}@{closed}", "gopher://ann:{secret}@{closed}", "ann:{secret}"],
)
def test_a_proxy_that_cannot_be_used_is_named_without_its_password(lake, only_by_proxy, monkeypatch, variable, address):
    monkeypatch.setenv(variable, address.format(secret=SECRET, closed=urlsplit(NOWHERE).netloc))
    outcome = lake.run(*BACKFILL)
    assert outcome.code in (1, 2) and "proxy" in outcome.err.lower()
    assert SECRET not in outcome.out + outcome.err + "".join(path.read_text() for path in lake.home.rglob("*.json"))


def test_a_socks_proxy_that_stays_silent_times_out(lake, only_by_proxy, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("SPOTLAKE_PROXY", f"socks5://127.0.0.1:{silent.getsockname()[1]}")
        monkeypatch.setenv("SPOTLAKE_TIMEOUT_SECONDS", "0.2")
        lake.run(*BACKFILL).refused("through the proxy timed out")


def test_ipv6_entries_in_no_proxy_do_not_stop_a_download(lake, exchanges, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", NOWHERE)
    monkeypatch.setenv("no_proxy", "::1,[::1],fd00::/8, 127.0.0.0/8")
    lake.run(*BACKFILL).ok()


@pytest.mark.parametrize(
    ("no_proxy", "url", "is_direct"),
    [
        ("::1", "http://[::1]:81", True),
        ("[::1]:81", "http://[::1]:81", True),
        ("[::1]:82", "http://[::1]:81", False),
        ("fd00::/8", "http://[fd00::5]", True),
        (".a.example", "http://b.a.example", True),
        ("a.example", "http://ba.example", False),
        ("*", "http://a.example", True),
    ],
)
def test_no_proxy_is_matched_by_address_network_domain_and_port(monkeypatch, no_proxy, url, is_direct):
    monkeypatch.setenv("HTTP_PROXY", NOWHERE)
    monkeypatch.setenv("NO_PROXY", no_proxy)
    assert (environment_proxy(url) is None) == is_direct


UNFORESEEN = """
from spotlake.cli.main import main
from spotlake.publishers.okte.source import Okte
def fail(self): raise RuntimeError(self.settings.proxy.get_secret_value(), self.settings.of("entsoe").token.get_secret_value())
Okte.feeds = fail
main()"""


@pytest.mark.slow
def test_an_unforeseen_error_shows_its_traceback_without_secrets(lake, exchanges):
    environment = {"SPOTLAKE_PROXY": f"ann:{SECRET}@{urlsplit(NOWHERE).netloc}"}
    outcome = lake.run_apart("sources", program=[sys.executable, "-c", UNFORESEEN], env=environment)
    assert "Traceback" in outcome.err and "RuntimeError: ('***', '***')" in outcome.err
