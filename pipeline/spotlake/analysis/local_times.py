"""`local_start` as text with its offset, which in October's repeated hour only `delivery_start` tells."""

import json
from typing import Any

import duckdb

from spotlake.store.catalog import Connection

_IS_REPEATED = "internal.is_last_sunday(local_start, 10) AND hour(local_start) = 2"


def has_local_start(relation: duckdb.DuckDBPyRelation) -> bool:
    return (
        "local_start" in relation.columns and str(relation.types[relation.columns.index("local_start")]) == "TIMESTAMP"
    )


def offset_sql(columns: list[str]) -> str:
    """Such as +02:00, or null where the columns leave it open."""
    known = "WHEN market_time(delivery_start) = local_start THEN delivery_start" * ("delivery_start" in columns)
    moment = f"CASE {known} WHEN NOT ({_IS_REPEATED}) THEN timezone('Europe/Rome', local_start) END"
    return f"printf('+%02d:00', date_diff('hour', timezone('UTC', {moment}), local_start))"


def with_delivery_start(connection: Connection, sql: str) -> str | None:
    """The query with `delivery_start` as one more column, if it has that at hand and its rows stay the same."""
    parsed = _syntax_tree(connection, sql)
    if parsed["error"] or len(parsed["statements"]) != 1:
        return None
    node = parsed["statements"][0]["node"]
    is_distinct = any(each["type"] == "DISTINCT_MODIFIER" for each in node["modifiers"])
    if node["type"] != "SELECT_NODE" or node["aggregate_handling"] != "STANDARD_HANDLING" or is_distinct:
        return None
    node["select_list"] += _syntax_tree(connection, "SELECT delivery_start")["statements"][0]["node"]["select_list"]
    try:
        longer = str(connection.execute("SELECT json_deserialize_sql(?)", [json.dumps(parsed)]).fetchall()[0][0])
        return longer if connection.sql(longer).columns[:-1] == connection.sql(sql).columns else None
    except duckdb.Error:
        return None


def _syntax_tree(connection: Connection, sql: str) -> dict[str, Any]:
    return json.loads(connection.execute("SELECT json_serialize_sql(?::VARCHAR)", [sql]).fetchall()[0][0])
