"""A home whose alerts go to the loopback server, and what an operator sees of it."""

import json


class Alarms:
    def __init__(self, lake, exchanges, monkeypatch):
        self.lake, self._exchanges, self._heard = lake, exchanges, 0
        monkeypatch.setenv("SPOTLAKE_WEBHOOK_URL", f"{exchanges.url}/hook/alerts")

    def news(self):
        """The alerts since the last call."""
        alerts = [json.loads(each.body) for each in self._exchanges.requests if each.path == "/hook/alerts"]
        new, self._heard = alerts[self._heard :], len(alerts)
        return new

    def problems(self):
        health = self.lake.run("health", "--format", "json")
        rows = json.loads(health.out)
        assert health.code == bool(rows), health.err
        return rows

    def expect_quiet(self):
        assert (self.problems(), self.news()) == ([], [])

    def expect_open(self, kind, *words):
        """`health` lists only this kind and exits with 1, and one alert has named it."""
        rows = self.problems()
        assert {row["kind"] for row in rows} == {kind}, rows
        (alert,) = self.news()
        assert [row["kind"] for row in alert["opened"]] == [kind] * len(rows)
        for word in words:
            assert word in alert["text"] and any(word in row["message"] for row in rows), alert["text"]
        return rows

    def expect_closed(self, kind, ending="resolved"):
        assert self.problems() == []
        (alert,) = self.news()
        assert {row["kind"] for row in alert[ending]} == {kind} and not alert["opened"], alert
        assert ending in alert["text"]
        return alert
