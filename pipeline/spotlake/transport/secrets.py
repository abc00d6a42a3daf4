"""Keeps passwords and tokens out of messages and tracebacks."""

import json
import re
import sys
import threading
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from urllib.parse import quote, unquote

_IN_USE: set[str] = set()


def password_in(address: str) -> str | None:
    """In `user:password@host`, with or without a scheme."""
    match = re.fullmatch(r"(?:\w+://)?+[^:/]*:(.+)@[^@]*", address.strip(), re.DOTALL)
    return match[1] if match else None


def redacted(text: str, secrets: Iterable[str]) -> str:
    """Also where a library has quoted or escaped them."""
    plain = {form for secret in secrets for form in (secret, secret.strip(), unquote(secret))}
    escaped = ((quote(each, "", errors="replace"), repr(each)[1:-1], json.dumps(each)[1:-1]) for each in plain)
    for form in sorted(plain.union(*escaped) - {""}, key=len, reverse=True):
        text = text.replace(form, "***")
    return text


def remember(secrets: Iterable[str]) -> None:
    _IN_USE.update(secrets)


@contextmanager
def tracebacks_without_secrets() -> Iterator[None]:
    """For a command: an error that nobody foresaw is still shown, but without the secrets that are remembered."""

    def show(error: BaseException | None) -> None:
        sys.stderr.write(redacted("".join(traceback.format_exception(error)), _IN_USE))

    threading.excepthook = lambda raised: show(raised.exc_value)
    try:
        yield
    except Exception as error:
        show(error)
        sys.exit(1)
