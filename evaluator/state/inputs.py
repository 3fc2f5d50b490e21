"""Reading a spec's inputs from the one data folder."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from evaluator.errors import InputError, SpecError, suggest
from evaluator.expression.diagnosis import show
from evaluator.expression.positions import Keys
from evaluator.formats.gmns import check_gmns
from evaluator.formats.omx import OmxFile
from evaluator.formats.tables import InputTable, read_table
from evaluator.formats.text import require_file
from evaluator.located import Text
from evaluator.network.graph import RoadGraph
from evaluator.spec.constants import require_name
from evaluator.spec.settings import (
    ColumnSettings,
    LinkSettings,
    MatrixSettings,
    ModelSettings,
    NetworkSettings,
    TableSettings,
)
from evaluator.state.matrices import Matrix, MatrixSet
from evaluator.state.networks import Network
from evaluator.state.state import State
from evaluator.state.tables import Link, Table


class InputReader:
    """Fills a state with tables, matrices and networks, and remembers the files."""

    def __init__(self, state: State, folder: Path) -> None:
        self.state, self.folder = state, folder
        self.paths: list[Path] = []

    def read(self, settings: ModelSettings) -> None:
        for name, table in settings.tables.items():
            self._table(name, table)
        for name, network in settings.networks.items():
            self._network(name, network)
        for name, matrices in settings.matrices.items():
            self._matrices(name, matrices)
        for name, table in settings.tables.items():
            if name in self.state.tables:
                for link, given in table.links.items():
                    add_link(self.state, self.state.tables[name], link, given)

    def find(self, name: Text, file: Text, optional: bool = False) -> Path | None:
        """An input's file. None if it is optional and absent."""
        require_name(name, "an input")
        if name in self.state.tables or name in self.state.matrices:
            raise SpecError(f"'{name}' names two inputs", name.location, fix="Rename one.")
        path = self.folder / file.replace("\\", "/")
        if optional and not path.exists():
            self.state.absent[name] = file
            self.state.note("skipped", f"The data has no {file}, so '{name}' is left out.")
            return None
        self.paths.append(require_file(path, file.location))
        return path

    def _read(self, path: Path, columns: dict[Text, ColumnSettings]) -> InputTable:
        table = read_table(
            path, text=[name for name, each in columns.items() if each.type == "text"]
        )
        for name, given in columns.items():
            if table.layout.find(name) and given.type == "number":
                table.numbers(name, blank=np.nan)
            elif not table.layout.find(name) and not given.optional and given.default is None:
                table.layout.require(name)
        return table

    def _add_table(self, name: str, read: InputTable, index: str | None) -> Table:
        if index:
            ids = read.ids(index)
            index = str(ids.name)
            read.frame[index] = pd.Categorical(ids) if ids.dtype.kind == "O" else ids
        table = self.state.tables[str(name)] = Table.of(str(name), read.frame, index, read.layout)
        return table

    def _table(self, name: Text, settings: TableSettings) -> None:
        if path := self.find(name, settings.file, settings.optional):
            self._add_table(name, self._read(path, settings.columns), settings.index)

    def _network(self, name: Text, settings: NetworkSettings) -> None:
        names = [name.derive(settings.node_table), name.derive(settings.link_table)]
        paths = [
            self.find(*each) for each in zip(names, (settings.nodes, settings.links), strict=True)
        ]
        assert paths[0] and paths[1]
        gmns = check_gmns(self._read(paths[0], {}), self._read(paths[1], settings.columns))
        nodes = self._add_table(names[0], gmns.nodes, "node_id")
        links = self._add_table(names[1], gmns.links, gmns.links.layout.find("link_id"))
        for end in "from_node", "to_node":
            column = gmns.links.layout.require(f"{end}_id")
            links.links[end] = Link(
                nodes.name, column, "links_out" if end == "from_node" else "links_in"
            )
        graph = RoadGraph.from_gmns(gmns, settings.through_centroids)
        self.state.networks[str(name)] = Network(name, graph, nodes.name, links.name)

    def _matrices(self, name: Text, settings: MatrixSettings) -> None:
        if path := self.find(name, settings.file, settings.optional):
            file = OmxFile(path, settings.lookup)
            matrices = {each: Matrix(read=partial(file.read, each)) for each in file.names}
            self.state.matrices[str(name)] = MatrixSet(str(name), Keys(file.zones), matrices, path)


def add_link(state: State, table: Table, name: Text, settings: LinkSettings) -> None:
    """Link a table to another. Its column, or the other table, may come from a later step."""
    target = settings.table.among(state.tables) or str(settings.table.defined)
    by = table.find(settings.by, loosely=True)
    table.links[name] = Link(target, by or settings.by.defined, settings.children or table.name)
    if target not in state.tables:
        return
    other = state.tables[target]
    if other.index is None:
        fix = f"Name the column of ids as the `index` of '{target}'."
        raise SpecError(
            f"the link leads to '{target}', which has no ids", settings.table.location, fix=fix
        )
    if by is None or other.keys is None or settings.optional:
        return
    column = table.columns[by]
    if (dangling := (column.positions_in(other.keys) < 0) & ~column.blanks).any():
        row = int(dangling.argmax())
        value = pd.Series(column.values[row : row + 1]).tolist()[0]
        message = f"{by} {show(value)} is not in {target}, in {int(dangling.sum()):,} of the rows"
        fix = (
            f"Correct it, or add it to {target}. If it means 'none', "
            "mark the link `optional: true`."
        )
        raise InputError(message, column.locate(row), fix=fix)


def require_links(state: State, settings: ModelSettings) -> None:
    """After all steps have declared their results, every link must have both its ends."""
    for name, table in settings.tables.items():
        for link_name, given in table.links.items() if name in state.tables else ():
            link, columns = state.tables[name].links[link_name], state.tables[name].columns
            if link.table not in state.tables and not given.table.among(state.absent):
                state.table(given.table)
            if link.by not in columns and not given.optional:
                message = f"{name} has no column '{given.by}'"
                raise SpecError(message, given.by.location, fix=suggest(given.by, columns))
