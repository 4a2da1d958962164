"""What lets `pandas.DataFrame` and `astropy.table.Table` take a result as it is."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Tabular:
    """Something that has named columns of one length."""

    def columns(self) -> dict[str, NDArray[Any]]:
        """The columns by name, as any library of tables takes them."""
        raise NotImplementedError

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns())

    def __array__(self, dtype: object = None, copy: object = None) -> NDArray[np.object_]:
        """A dictionary for each row. Pandas asks for this of an iterable that is not a `dict`."""
        columns = self.columns()
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        return np.array([dict(zip(columns, row, strict=True)) for row in rows], object)

    def __astropy_table__(self, cls: Any, copy: bool, **options: Any) -> Any:
        return cls(self.columns(), copy=copy, **options)
