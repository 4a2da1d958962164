"""What lets `pandas.DataFrame` and `astropy.table.Table` take a result as it is."""

from collections.abc import Iterator
from dataclasses import make_dataclass
from keyword import iskeyword
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import optional


class Tabular:
    """Something that has named columns of one length."""

    def columns(self) -> dict[str, NDArray[Any]]:
        """The columns by name, as any library of tables takes them."""
        raise NotImplementedError

    def to_pandas(self) -> Any:
        """The columns as a `pandas.DataFrame`. It needs the package pandas."""
        return optional.require("pandas").DataFrame(self.columns())

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns())

    def __array__(self, dtype: object = None, copy: object = None) -> NDArray[np.object_]:
        """A dataclass for each row: the one form in which pandas takes names from an array."""
        columns = self.columns()
        names = [name for name in columns if name.isidentifier() and not iskeyword(name)]
        rows = map(make_dataclass("Row", names), *(columns[name].tolist() for name in names))
        return np.array(list(rows), object)

    def __astropy_table__(self, cls: Any, copy: bool, **options: Any) -> Any:
        return cls(self.columns(), copy=copy, **options)
