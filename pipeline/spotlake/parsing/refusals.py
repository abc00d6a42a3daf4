"""The ways in which a file gives no rows."""

from typing import ClassVar


class Refusal(Exception):
    outcome: ClassVar[str]


class Unreadable(Refusal):
    """Broken, ambiguous, past a limit, or not recognised."""

    outcome = "rejected"


class OtherKind(Refusal):
    """A known file of a kind that spotlake does not keep."""

    outcome = "skipped"


class NoResults(Refusal):
    """A well-formed reply that says: nothing yet."""

    outcome = "no_data"


class FailedReply(Refusal):
    """An error from the publisher, saved in place of results."""

    outcome = "failed"
