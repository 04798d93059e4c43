"""Arrays and columns as buffers of doubles, or as lists.

No other package is imported here. If one is not loaded, no object is of its types.
"""

import math
import struct
import sys
from typing import Any


def is_a(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def doubles(values: Any) -> Any:
    """An array, a Series or a DataFrame as native doubles, with NaN for what is masked or missing."""
    numpy = sys.modules["numpy"]
    if is_a(values, "pandas", "DataFrame") and any(map(_narrow_type, values.dtypes.tolist())):
        return numpy.column_stack([doubles(column) for _, column in values.items()])
    narrow = _narrow_type(getattr(values, "dtype", None))
    if hasattr(values, "to_numpy"):
        wide = values.to_numpy(dtype=float, na_value=math.nan)
    else:
        wide = values.astype(float, copy=False)
        wide = wide.filled(math.nan) if hasattr(wide, "mask") else wide
    # A byte order that is spelt out, as in what MATLAB's files give, is no format that a buffer may have.
    wide = numpy.require(numpy.asarray(wide), requirements="A").view(float)
    return _as_printed(wide, narrow) if narrow else wide


def _narrow_type(dtype: Any) -> Any:
    """NumPy's name for `dtype`, if it is a float of less than double precision."""
    return f"f{dtype.itemsize}" if getattr(dtype, "kind", "") == "f" and dtype.itemsize < 8 else None


def _as_printed(wide: Any, narrow: str) -> Any:
    """Single precision means the digits that it prints: 0.1, and not 0.10000000149."""
    numpy = sys.modules["numpy"]
    printed, is_open = wide.copy(), numpy.isfinite(wide) & (wide != 0)
    least = numpy.finfo(narrow).precision
    with numpy.errstate(all="ignore"):
        for digits in range(least, least + 4):
            exact = wide[is_open]
            power = digits - 1 - numpy.floor(numpy.log10(abs(exact)))
            scale = 10.0 ** abs(power)
            short = numpy.where(power < 0, numpy.rint(exact / scale) * scale, numpy.rint(exact * scale) / scale)
            is_same = short.astype(narrow) == exact
            printed[is_open] = numpy.where(is_same, short, exact)
            is_open[is_open] = ~is_same
    return printed


def listed(column: Any) -> list[Any] | None:
    """The values of a column of polars or Arrow; `None` for anything else."""
    if is_a(column, "polars", "Series"):
        values, is_single = column.to_list(), str(column.dtype) == "Float32"
    elif hasattr(column, "to_pylist"):
        values, is_single = column.to_pylist(), str(getattr(column, "type", "")) == "float"
    else:
        return None
    return [_single(value) if is_single else value for value in values]


def _single(value: float | None) -> float | None:
    if value is None or not math.isfinite(value):
        return value
    shorter = (float(f"{value:.{digits}g}") for digits in range(6, 10))
    return next(short for short in shorter if struct.pack("f", short) == struct.pack("f", value))


def double(value: Any) -> float:
    """One number of a list or a mapping, or NaN for `None`."""
    if value is None:
        return math.nan
    if isinstance(value, str):
        raise TypeError("it takes numbers, not str")
    return float(str(value)) if _narrow_type(getattr(value, "dtype", None)) else float(value)
