"""HTTP for all sources. Each request has a connection of its own and carries no cookies, as OPCOM demands."""

import re
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from typing import Any

import httpx

from spotlake import limits
from spotlake.transport.retrying import bad_certificate, tls_context, with_retries
from spotlake.transport.settings import DownloadSettings
from spotlake.transport.source import PassingFailure, Source, SourceDown, SourceFailure, Unreachable
from spotlake.version import __version__

USER_AGENT = f"spotlake/{__version__} (market results archive)"
_WEB_PAGE = re.compile(rb"(?is)\A.{0,400}?(<!doctype html|<html[\s>]|<body[\s>]|application is not available)")
_MOST_REDIRECTS = 5


@dataclass(frozen=True)
class Response:
    status: int
    content: bytes


def client(settings: DownloadSettings) -> httpx.Client:
    return httpx.Client(
        headers={"User-Agent": USER_AGENT},
        timeout=httpx.Timeout(settings.timeout_seconds, connect=min(settings.timeout_seconds, 30)),
        verify=tls_context(settings),
        proxy=settings.proxy.get_secret_value() if settings.proxy else None,
    )


def request(
    source: Source,
    method: str,
    path: str,
    *,
    also_accept: Collection[int] = (),
    quota_pause: Callable[[], float] | None = None,
    **arguments: Any,
) -> Response:
    """A reply with status 2xx or one of `also_accept`. `quota_pause` says how long to wait where a 429 does not."""

    def attempt() -> Response:
        try:
            with client(source.settings) as session:
                response, content = _send(
                    source, session, session.build_request(method, source.base_url + path, **arguments)
                )
        except httpx.TimeoutException:
            raise Unreachable(
                f"{source.base_url} timed out: no answer in {source.settings.timeout_seconds:g} s"
            ) from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise bad_certificate(error) from None
            raise Unreachable(f"the connection to {source.base_url} failed ({error})") from None
        status = response.status_code
        if status in also_accept or (response.is_success and not _WEB_PAGE.match(content)):
            return Response(status, content)
        described = (
            f"HTTP {status} {response.reason_phrase}{_gist(source.redact(content[:8000].decode('utf-8', 'replace')))}"
        )
        if response.is_success:
            raise PassingFailure(f"it sent an HTML page in place of results ({described})")
        if status in (408, 429) or status >= 500:
            pause = _retry_after(response.headers.get("Retry-After"))
            source.limit.pause(pause if pause is not None else quota_pause() if quota_pause and status == 429 else 0)
            raise (Unreachable if status == 429 else PassingFailure)(f"it answered {described}")
        raise (SourceDown if status in (401, 403, 407) else SourceFailure)(f"it answered {described}")

    return with_retries(source, attempt)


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
    too_large = SourceFailure(f"its reply is larger than the limit of {limits.megabytes(limits.REPLY_BYTES)}")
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
        return parsedate_to_datetime(header or "").timestamp() - time.time()
    return None


def _gist(text: str) -> str:
    reason = re.search(r"(?s)<(?:faultstring|text)>(.*?)</", text)
    words = " ".join(re.sub(r"<[^>]*>", " ", reason[1] if reason else text).split())
    return f": {words[:200]!r}" if words else ""
