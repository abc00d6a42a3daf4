"""What a service's refusal says. Limits move unannounced, so the words are matched loosely and for every source."""

import re

_LONGEST_REFUSAL = 8000
_REASON = re.compile(r'(?is)<(?:\w+:)?(?:faultstring|text)\b[^>]*>(.*?)</|"resultRequest"\s*:\s*"([^"]+)"')
_ERROR_FIELD = re.compile(r'\s*\{[^\[]*"(error|detail|message)"\s*:')
_QUOTA = re.compile(
    r"(?i)\bquota|too many (requests|calls)|rate.?limit|(requests|calls) (per|a|an) (second|minute|hour)"
)
_EXCESS = re.compile(
    r"(?i)exceed|maxim|\bmax\b|too (long|large|big|wide|much|many)|(longer|larger|more) than|at most|\blimit"
)
_EXTENT = re.compile(r"(?i)\b(range|period|interval|window|span|day|month|year|document|row|record|result|data)s?\b")


def gist(content: bytes) -> str:
    """The reason in an error's body, without its markup."""
    text = content[:_LONGEST_REFUSAL].decode("utf-8", "replace")
    reason = _REASON.search(text)
    return " ".join(re.sub(r"<[^>]*>", " ", reason[1] or reason[2] or "" if reason else text).split())


def _complaint(status: int, content: bytes) -> str:
    """A refusal may come with status 200, but then in a field for that."""
    text = content.decode("utf-8", "replace") if len(content) <= _LONGEST_REFUSAL else ""
    return gist(content) if status >= 400 or _REASON.search(text) or _ERROR_FIELD.match(text) else ""


def is_over_quota(status: int, content: bytes) -> bool:
    return status == 429 or bool(_QUOTA.search(_complaint(status, content)))


def is_too_large(status: int, content: bytes) -> bool:
    """Under a status that may also mean an outage, the words must name the extent of the request."""
    words = _complaint(status, content)
    return status == 413 or bool(_EXCESS.search(words) and (status in (400, 412, 416, 422) or _EXTENT.search(words)))
