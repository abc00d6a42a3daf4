"""Values as SQL text, for statements that take no parameters."""


def literal(value: object) -> str:
    return "NULL" if value is None else "'" + str(value).replace("'", "''") + "'"
