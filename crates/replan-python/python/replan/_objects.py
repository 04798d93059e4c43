"""A caller's catalogue as something that the reader of objects takes: a path, JSON Lines or a table."""

import csv
import io
import json
import math
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from . import _native
from ._numbers import is_a
from ._sites import Sites
from ._sources import _plain, _rows

_SHAPES = dict(_native.shapes())


def objects_source(objects: Any, sites: Sites, keywords: dict[str, Any]) -> object:
    """A frame or dicts, of which each is a whole object or, if it has a `site`, one site's demand for it."""
    if isinstance(objects, str | os.PathLike):
        return os.fspath(objects)
    records = [{key: value for key, value in record.items() if _is_given(value)} for record in _records(objects)]
    if any("reads" in it and _is_by_site(it["reads"]) for it in records) or not any(map(_is_row, records)):
        whole = ({str(key): _field(str(key), value, sites) for key, value in it.items()} for it in records)
        return "objects", "".join(json.dumps(it, default=_number) + "\n" for it in whole)
    # The reader wants an object's rows together, as a frame need not have them.
    together: dict[Any, list[dict[Any, Any]]] = {}
    for record in records:
        together.setdefault(record.get("object"), []).append(record)
    text = io.StringIO()
    table = csv.DictWriter(text, list(dict.fromkeys(key for it in records for key in it)), quoting=csv.QUOTE_NONNUMERIC)
    table.writeheader()
    table.writerows(
        {key: _cell(key, value, sites) for key, value in row.items()} for it in together.values() for row in it
    )
    return "objects", text.getvalue()


def _records(objects: Any) -> Iterable[Mapping[Any, Any]]:
    if is_a(objects, "pandas", "DataFrame"):
        return list((objects.reset_index() if any(objects.index.names) else objects).to_dict("records"))
    if isinstance(objects, Mapping) and all(isinstance(it, Mapping) for it in objects.values()):
        return [{"object": name, **fields} for name, fields in objects.items()]
    rows = None if isinstance(objects, list | tuple) else _rows(objects)
    if rows is not None:
        return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
    records = list(objects) if isinstance(objects, Iterable) else [objects]
    for record in records:
        if not isinstance(record, Mapping):
            raise TypeError(f"it takes a path, a frame or dicts, not {type(record).__name__}")
    return records


def _is_given(value: Any) -> bool:
    """A frame fills its gaps with NaN or NA."""
    return not (value is None or type(value).__name__ == "NAType" or (isinstance(value, float) and math.isnan(value)))


def _is_by_site(value: Any) -> bool:
    return hasattr(value, "items")


def _is_row(record: Mapping[Any, Any]) -> bool:
    return "site" in record or any(key in record and not _is_by_site(record[key]) for key in ("reads", "writes"))


def _field(name: str, value: Any, sites: Sites) -> Any:
    if name in ("reads", "writes") and _is_by_site(value):
        return {sites.id(site): rate for site, rate in value.items() if _is_given(rate)}
    if _SHAPES.get(name) == "Sites":
        return sites.lists(value)
    if _SHAPES.get(name) == "Among" and hasattr(value, "items"):
        return {",".join(sites.lists(among)): count for among, count in value.items()}
    return str(value) if name == "object" else value


def _cell(name: Any, value: Any, sites: Sites) -> Any:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if name == "site":
        return sites.id(value)
    return ",".join(sites.lists(value)) if _SHAPES.get(name) == "Sites" else value


def _number(value: Any) -> object:
    return float(value) if isinstance(value, Decimal) else list(value) if isinstance(value, set) else _plain(value)
