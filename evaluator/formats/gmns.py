"""Road networks in the General Modeling Network Specification (GMNS)."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from evaluator.errors import InputError, Location, short_path
from evaluator.formats.numbers import parse_number
from evaluator.formats.tables import BLANKS, InputTable, read_table

EXTENSIONS = (".csv", ".csv.gz", ".parquet", ".xlsx", ".dbf")
_DIRECTED = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}


@dataclass
class Gmns:
    """The node and link tables as they were read, and the checked columns that make a graph."""

    nodes: InputTable
    links: InputTable
    length_unit: str | None
    speed_unit: str | None
    node_ids: np.ndarray
    from_nodes: np.ndarray
    to_nodes: np.ndarray
    directed: np.ndarray
    zone_ids: np.ndarray  # of the centroids, in the node table's order
    zone_nodes: np.ndarray


def read_gmns(nodes: Path | str, links: Path | str, config: Path | str | None = None) -> Gmns:
    """Read and check a network."""
    units = _units(read_table(config)) if config else (None, None)
    return check_gmns(read_table(nodes), read_table(links), *units)


def read_gmns_folder(folder: Path | str) -> Gmns:
    """Read the files `node`, `link` and, if it is there, `config`, in any table format."""
    folder = Path(folder)
    if not folder.is_dir():
        fix = "Name the folder that holds node.csv and link.csv."
        raise InputError(f"there is no folder {short_path(folder)}", fix=fix)
    nodes, links = _find(folder, "node"), _find(folder, "link")
    if nodes is None or links is None:
        name = "link" if nodes else "node"
        fix = f"Add {name}.csv, or the same table as {', '.join(EXTENSIONS[1:])}."
        raise InputError(f"the folder has no {name} table", Location(folder), fix=fix)
    return read_gmns(nodes, links, _find(folder, "config"))


def check_gmns(
    nodes: InputTable,
    links: InputTable,
    length_unit: str | None = None,
    speed_unit: str | None = None,
) -> Gmns:
    """A network from tables that are already read."""
    node_ids = nodes.ids("node_id")
    if links.layout.find("link_id"):
        links.ids("link_id")
    ids = node_ids.to_numpy()
    tails = ids[_node_rows(links, "from_node_id", node_ids, nodes.layout.path)]
    heads = ids[_node_rows(links, "to_node_id", node_ids, nodes.layout.path)]
    zone_ids, rows = _centroids(nodes)
    units = length_unit, speed_unit
    return Gmns(nodes, links, *units, ids, tails, heads, _directed(links), zone_ids, ids[rows])


def _find(folder: Path, name: str) -> Path | None:
    names = {name + extension for extension in EXTENSIONS}
    found = sorted(path for path in folder.iterdir() if path.name.lower() in names)
    if len(found) > 1:
        message = f"both {found[0].name} and {found[1].name} could be the {name} table"
        raise InputError(message, Location(folder), fix="Remove or rename one of them.")
    return found[0] if found else None


def _units(config: InputTable) -> tuple[str | None, str | None]:
    def first(heading: str) -> str | None:
        found = config.layout.find(heading)
        cells = config.frame[found].dropna() if found else []
        return next((str(cell) for cell in cells if cell != ""), None)

    return first("long_length"), first("speed")


def _blank(column: pd.Series) -> np.ndarray:
    return (column.isna() | column.isin([""])).to_numpy(bool)


def _node_rows(links: InputTable, heading: str, node_ids: pd.Index, path: Path) -> np.ndarray:
    column = links.column(heading)
    if (blank := _blank(column)).any():
        place = links.layout.locate(int(blank.argmax()), column.name)
        raise InputError(f"'{column.name}' is blank", place, fix="Give the link both its nodes.")
    named = pd.Index(np.asarray(column))
    # One text id makes a whole column text, so the two files may hold one id in two types.
    if node_ids.dtype.kind in "if" and named.dtype.kind not in "if":
        numbers = pd.Index([parse_number(str(cell)) for cell in named], dtype=object)
        rows = node_ids.astype(object).get_indexer(numbers)
    else:
        rows = node_ids.get_indexer(named if node_ids.dtype.kind in "if" else named.astype(str))
    if (missing := rows < 0).any():
        row, others = int(missing.argmax()), int(missing.sum()) - 1
        message = f"node {named[row]} is not in {path.name}"
        message += f"; {others:,} more links name missing nodes" if others else ""
        fix = "Add the node, or correct the link."
        raise InputError(message, links.layout.locate(row, column.name), fix=fix)
    return rows


def _directed(links: InputTable) -> np.ndarray:
    heading = links.layout.find("directed")
    if heading is None:
        return np.ones(len(links.frame), bool)
    column = links.frame[heading]
    codes, cells = pd.factorize(column)
    meanings = [_DIRECTED.get(str(cell).lower()) for cell in cells]
    wrong = np.array([meaning is None for meaning in meanings] + [True])[codes]
    if wrong.any():
        row = int(wrong.argmax())
        cell = "blank" if _blank(column)[row] else f"'{column.iloc[row]}'"
        fix = "Type true or 1 for a link in one direction, and false or 0 for one in both."
        raise InputError(f"'{heading}' is {cell}", links.layout.locate(row, heading), fix=fix)
    return np.array(meanings, bool)[codes]


def _centroids(nodes: InputTable) -> tuple[np.ndarray, np.ndarray]:
    """The zone ids, and the rows of their centroids."""
    heading = nodes.layout.find("zone_id")
    if heading is None:
        return np.empty(0, np.int64), np.empty(0, np.intp)
    column = nodes.frame[heading]
    chosen = ~(column.isna() | column.isin(BLANKS)).to_numpy(bool)
    # GMNS also lets zone_id say which zone an ordinary node lies in.
    if kind := nodes.layout.find("node_type"):
        marked = (nodes.frame[kind].astype(str).str.lower() == "centroid").to_numpy(bool)
        if (unnamed := marked & ~chosen).any():
            place = nodes.layout.locate(int(unnamed.argmax()), heading)
            raise InputError("the centroid has no zone_id", place, fix="Give it its zone.")
        chosen = marked if marked.any() else chosen
    rows = np.flatnonzero(chosen)
    ids = np.asarray(column.iloc[rows])
    if ids.dtype.kind == "f" and (ids % 1 == 0).all() and (np.abs(ids) <= 2**53).all():
        ids = ids.astype(np.int64)
    if (repeated := pd.Index(ids).duplicated()).any():
        second = int(repeated.argmax())
        first = nodes.layout.locate(int(rows[(ids == ids[second]).argmax()]))
        message = f"zone {ids[second]} has two centroids: the other is on line {first.line}"
        fix = "Leave zone_id blank on other nodes, or give each centroid the node_type 'centroid'."
        raise InputError(message, nodes.layout.locate(int(rows[second]), heading), fix=fix)
    return ids, rows
