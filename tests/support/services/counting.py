"""A service's count of requests."""

from spotlake.market import clock


class Counter:
    """Its minute or hour runs from the first request, and refused requests count too."""

    def __init__(self, seconds):
        self.seconds, self.began, self.used = seconds, None, 0

    def add(self, amount=1):
        now = clock.now()
        if self.began is None or not 0 <= (now - self.began).total_seconds() < self.seconds:
            self.began, self.used = now, 0
        self.used += amount
        return self.used

    def seconds_left(self):
        return self.seconds - (clock.now() - self.began).total_seconds()
