"""The errors that a user can act on. Commands print them as one message, without a traceback."""


class SpotlakeError(Exception):
    """Something failed for a reason that the message gives. Commands exit with 1."""


class UsageError(SpotlakeError):
    """The call or a setting is wrong. Commands exit with 2."""
