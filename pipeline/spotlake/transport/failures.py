"""The ways in which a request fails, told apart by what is worth doing next."""

from spotlake.errors import SpotlakeError


class SourceFailure(SpotlakeError):
    """A request failed."""


class PassingFailure(SourceFailure):
    """Trying again may help."""


class TooLarge(SourceFailure):
    """Asking for fewer days may help."""


class SourceDown(SourceFailure):
    """No other request to this source will do better for now."""


class Unreachable(PassingFailure, SourceDown):
    pass


class HeldBack(SourceDown):
    """It was not sent, because the source's limits allow none for longer than the caller will wait."""
