"""A long column of text cells that stay in one buffer. Making a Python string of each is most of a reader's time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from spotlake.model.rows import Floats, Labels


class TextColumn(Sequence[Any]):
    def __init__(self, cells: pa.StringArray) -> None:
        self._cells = cells

    def __len__(self) -> int:
        return len(self._cells)

    def __getitem__(self, rows: Any) -> Any:
        return self._cells[rows].to_pylist() if isinstance(rows, slice) else self._cells[rows].as_py()

    def __iter__(self) -> Iterator[str | None]:
        return iter(self._cells.to_pylist())

    def labels(self) -> Labels:
        encoded = self._cells.dictionary_encode(null_encoding="encode")
        return Labels(encoded.indices.to_numpy(), encoded.dictionary.to_pylist())

    def plain_numbers(self) -> Floats | None:
        """With NaN for an empty cell. None unless all others are plain digits with a decimal point."""
        if self._cells.buffers()[2].to_pybytes().translate(None, b"0123456789-."):
            return None
        try:
            numbers = self._cells.cast(pa.float64()).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            return None
        return None if np.isinf(numbers).any() else numbers
