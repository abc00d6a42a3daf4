"""HTTP for all sources. Each request has a connection of its own and carries no cookies, as OPCOM demands."""

import re
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from functools import cache, partial
from typing import Any

import httpx

from spotlake import limits
from spotlake.market import clock
from spotlake.transport.failures import PassingFailure, SourceDown, SourceFailure, TooLarge, Unreachable
from spotlake.transport.proxies import environment_proxy, split_proxy
from spotlake.transport.refusals import gist, is_over_quota, is_too_large
from spotlake.transport.retrying import bad_certificate, tls_context, with_retries
from spotlake.transport.settings import DownloadSettings
from spotlake.transport.source import Source
from spotlake.version import __version__

USER_AGENT = f"spotlake/{__version__} (market results archive)"
_WEB_PAGE = re.compile(rb"(?is)\A.{0,400}?(<!doctype html|<html[\s>]|<body[\s>]|application is not available)")
_MOST_REDIRECTS = 5
_tls_context = cache(tls_context)
"""Reading the system's authorities takes longer than many a request."""


@dataclass(frozen=True)
class Response:
    status: int
    content: bytes

    def described(self, source: Source) -> str:
        words = source.redact(gist(self.content))[:200]
        return f"HTTP {self.status} {httpx.codes.get_reason_phrase(self.status)}" + f": {words!r}" * bool(words)

    def failure(self, source: Source) -> SourceFailure:
        kind = SourceDown if self.status in (401, 403, 407) else SourceFailure
        return kind(f"it answered {self.described(source)}")


class _Routes(httpx.BaseTransport):
    """Chooses each request's proxy. httpx's own reading of the variables fails on IPv6, and its errors quote them."""

    def __init__(self, settings: DownloadSettings) -> None:
        self._tls = _tls_context(settings.ca_bundle)
        self._chosen = ("SPOTLAKE_PROXY", settings.proxy.get_secret_value()) if settings.proxy else None
        self._opened: list[httpx.HTTPTransport] = []

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        proxy = None
        if named := self._chosen or environment_proxy(str(request.url)):
            try:
                server, account = split_proxy(named[1])
                proxy = httpx.Proxy(server, auth=account)
            except (ValueError, httpx.InvalidURL) as error:
                raise _WrongProxy(f"the proxy in {named[0]} cannot be used: {error}") from None
        request.extensions["trace"] = partial(_bound_socks_greeting, request.extensions["timeout"]["connect"])
        self._opened.append(httpx.HTTPTransport(self._tls, proxy=proxy))
        try:
            return self._opened[-1].handle_request(request)
        except Exception as error:
            if type(error).__module__.startswith("socksio"):  # httpx lets these through as they are
                raise httpx.ProxyError(f"the proxy does not answer as SOCKS 5 does: {error}") from None
            raise

    def close(self) -> None:
        while self._opened:
            self._opened.pop().close()


def _bound_socks_greeting(seconds: float, event: str, details: dict[str, Any]) -> None:
    """httpcore waits for ever for a SOCKS proxy's answer, which an HTTP proxy on that port never gives."""
    if event.endswith("setup_socks5_connection.started"):
        details["stream"].read = partial(details["stream"].read, timeout=seconds)


class _WrongProxy(httpx.ProxyError):
    pass


def client(settings: DownloadSettings) -> httpx.Client:
    return httpx.Client(
        headers={"User-Agent": USER_AGENT},
        timeout=httpx.Timeout(settings.timeout_seconds, connect=min(settings.timeout_seconds, 30)),
        transport=_Routes(settings),
        trust_env=False,
    )


def request(
    source: Source,
    method: str,
    path: str,
    *,
    also_accept: Collection[int] = (),
    retries: int | None = None,
    count_values: Callable[[bytes], int] | None = None,
    **arguments: Any,
) -> Response:
    """A reply with status 2xx or one of `also_accept`. `count_values` is for a source that limits replies' sizes."""

    def attempt() -> Response:
        response, retry_after = _exchange(source, method, path, arguments)
        status, content = response.status, response.content
        if is_over_quota(status, content):
            source.limit.refused(retry_after)
            raise Unreachable(str(response.failure(source)))
        source.limit.answered(count_values(content) if count_values else 0)
        if status not in (401, 403, 407) and is_too_large(status, content):
            raise TooLarge(str(response.failure(source)))
        if status in also_accept or (200 <= status < 300 and not _WEB_PAGE.match(content)):
            return response
        if 200 <= status < 300:
            raise PassingFailure(f"it sent an HTML page in place of results ({response.described(source)})")
        if status == 408 or status >= 500:
            if retry_after:
                source.limit.refused(retry_after)
            raise PassingFailure(str(response.failure(source)))
        raise response.failure(source)

    return with_retries(source, attempt, retries)


def _exchange(source: Source, method: str, path: str, arguments: dict[str, Any]) -> tuple[Response, float | None]:
    """The reply, and the seconds of its Retry-After."""
    began = time.monotonic()
    try:
        with client(source.settings) as session:
            reply, content = _send(source, session, session.build_request(method, source.base_url + path, **arguments))
    except httpx.TimeoutException:
        waited = f"{time.monotonic() - began:.0f} s"
        raise Unreachable(f"{source.base_url}{_route(source)} timed out: no answer in {waited}") from None
    except _WrongProxy as error:
        raise SourceDown(str(error)) from None
    except (UnicodeError, httpx.LocalProtocolError):
        raise SourceDown("its address or account has a character that cannot be sent; check the settings") from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            raise bad_certificate(error) from None
        raise Unreachable(f"the connection to {source.base_url}{_route(source)} failed ({error})") from None
    return Response(reply.status_code, content), _retry_after(reply.headers.get("Retry-After"))


def _route(source: Source) -> str:
    return " through the proxy" if source.settings.proxy or environment_proxy(source.base_url) else ""


def _send(source: Source, session: httpx.Client, outgoing: httpx.Request) -> tuple[httpx.Response, bytes]:
    """Redirects are followed only on the same server, so that a secret header goes nowhere else."""
    deadline = time.monotonic() + 2 * source.settings.timeout_seconds
    for _ in range(_MOST_REDIRECTS):
        response = session.send(outgoing, stream=True)
        try:
            following = response.next_request
            if following is None:
                return response, _body(response, deadline)
        finally:
            response.close()
        if (following.url.scheme, following.url.netloc) != (outgoing.url.scheme, outgoing.url.netloc):
            raise SourceDown(
                f"it redirects to {following.url.scheme}://{following.url.netloc.decode()}; "
                f"if that is right, set SPOTLAKE_{source.name.upper()}_URL to it"
            )
        outgoing = following
    raise SourceFailure("it redirects in a loop")


def _body(response: httpx.Response, deadline: float) -> bytes:
    too_large = TooLarge(f"its reply is larger than the limit of {limits.megabytes(limits.REPLY_BYTES)}")
    stated = response.headers.get("Content-Length", "")
    if stated.isdecimal() and int(stated) > limits.REPLY_BYTES:
        raise too_large
    content = bytearray()
    for chunk in response.iter_bytes():
        content += chunk
        if len(content) > limits.REPLY_BYTES:
            raise too_large
        if time.monotonic() > deadline:
            raise httpx.ReadTimeout("the reply trickles")
    return bytes(content)


def _retry_after(header: str | None) -> float | None:
    if header and re.fullmatch(r"\d+(\.\d+)?", header.strip()):
        return float(header)
    with suppress(ValueError, TypeError):
        return max(parsedate_to_datetime(header or "").timestamp() - clock.now().timestamp(), 0)
    return None
