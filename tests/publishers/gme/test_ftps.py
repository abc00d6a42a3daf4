import threading
from contextlib import contextmanager

import pytest
import trustme
from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler, TLS_FTPHandler
from pyftpdlib.ioloop import IOLoop
from pyftpdlib.servers import FTPServer

from tests.support import publications as made
from tests.support.exchanges import PASSWORD
from tests.support.publications import QUARTER_DAY as DAY

pytestmark = pytest.mark.slow
MGP = ("--from", DAY, "--to", DAY, "--session", "MGP")


class ImplicitHandler(TLS_FTPHandler):
    def handle(self):
        self.secure_connection(self.ssl_context)

    def handle_ssl_established(self):
        TLS_FTPHandler.handle(self)


@pytest.fixture
def archive(lake, monkeypatch):
    lake.write("ftp/MercatiElettrici/MGP_Prezzi15/20251118MGPPrezzi15.xml", made.gme_prices(DAY, 15))
    lake.write("ftp/MercatiElettrici/MGP_Prezzi/20251118MGPPrezzi.xml", made.gme_prices(DAY))
    authority, users = trustme.CA(), DummyAuthorizer()
    users.add_user("someone", PASSWORD, str(lake.folder / "ftp"))
    certificate = lake.write("server.pem", authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.bytes())
    own = {"SOURCES": "gme", "GME_USERNAME": "someone", "GME_PASSWORD": PASSWORD, "RETRIES": "0"}
    for name, value in {**own, "CA_BUNDLE": lake.write("ca.pem", authority.cert_pem.bytes())}.items():
        monkeypatch.setenv(f"SPOTLAKE_{name}", str(value))

    @contextmanager
    def serve(kind, scheme):
        options = {"authorizer": users, "certfile": str(certificate), "auth_failed_timeout": 0, "ssl_context": None}
        handler = type("Handler", (kind,), {**options, "tls_control_required": True, "tls_data_required": True})
        server, stop = FTPServer(("127.0.0.1", 0), handler, IOLoop()), threading.Event()
        monkeypatch.setenv("SPOTLAKE_GME_URL", f"{scheme}://127.0.0.1:{server.address[1]}")

        def loop():
            while not stop.is_set():
                server.serve_forever(0.02, blocking=False, handle_exit=False)
            server.close_all()

        thread = threading.Thread(target=loop)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    return serve


@pytest.mark.parametrize(
    ("kind", "scheme"),
    [(ImplicitHandler, "ftps"), (TLS_FTPHandler, "ftps"), (TLS_FTPHandler, "ftp"), (FTPHandler, "ftp")],
)
def test_the_archive_is_read_over_each_kind_of_connection(lake, archive, kind, scheme):
    with archive(kind, scheme):
        lake.run("backfill", *MGP).ok()
    assert lake.column("SELECT count(*) FROM prices GROUP BY resolution_minutes ORDER BY 1") == [8 * 24, 8 * 96]


def test_a_day_not_in_the_listing_is_late_and_a_broken_zip_is_rejected(lake, archive):
    offers = made.zipped({"offers.xml": made.gme_xml("OfferteOperatori", [made.gme_offer(DAY)])})
    lake.write("ftp/MercatiElettrici/MGP_OffertePubbliche/20251118MGPOffertePubbliche.zip", offers[:60] + offers[:-60])
    with archive(TLS_FTPHandler, "ftps"):
        lake.run("backfill", *MGP, "--to", "2025-11-19", "--offers").refused("2025-11-19 is late", "zip is broken")


@pytest.mark.parametrize(
    ("kind", "change", "words"),
    [
        (FTPHandler, {}, "does not offer TLS"),
        (TLS_FTPHandler, {"CA_BUNDLE": ""}, "certificate"),
        (TLS_FTPHandler, {"GME_PASSWORD": "wrong"}, "refused the login"),
    ],
)
def test_an_unsafe_or_refused_login_is_named(lake, archive, monkeypatch, kind, change, words):
    for name, value in change.items():
        monkeypatch.setenv(f"SPOTLAKE_{name}", value)
    with archive(kind, "ftps"):
        lake.run("backfill", *MGP).refused(words)
