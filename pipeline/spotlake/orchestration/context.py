"""A task's home and settings. Accounts that the environment lacks come from Airflow's connections."""

from typing import TYPE_CHECKING, Any

from airflow.sdk import BaseHook
from airflow.sdk.exceptions import AirflowNotFoundException
from airflow.sdk.log import mask_secret

from spotlake.home import Home
from spotlake.publishers import services

if TYPE_CHECKING:
    from spotlake.settings import Settings


def _connection(name: str) -> Any:
    try:
        return BaseHook.get_connection(f"spotlake_{name}")
    except AirflowNotFoundException:
        return None


def task_settings(home: Home, sources: tuple[str, ...] = ()) -> "Settings":
    """With the accounts of these sources, or of all. A connection's password is the secret, its login the user."""
    from pydantic import SecretStr

    from spotlake.settings import load_settings

    settings = load_settings(home)
    for name in sources or services():
        own, account = settings.of(name), services()[name].account
        if account and not getattr(own, account[-1]) and (found := _connection(name)) and found.password:
            setattr(own, account[-1], SecretStr(found.password))
            if "username" in account:
                own.username = found.login
    for secret in settings.secrets():
        mask_secret(secret)
    return settings


def run_label(context: Any) -> str:
    """Marks the publications that this run loads."""
    return f"{context['dag'].dag_id}/{context['run_id']}"
