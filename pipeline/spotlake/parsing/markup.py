"""XML, parsed without ever expanding or fetching an entity."""

import re
from collections.abc import Sequence
from typing import Any

from lxml import etree

from spotlake import limits
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import decode

_DECLARATION = re.compile(r"\A<\?xml[^>]*>")
_PARSER = etree.XMLParser(
    resolve_entities=False,
    no_network=True,
    load_dtd=False,
    remove_blank_text=True,
    remove_comments=True,
    remove_pis=True,
    collect_ids=False,
    encoding="utf-8",
)
DOCTYPE_REFUSAL = "the XML declares a document type or entities, which no exchange does and spotlake never expands."


def parse(content: bytes) -> Any:
    if not (content.startswith(b"<") and content.isascii() and b"\0" not in content):
        content = _DECLARATION.sub("", decode(content).lstrip()).encode("utf-8", "replace")
    if b"<!DOCTYPE" in content:
        raise Unreadable(DOCTYPE_REFUSAL)
    if len(content) > limits.ROWS and content.count(b"<") > 2 * limits.ROWS:
        raise Unreadable(f"the XML has more than {limits.ROWS:,} elements, which is the limit. Split it.")
    try:
        return etree.fromstring(content, _PARSER)
    except etree.XMLSyntaxError as error:
        raise Unreadable(f"the XML is broken or cut short: {error.msg}. Download it again.") from None


def local_name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def child_text(element: Any, *path: str) -> str:
    """The text at a path of names, in whatever namespace; empty if it is not there."""
    return str(element.findtext("/".join(f"{{*}}{name}" for name in path)) or "").strip()


def columns_of(rows: Sequence[Any]) -> tuple[list[str], list[list[Any]]]:
    """Flat row elements as column names and columns. An omitted element is None."""
    cells = [cell for row in rows for cell in row]
    tags, texts = [cell.tag for cell in cells], [cell.text for cell in cells]
    width = len(rows[0]) if rows else 0
    if tags == tags[:width] * len(rows) and all(len(row) == width for row in rows):
        return [tag.rpartition("}")[2] for tag in tags[:width]], [texts[at::width] for at in range(width)]
    columns: dict[str, list[Any]] = {tag: [None] * len(rows) for tag in dict.fromkeys(tags)}
    end = 0
    for number, row in enumerate(rows):
        start, end = end, end + len(row)
        for tag, text in zip(tags[start:end], texts[start:end], strict=True):
            column = columns[tag]
            if column[number] is not None:
                raise Unreadable(f"line {row.sourceline}: <{tag.rpartition('}')[2]}> stands twice in one row.")
            column[number] = text
    return [tag.rpartition("}")[2] for tag in columns], list(columns.values())
