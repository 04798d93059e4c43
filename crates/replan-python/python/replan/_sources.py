"""A caller's network or table as something that the readers take: a path, a text or a buffer.

NumPy, pandas and NetworkX are never imported here. If one is not loaded, no object is of its types.
"""

import csv
import json
import os
import sys
from collections.abc import Hashable
from typing import Any

from . import _native
from ._errors import InputError
from ._sites import Sites


def is_a(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def network_source(name: str, network: Any, sites: Sites, keywords: dict[str, Any]) -> object:
    """The source that messages call `name`. Its sites are added to `sites`."""
    if isinstance(network, str | os.PathLike):
        return os.fspath(network)
    if is_a(network, "networkx", "Graph"):
        return name, _node_link(network, sites)
    stated = str(keywords.get("format") or ("edge-list" if keywords.get("ends") else "")).lower()
    if is_a(network, "pandas", "DataFrame"):
        return _frame(name, network, sites, stated)
    if is_a(network, "numpy", "ndarray"):
        if network.ndim != 2 or network.dtype.kind not in "biuf":
            raise InputError(f"{name}: an array must be a matrix of numbers, not {network.dtype} of {network.shape}")
        cells = network.astype(float, copy=False)
        rows, columns = (list(range(count)) for count in network.shape)
        return _matrix(
            name, rows, columns, cells.filled(float("nan")) if hasattr(cells, "mask") else cells, sites, stated
        )
    kind = type(network).__name__
    raise TypeError(f"`{name}` must be a path, a NetworkX graph, a NumPy matrix or a DataFrame, not {kind}")


def sites_source(table: Any, sites: Sites) -> object:
    """The source of a table with a row for each site, which its index or one of its columns names."""
    if isinstance(table, str | os.PathLike):
        return os.fspath(table)
    if not is_a(table, "pandas", "DataFrame"):
        raise TypeError(f"it must be a path or a DataFrame, not {type(table).__name__}")
    rows, label = table.index.tolist(), None
    if not _is_positional(table.index):
        table, label = table.set_axis([sites.client(row) for row in rows]), "site"
    elif all(row in sites.client_ids for row in rows) or _is_numeric(table):
        # Row numbers name the sites only if no column does, and this title gives way to `site` or `node`.
        table, label = table.set_axis([sites.client(row) for row in rows]), "label"
    if sites.objects:
        # Beside points, the table may add clients.
        sites.add_as_written(rows)
    return "sites", _text(table, label)


def _node_link(graph: Any, sites: Sites) -> str:
    ids = dict(zip(graph, sites.add(graph), strict=True))
    document = {
        "directed": graph.is_directed(),
        "graph": graph.graph,
        "nodes": [_record({"id": ids[node]}, data) for node, data in graph.nodes(data=True)],
        "edges": [_record({"source": ids[a], "target": ids[b]}, data) for a, b, data in graph.edges(data=True)],
    }
    return json.dumps(document, skipkeys=True, default=lambda x: x.tolist() if hasattr(x, "tolist") else str(x))


def _record(keys: dict[str, str], attributes: dict[Any, Any]) -> dict[Any, Any]:
    """The keys come first, and win over attributes of their names."""
    return {**keys, **attributes, **keys}


def _is_numeric(frame: Any) -> bool:
    return all(dtype.kind in "biuf" for dtype in frame.dtypes.tolist())


def _may_be_name(cell: object) -> bool:
    return cell.is_integer() if isinstance(cell, float) else isinstance(cell, Hashable)


def _is_positional(index: Any) -> bool:
    return index.name is None and index.dtype.kind in "iu"


def _index_names_rows(name: str, frame: Any) -> bool:
    """Whether a frame of numbers has names at its side. Without them it may as well be links."""
    rows = frame.index.tolist()
    if not _is_positional(frame.index) or _is_positional(frame.columns):
        return True
    if {*map(str, rows)} == {*map(str, frame.columns)}:
        return True
    if sorted(rows) == list(range(len(rows))):
        return False
    # Other numbers are ids, or the row numbers that a filter has left.
    if frame.shape[1] > 1 and (frame.iloc[:, :2] % 1 == 0).all(axis=None):
        raise InputError(
            f'{name}: this can be clients by candidates, or links between numbered sites; give `format` "rectangle" '
            'or "edge-list"'
        )
    return True


def _frame(name: str, frame: Any, sites: Sites, stated: str) -> object:
    if frame.index.nlevels > 1 or frame.columns.nlevels > 1:
        raise InputError(f"{name}: a DataFrame must have one level of rows and one of columns")
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    header, is_positional = [str(column) for column in columns], _is_positional(frame.index)
    kind = stated or _native.format_of_header(header if is_positional else header + [str(row) for row in rows])
    if kind in ("matrix", "rectangle") and _is_numeric(frame) and (stated or _index_names_rows(name, frame)):
        return _matrix(name, rows, columns, frame.to_numpy(dtype=float, na_value=float("nan")), sites, stated)
    label = "" if kind == "points" else None
    if not is_positional:
        label = "site" if kind == "points" else ""
        sites.add_as_written(rows)
    # The reader decides which cells are names. Where two read alike, a text is likelier one than a number.
    for _, column in sorted(frame.items(), key=lambda item: (item[1].dtype.kind in "biuf", item[1].dtype.kind == "f")):
        sites.add_as_written(dict.fromkeys(filter(_may_be_name, column.tolist())))
    sites.add_as_written(columns + (rows if label is not None else []))
    return name, _text(frame, label)


def _matrix(name: str, rows: list[Any], columns: list[Any], cells: Any, sites: Sites, stated: str) -> object:
    only_count = rows == list(range(len(rows))) and columns == list(range(len(columns)))
    is_rectangle = stated == "rectangle" or (only_count and len(rows) != len(columns) and not stated)
    if is_rectangle and not {*map(str, rows)}.isdisjoint(map(str, columns)):
        return name, *sites.add_apart(rows, columns), cells
    return name, sites.add_as_written(rows), sites.add_as_written(columns), cells


def _text(frame: Any, index_label: str | None) -> str:
    """The frame as CSV, with its index unless that has no label. Quotes keep a name from being a comment."""
    return str(frame.to_csv(index=index_label is not None, index_label=index_label, quoting=csv.QUOTE_NONNUMERIC))
