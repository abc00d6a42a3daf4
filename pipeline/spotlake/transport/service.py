"""What is known of a publisher's download service before any setting is read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Service:
    name: str
    """The `source` of its rows, and the prefix of its settings."""
    url: str
    requests_per_minute: int
    """With `url` and `requests_per_hour`, the default of the setting of that name."""
    account: tuple[str, ...] = ()
    """The settings without which it cannot be used. The last is the secret."""
    requests_per_hour: int | None = None
    values_per_minute: int | None = None
    """A limit on the size of its replies, in rows times fields."""
    ban_seconds: float = 0
    """For how long it refuses everything once its rate has been passed."""
