"""What HTTP and FTPS share: back-off, the rate limit, and verified TLS."""

import ssl
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, wait_exponential

from spotlake.errors import UsageError
from spotlake.transport.failures import PassingFailure, SourceDown, SourceFailure
from spotlake.transport.source import Source

T = TypeVar("T")


def tls_context(ca_bundle: Path | None) -> ssl.SSLContext:
    """The system's authorities, and the configured bundle beside them. Verification is never off."""
    context = ssl.create_default_context()
    if ca_bundle:
        try:
            context.load_verify_locations(ca_bundle)
        except OSError as error:
            raise UsageError(f"The CA bundle {ca_bundle} cannot be used: {error.strerror or error}.") from None
    return context


def bad_certificate(reason: object) -> SourceDown:
    return SourceDown(f"its TLS certificate is not trusted ({reason}); for a private CA, set SPOTLAKE_CA_BUNDLE")


def with_retries(source: Source, attempt: Callable[[], T], retries: int | None = None) -> T:
    def in_turn() -> T:
        source.limit.wait_turn()
        return attempt()

    retrying = Retrying(
        retry=retry_if_exception_type(PassingFailure),
        stop=stop_after_attempt((source.retries if retries is None else retries) + 1),
        wait=wait_exponential(source.settings.retry_seconds, max=120),
        reraise=True,
    )
    try:
        return retrying(in_turn)
    except SourceFailure as failure:
        raise type(failure)(source.redact(str(failure))) from None
