"""GME's FTPS archive: a flat folder for each kind, a file a day. What is not in the listing is not published yet."""

import ftplib
import socket
import ssl
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from typing import Any, TypeVar

from spotlake import limits
from spotlake.market.sessions import COUPLED_QUARTER_HOURS
from spotlake.transport.failures import SourceDown, SourceFailure, Unreachable
from spotlake.transport.retrying import bad_certificate, tls_context, with_retries
from spotlake.transport.source import Feed, Source

T = TypeVar("T")

_KINDS = {
    "ME_ZonalPrices": ["Prezzi"],
    "ME_ZonalVolumes": ["Quantita"],
    "ME_Transits": ["Transiti"],
    "ME_TransmissionLimits": ["LimitiTransito"],
    "ME_Demand": ["Fabbisogno"],
    "ME_ForecastDemand": ["StimeFabbisogno"],
    "ME_ConventionalPrices": ["PrezziConvenzionali"],
    "ME_MSDExAnteResults": ["ServiziDispacciamento"],
    "ME_MBResults": ["PTotali", "PRiservaSecondaria", "PAltriServizi"],
    "ME_XBIDResults": ["EsitiTotali"],
    "ME_MPEGResults": ["SintesiScambio"],
    "Offers_PublicDomain": ["OffertePubbliche"],
}


def archive_kinds(feed: Feed) -> list[str]:
    is_quarter_hourly = (feed.session, feed.name) == (
        "MGP",
        "ME_ZonalPrices",
    ) and feed.first_day >= COUPLED_QUARTER_HOURS
    return ["Prezzi15", "Prezzi"] if is_quarter_hourly else _KINDS.get(feed.name, [])


class _Ftps(ftplib.FTP_TLS):
    """Adds what ftplib lacks: implicit TLS, and the control channel's TLS session reused on data channels."""

    context: ssl.SSLContext

    def connect_implicitly(self, host: str, port: int, timeout: float) -> None:
        self.host, self.timeout = host, timeout
        plain = socket.create_connection((host, port), min(timeout, 30))
        self.af = plain.family
        self.sock = self.context.wrap_socket(plain, server_hostname=host)
        self.sock.settimeout(timeout)
        self.file = self.sock.makefile("r", encoding=self.encoding)
        self.welcome = self.getresp()

    def ntransfercmd(self, cmd: str, rest: Any = None) -> tuple[socket.socket, int | None]:
        channel, size = ftplib.FTP.ntransfercmd(self, cmd, rest)
        if isinstance(self.sock, ssl.SSLSocket):
            channel = self.context.wrap_socket(channel, server_hostname=self.host, session=self.sock.session)
        return channel, size


class GmeArchive:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._connection: _Ftps | None = None
        self._listings: dict[str, set[str]] = {}

    def files(self, feed: Feed, day: date) -> Iterator[tuple[str, bytes]]:
        for kind in archive_kinds(feed):
            folder = f"/MercatiElettrici/{feed.session}_{kind}"
            if folder not in self._listings:
                self._listings[folder] = self._run(_list, folder)
            for name in (f"{day:%Y%m%d}{feed.session}{kind}.{extension}" for extension in ("xml", "zip")):
                if name in self._listings[folder]:
                    yield f"{folder}/{name}", self._run(_download, f"{folder}/{name}")

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    def _run(self, command: Callable[[ftplib.FTP, str], T], path: str) -> T:
        def attempt() -> T:
            try:
                self._connection = self._connection or self._log_in()
                return command(self._connection, path)
            except ssl.SSLCertVerificationError as error:
                raise bad_certificate(error.verify_message) from None
            except ftplib.error_perm as error:
                raise SourceFailure(f"it refused {path}: {error}") from None
            except SourceFailure:
                self.close()
                raise
            except ftplib.all_errors as error:
                self.close()
                raise Unreachable(f"the connection to {self._source.base_url} failed ({error})") from None

        return with_retries(self._source, attempt)

    def _connect(self) -> _Ftps:
        """ftps:// tries implicit TLS and then explicit; ftp:// takes TLS if the server offers it."""
        address, settings = self._source.address, self._source.settings
        connection, host = _Ftps(context=tls_context(settings.ca_bundle), encoding="latin-1"), str(address.hostname)
        if address.scheme == "ftps":
            try:
                connection.connect_implicitly(host, address.port or 990, settings.timeout_seconds)
                return connection
            except ssl.SSLCertVerificationError:
                raise
            except OSError:
                connection.close()
        connection.connect(host, address.port or 21, settings.timeout_seconds)
        try:
            connection.auth()
        except ftplib.error_perm:
            if address.scheme == "ftps":
                connection.close()
                raise SourceDown("it does not offer TLS, so the password was not sent") from None
        return connection

    def _log_in(self) -> _Ftps:
        connection, own = self._connect(), self._source.own
        assert own.username and own.password
        try:
            connection.login(own.username, own.password.get_secret_value(), secure=False)
        except ftplib.error_perm as error:
            connection.close()
            raise SourceDown(f"it refused the login ({error})") from None
        if isinstance(connection.sock, ssl.SSLSocket):
            connection.prot_p()
        return connection


def _list(connection: ftplib.FTP, folder: str) -> set[str]:
    with suppress(ftplib.error_perm):  # no such folder, or an empty one
        return {name.rpartition("/")[2] for name in connection.nlst(folder)}
    return set()


def _download(connection: ftplib.FTP, path: str) -> bytes:
    content = bytearray()

    def take(chunk: bytes) -> None:
        content.extend(chunk)
        if len(content) > limits.REPLY_BYTES:
            raise SourceFailure(f"{path} is larger than the limit of {limits.megabytes(limits.REPLY_BYTES)}")

    connection.retrbinary(f"RETR {path}", take, 1 << 16)
    return bytes(content)
