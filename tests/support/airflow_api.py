"""A client for a running Airflow's REST API."""

import socket
from contextlib import suppress

import httpx

from tests.support.driver import wait_for


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class AirflowApi:
    def __init__(self, port, password):
        self._client = httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60)

        def log_in():
            with suppress(httpx.TransportError):
                return self._client.post("/auth/token", json={"username": "admin", "password": password}).json()

        self._client.headers["Authorization"] = f"Bearer {wait_for(log_in, 'the API server')['access_token']}"

    def call(self, method, path, **body):
        return self._client.request(method, f"/api/v2/{path}", json=body or None).raise_for_status().json()

    def trigger(self, dag, **conf):
        """Without a logical date, as Airflow 3's manual runs may be. Gives the run's path."""
        self.call("PATCH", f"dags/{dag}", is_paused=False)
        return (
            f"dags/{dag}/dagRuns/"
            + self.call("POST", f"dags/{dag}/dagRuns", logical_date=None, conf=conf)["dag_run_id"]
        )

    def tasks(self, run):
        return self.call("GET", f"{run}/taskInstances")["task_instances"]

    def state_of(self, run, task):
        return next(each["state"] for each in self.tasks(run) if each["task_id"] == task)

    def ending(self, run, seconds=300):
        return wait_for(
            lambda: (state := self.call("GET", run)["state"]) in ("success", "failed") and state, run, seconds, 1
        )
