"""A task's home and settings. Accounts that the environment lacks come from Airflow's connections."""

from typing import TYPE_CHECKING, Any

from airflow.sdk import BaseHook
from airflow.sdk.exceptions import AirflowNotFoundException
from airflow.sdk.log import mask_secret

from spotlake.home import Home

if TYPE_CHECKING:
    from spotlake.settings import Settings


def _connection(name: str) -> Any:
    try:
        return BaseHook.get_connection(f"spotlake_{name}")
    except AirflowNotFoundException:
        return None


def task_settings(home: Home, sources: tuple[str, ...] = ("gme", "entsoe")) -> "Settings":
    from pydantic import SecretStr

    from spotlake.settings import load_settings

    settings = load_settings(home)
    if "gme" in sources and not settings.gme.password and (found := _connection("gme")) and found.password:
        settings.gme.username, settings.gme.password = found.login, SecretStr(found.password)
    if "entsoe" in sources and not settings.entsoe.token and (found := _connection("entsoe")) and found.password:
        settings.entsoe.token = SecretStr(found.password)
    for secret in settings.secrets():
        mask_secret(secret)
    return settings


def run_label(context: Any) -> str:
    """Marks the publications that this run loads."""
    return f"{context['dag'].dag_id}/{context['run_id']}"
