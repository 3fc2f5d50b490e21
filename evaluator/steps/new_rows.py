"""What the steps that make rows share: the table, its links and its first columns."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from evaluator.errors import SpecError
from evaluator.expression.graph import Kind
from evaluator.expression.positions import Keys
from evaluator.formats.settings import Settings
from evaluator.located import Text
from evaluator.spec.constants import require_name
from evaluator.spec.segments import require_filled
from evaluator.spec.settings import LinkSettings
from evaluator.state.columns import Column
from evaluator.state.inputs import add_link
from evaluator.state.tables import Link, Table
from evaluator.steps.base import Case
from evaluator.steps.compute import compute_column

MOST_ROWS = 2**31 - 1


class NewRows(Settings):
    into: Text
    index: Text
    links: dict[Text, LinkSettings] = {}
    values: dict[Text, Text] = {}


def new_table(case: Case[Any], settings: NewRows, ids: np.ndarray | None) -> Table:
    """A table that has only its ids. It is not yet the state's."""
    require_name(require_filled(settings.into), "a table")
    require_name(settings.index, "a column")
    name, state = str(settings.into.defined), case.state
    old = state.tables.get(name)
    if name in state.matrices or (old and old.made_by != case.settings.name):
        fix = "Give the new rows another name."
        raise SpecError(f"'{name}' exists already", settings.into.location, fix=fix)
    columns = {str(settings.index): Column(Kind.INT, ids)}
    if ids is None:
        return Table(name, None, columns, str(settings.index))
    return Table(name, len(ids), columns, str(settings.index), Keys(ids))


def link_to(table: Table, link: str, by: Text, parent: Table, rows: np.ndarray | None) -> None:
    """Add a column with the ids of these rows of the parent, blank for -1, and its link."""
    if by in table.columns:
        fix = "Give one of them another name."
        raise SpecError(f"two columns of {table.name} are named '{by}'", by.location, fix=fix)
    assert parent.index
    column = table.columns[str(by)] = parent.columns[parent.index].taken(rows)
    if rows is not None and (rows < 0).any():
        column = table.columns[str(by)] = Column.of(pd.arrays.IntegerArray(column.values, rows < 0))
    if rows is not None and parent.keys:
        column.known_positions(parent.keys, rows)
    table.links[link] = Link(parent.name, str(by), table.name)


def finish(case: Case[Any], settings: NewRows, table: Table) -> None:
    """Put the table in the state, with the links and values of its settings."""
    state = case.state
    state.put_table(table, case.settings.name)
    for name, link in settings.links.items():
        if link.table.among(state.tables):
            state.zone_table(link.table)  # it must have ids
        elif not link.table.among(state.absent):
            state.table(link.table)
        add_link(state, table, name, link.model_copy(update={"optional": True}))
    for target, expression in settings.values.items():
        require_name(target, "a result")
        compute_column(case.domain(), table, target, expression)
