"""A caller's network or table as something that the readers take: a path, a text or a buffer.

The packages whose objects these are are never imported here. If one is not loaded, no object is of its types.
"""

import csv
import io
import json
import math
import os
import sys
from array import array
from collections.abc import Hashable, Iterable, Mapping
from importlib import import_module, util
from numbers import Number
from typing import Any

from . import _native
from ._errors import InputError
from ._numbers import double, doubles, is_a, listed
from ._sites import Sites

_KINDS = "a path, a NetworkX graph, a matrix or a DataFrame"


def network_source(name: str, network: Any, sites: Sites, keywords: dict[str, Any]) -> object:
    """The source that messages call `name`. Its sites are added to `sites`."""
    if isinstance(network, str | os.PathLike):
        return os.fspath(network)
    if is_a(network, "networkx", "Graph"):
        return name, _node_link(network, sites)
    stated = str(keywords.get("format") or ("edge-list" if keywords.get("ends") else "")).lower()
    if _has_geometry(network):
        return name, _geography(network, sites, keywords)
    if is_a(network, "pandas", "DataFrame"):
        return _frame(name, network, sites, stated, keywords)
    if hasattr(network, "tocsr") and network.ndim == 2:
        return _sparse(name, network, sites, keywords)
    if is_a(network, "numpy", "ndarray"):
        if network.ndim != 2 or network.dtype.kind not in "biuf":
            raise InputError(f"{name}: an array must be a matrix of numbers, not {network.dtype} of {network.shape}")
        if stated in ("edge-list", "points"):
            return name, _csv(doubles(network).tolist(), sites)
        return _counted(name, network.shape, doubles(network), sites, keywords)
    rows = _rows(network)
    if rows is None:
        raise TypeError(f"`{name}` must be {_KINDS}, not {type(network).__name__}")
    is_numeric = all(cell is None or isinstance(cell, Number) for row in rows for cell in row)
    # NetworkX lists links as tuples.
    are_links = not stated and all(isinstance(row, tuple) and len(row) <= 3 for row in rows)
    if not rows or not is_numeric or stated in ("edge-list", "points"):
        return name, _csv(rows, sites)
    if are_links and (len(rows) != len(rows[0]) or any(row[at] for at, row in enumerate(rows))):
        return name, _csv([("source", "target", "length")[: len(rows[0])], *rows], sites)
    if any(len(row) != len(rows[0]) for row in rows):
        raise InputError(f"{name}: the rows of a matrix must have one length")
    cells = array("d", (double(cell) for row in rows for cell in row))
    return _counted(name, (len(rows), len(rows[0])), cells, sites, keywords)


def sites_source(table: Any, sites: Sites, keywords: dict[str, Any]) -> object:
    """The source of a table with a row for each site, which its index or one of its columns names."""
    if isinstance(table, str | os.PathLike):
        return os.fspath(table)
    if _has_geometry(table):
        table = _with_coordinates(table, keywords)
    if not is_a(table, "pandas", "DataFrame"):
        return "sites", _other_table(table, sites)
    rows, label = table.index.tolist(), None
    if not _is_positional(table.index):
        table, label = table.set_axis([sites.id(row) for row in rows]), "site"
    elif all(row in sites.ids for row in rows) or _is_numeric(table):
        # Row numbers name the sites only if no column does, and this title gives way to `site` or `node`.
        table, label = table.set_axis([sites.id(row) for row in rows]), "label"
    if sites.objects:
        # Beside points, the table may add clients.
        sites.add_as_written(rows)
    return "sites", _text(table, label)


def clients_source(table: Any, sites: Sites, keywords: dict[str, Any]) -> object:
    """The source of a table of places."""
    if isinstance(table, str | os.PathLike):
        return os.fspath(table)
    if _has_geometry(table):
        table = _with_coordinates(table, keywords)
    if is_a(table, "numpy", "ndarray") and table.ndim == 2:
        table = doubles(table).tolist()
    is_frame = is_a(table, "pandas", "DataFrame")
    return "clients", _places(table, sites) if is_frame else _other_table(table, sites)


def _other_table(table: Any, sites: Sites) -> str:
    if hasattr(table, "tocsr"):
        table = table.toarray().tolist()
    rows = _rows(table)
    if rows is None:
        raise TypeError(f"it must be a path or a DataFrame, not {type(table).__name__}")
    return _csv(rows, sites)


def _rows(table: Any) -> list[Any] | None:
    """The rows of a frame with Arrow's interface, of records or of columns, under a header; or of lists."""
    if is_a(table, "polars", "LazyFrame"):
        table = table.collect()
    if is_a(table, "polars", "DataFrame"):
        table = {name: listed(table[name]) for name in table.columns}
    elif hasattr(table, "column_names") and hasattr(table, "to_pydict"):
        table = {name: listed(table[name]) for name in table.column_names}
    elif hasattr(table, "__arrow_c_stream__"):
        for package, reader in [("pyarrow", "table"), ("polars", "DataFrame")]:
            if util.find_spec(package):
                return _rows(getattr(import_module(package), reader)(table))
        raise InputError(f"a {type(table).__name__} is read through Arrow's interface; install pyarrow or polars")
    if isinstance(table, Mapping) and table and all(isinstance(column, list) for column in table.values()):
        if len({*map(len, table.values())}) > 1:
            raise InputError("the columns of a table must have one length")
        return [list(table), *zip(*table.values(), strict=True)]
    if not isinstance(table, list | tuple):
        return None
    if table and all(isinstance(row, Mapping) for row in table):
        header = list(dict.fromkeys(key for row in table for key in row))
        return [header, *([row.get(key) for key in header] for row in table)]
    rows = [row.tolist() if hasattr(row, "tolist") else row for row in table]
    return rows if all(isinstance(row, list | tuple) for row in rows) else None


def _csv(rows: list[Any], sites: Sites) -> str:
    """Rows as CSV. The reader decides which cells are names, so any that could be one is remembered."""

    def plain(cell: Any) -> Any:
        if isinstance(cell, float):
            return None if math.isnan(cell) else int(cell) if cell.is_integer() and abs(cell) < 2**53 else cell
        return sites.ids.get(cell, cell) if isinstance(cell, tuple) else cell

    rows, text = [[plain(cell) for cell in row] for row in rows], io.StringIO()
    names = (cell for row in rows for cell in row if cell is not None and _may_be_name(cell))
    sites.add_as_written(sorted(dict.fromkeys(names), key=lambda cell: not isinstance(cell, str)))
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    return text.getvalue()


def are_places(frame: Any) -> bool:
    """Whether each row of a DataFrame is a site."""
    return _has_geometry(frame) or _native.format_of_header([str(name) for name in frame.columns]) == "points"


def _has_geometry(table: Any) -> bool:
    return is_a(table, "geopandas", "GeoDataFrame") or is_a(table, "geopandas", "GeoSeries")


def _geography(frame: Any, sites: Sites, keywords: dict[str, Any]) -> str:
    """Lines as GeoJSON, and anything else as a table of places."""
    if not any("LineString" in str(kind) for kind in frame.geom_type.unique()):
        return _places(_with_coordinates(frame, keywords), sites)
    # OSMnx keeps the ends of its links in the index.
    frame = frame.reset_index() if any(frame.index.names) and hasattr(frame, "columns") else frame
    _remember(frame.drop(columns=frame.geometry.name) if hasattr(frame, "columns") else {}, sites)
    system = "unknown" if frame.crs is None else "CRS84" if frame.crs.is_geographic else "plane"
    collection = {**frame.__geo_interface__, "crs": {"type": "name", "properties": {"name": system}}}
    return json.dumps(collection, default=_plain)


def _with_coordinates(frame: Any, keywords: dict[str, Any]) -> Any:
    """A plain DataFrame, with the centroids as columns whose names say whether they are degrees."""
    # All places must be in one system, which is that of the network.
    system = getattr(keywords.get("network"), "crs", None)
    frame = frame.to_crs(system) if system is not None and frame.crs not in (None, system) else frame
    pandas, shapely, geometry = sys.modules["pandas"], sys.modules["shapely"], frame.geometry
    others = geometry[shapely.get_dimensions(geometry.array) == 1].index.tolist()
    others += geometry[
        (geometry.geom_type == "MultiPoint") & (shapely.get_num_geometries(geometry.array) > 1)
    ].index.tolist()
    if others:
        raise InputError(f"row {others[0]!r} is a line or several points, and so not one place; take its centroid")
    table = pandas.DataFrame(frame.drop(columns=geometry.name) if hasattr(frame, "columns") else {}, index=frame.index)
    if keywords.get("xy") and frame is keywords.get("network"):
        return table
    # The geometry says where a place is, whatever the other columns repeat.
    repeated = {"x", "y", "lon", "lng", "long", "lat", "longitude", "latitude", "easting", "northing", "pos"}
    table = table.drop(columns=[name for name in table.columns if str(name).lower() in repeated])
    x, y = (
        ("x", "y")
        if frame.crs is None
        else ("longitude", "latitude")
        if frame.crs.is_geographic
        else ("easting", "northing")
    )
    centres = geometry.array if (geometry.geom_type == "Point").all() else shapely.centroid(geometry.array)
    centres = sys.modules["numpy"].where(shapely.is_empty(centres), None, centres)
    return table.assign(**{x: shapely.get_x(centres), y: shapely.get_y(centres)})


def _sparse(name: str, matrix: Any, sites: Sites, keywords: dict[str, Any]) -> object:
    """Each entry that is stored is a link, as it is to `scipy.sparse.csgraph`."""
    entries, (rows, columns) = matrix.tocsr().tocoo(), matrix.shape
    if rows != columns or str(keywords.get("format")).lower() == "rectangle":
        cells = sys.modules["numpy"].full(matrix.shape, math.nan)
        cells[entries.row, entries.col] = doubles(entries.data)
        return _counted(name, matrix.shape, cells, sites, keywords)
    links = zip(entries.row.tolist(), entries.col.tolist(), doubles(entries.data).tolist(), strict=True)
    if str(keywords.get("format")).lower() == "matrix":
        del keywords["format"]
    return name, json.dumps({"directed": True, "nodes": sites.add(range(rows)), "edges": list(links)})


def _node_link(graph: Any, sites: Sites) -> str:
    ids = dict(zip(graph, sites.add(graph), strict=True))
    document = {
        "directed": graph.is_directed(),
        "graph": graph.graph,
        "nodes": [_record({"id": ids[node]}, data) for node, data in graph.nodes(data=True)],
        "edges": [_record({"source": ids[a], "target": ids[b]}, data) for a, b, data in graph.edges(data=True)],
    }
    return json.dumps(document, skipkeys=True, default=_plain)


def _plain(value: Any) -> object:
    """What JSON can hold of a value that it does not know."""
    if is_a(value, "numpy", "floating"):
        return double(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)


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


def _frame(name: str, frame: Any, sites: Sites, stated: str, keywords: dict[str, Any]) -> object:
    if frame.index.nlevels > 1 or frame.columns.nlevels > 1:
        raise InputError(f"{name}: a DataFrame must have one level of rows and one of columns")
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    header, is_positional = [str(column) for column in columns], _is_positional(frame.index)
    labels = header if is_positional else header + [str(row) for row in rows]
    shown = "points" if _words(keywords, "xy") & {*header} else _native.format_of_header(labels)
    kind = stated or shown
    # Only the reader of tables knows pairs, and rows or columns that are no sites.
    is_pairs = kind == "rectangle" and is_positional and not _is_positional(frame.columns)
    is_pairs = is_pairs and (bool(keywords.get("ends")) or (len(header) == 3 and not frame.iloc[:, 0].is_unique))
    has_facts = bool(_words(keywords, "reads", "writes", "storage", "capacity", "add_cost", "space") & {*labels})
    is_matrix = kind in ("matrix", "rectangle") and _is_numeric(frame) and not is_pairs
    if is_matrix and not has_facts and (stated or _index_names_rows(name, frame)):
        if rows == list(range(len(rows))) and columns == list(range(len(columns))):
            return _counted(name, frame.shape, doubles(frame), sites, keywords)
        return name, sites.add_as_written(rows), sites.add_as_written(columns), doubles(frame)
    if kind == "points":
        return name, _places(frame, sites)
    has_index = not is_positional or (is_matrix and bool(stated))
    sites.add_as_written(rows if has_index else [])
    _remember(frame, sites)
    sites.add_as_written(columns)
    return name, _text(frame, "" if has_index else None)


def _words(keywords: dict[str, Any], *names: str) -> set[str]:
    """The texts among the values of some keywords."""
    values = [keywords.get(name) for name in names]
    parts = [part for value in values for part in (value if isinstance(value, tuple) else [value])]
    return {word for part in parts if isinstance(part, str) for word in part.split(",")}


def _places(frame: Any, sites: Sites) -> str:
    is_positional = _is_positional(frame.index)
    sites.add_as_written([] if is_positional else frame.index.tolist())
    _remember(frame, sites)
    sites.add_as_written(frame.index.tolist())
    return _text(frame, "" if is_positional else "site")


def _remember(frame: Any, sites: Sites) -> None:
    """The reader decides which cells are names. Where two read alike, a text is likelier one than a number."""
    for _, column in sorted(frame.items(), key=lambda item: (item[1].dtype.kind in "biuf", item[1].dtype.kind == "f")):
        sites.add_as_written(dict.fromkeys(filter(_may_be_name, column.tolist())))


def _counted(name: str, shape: Iterable[int], cells: Any, sites: Sites, keywords: dict[str, Any]) -> object:
    """A matrix whose rows and columns count from 0. Unless it is square, they are different sites."""
    rows, columns = (sites.add_as_written(range(count)) for count in shape)
    if len(rows) != len(columns) and not keywords.get("format"):
        keywords["format"] = "rectangle"
    return name, rows, columns, cells


def _text(frame: Any, index_label: str | None) -> str:
    """The frame as CSV, with its index unless that has no label. Quotes keep a name from being a comment."""
    return str(frame.to_csv(index=index_label is not None, index_label=index_label, quoting=csv.QUOTE_NONNUMERIC))
