"""How much input is accepted. Each limit is several times the largest real case; docs/formats.md lists them."""

MB = 1 << 20

FILE_BYTES = 2048 * MB
"""A file or zip member. Only public offers come near: 570 MB a day."""
PARSED_BYTES = 128 * MB
"""A file that is parsed whole, which is every kind but public offers."""
UNPACKED_BYTES = 32768 * MB
"""All that one zip holds, with the zips inside it."""
WORKBOOK_BYTES = 1024 * MB
"""The unpacked sheets of one workbook."""
PACKING_RATIO = 300
"""Unpacked over packed size, for anything that unpacks to more than RATIO_FREE_BYTES. Real XML reaches 60."""
RATIO_FREE_BYTES = 32 * MB
NESTING = 4
ZIP_MEMBERS = 100_000
ROWS = 5_000_000
"""Lines or records in one file, and the rows that they give."""
REPLY_BYTES = 256 * MB
READER_MEMORY_BYTES = 4096 * MB


def megabytes(size: int) -> str:
    return f"{size / MB:,.0f} MB"
