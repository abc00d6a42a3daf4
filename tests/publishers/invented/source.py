from spotlake.transport.http import request
from spotlake.transport.source import Feed, Source


class Invented(Source):
    def feeds(self):
        return [Feed("DAM", "prices", "prices", window_days=31, is_main=True, zone="HU")]

    def fetch(self, feed, first, last):
        response = request(self, "GET", "/data/prices", params={"from": str(first), "to": str(last)})
        yield self.reply(feed, first, last, "json", "/data/prices", response.content)


SOURCE = Invented
