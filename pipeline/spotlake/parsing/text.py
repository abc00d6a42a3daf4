"""Decoding text as people save it, and comparing names however they are spelt."""

import codecs
import re
import unicodedata
from functools import lru_cache

from spotlake.parsing.code_pages import likely_page, repaired, with_lost_letters

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']((?:windows|cp|iso|latin)[\w-]+)""", re.I)
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CODE_FENCE = re.compile(r"\A(\s*)```\w*(.*)```\s*\Z", re.S)


def encoding_of(head: bytes) -> str | None:
    """The encoding that the first bytes prove, if they prove one."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) >= 4 and head[1] == head[3] == 0 != head[0]:
        return "utf-16-le"
    if len(head) >= 4 and head[0] == head[2] == 0 != head[1]:
        return "utf-16-be"
    return None


def decode(content: bytes) -> str:
    """Text from UTF-8, UTF-16 or a Windows code page, without a byte-order mark or a surrounding code fence."""
    encoding = encoding_of(content) or "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = _decode_legacy(content) if encoding.startswith("utf-8") else content.decode(encoding, "replace")
    fenced = _CODE_FENCE.match(text)
    return (fenced[1] + fenced[2] if fenced else text).lstrip("\ufeff").rstrip("\0\x1a")


def _decode_legacy(content: bytes) -> str:
    content = content.removeprefix(codecs.BOM_UTF8)
    if declared := _DECLARED.match(content):
        try:
            return content.decode(declared[1].decode(), "replace")
        except LookupError:
            pass
    page = likely_page(content)
    if not _UTF8_LETTER.search(content):
        return content.decode(page, "replace")
    mixed = content.decode("utf-8", "surrogateescape")
    return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode(page, "replace"), mixed)


@lru_cache(maxsize=8192)
def fold(name: str) -> str:
    """A header or keyword without case, accents, spaces or punctuation: `Cena SK (EUR/MWh)` gives `cenaskeurmwh`."""
    plain = unicodedata.normalize("NFKD", with_lost_letters(cell_text(name)).replace("€", "eur")).casefold()
    return "".join(letter for letter in plain if letter.isascii() and letter.isalnum())


def cell_text(cell: object) -> str:
    """A cell as the text that a person sees in it."""
    if isinstance(cell, str):
        if cell.isascii():
            return cell.replace("\0", "").strip()
        text = repaired(cell.replace("\0", "").encode("utf-8", "replace").decode())
        return unicodedata.normalize("NFC", text.replace("\ufeff", "").strip())
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell)


def quoted(cell: object) -> str:
    """A cell for a message: short, and with control characters made visible."""
    text = cell_text(cell)
    return repr(text if len(text) <= 40 else text[:40] + "...")
