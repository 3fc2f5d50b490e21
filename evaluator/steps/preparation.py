"""Before the first step: connectors, defaults for input columns, and a scenario's edits."""

from __future__ import annotations

from evaluator.errors import SpecError, suggest
from evaluator.located import Text
from evaluator.spec.figures import Figure
from evaluator.spec.model import Spec
from evaluator.spec.settings import ColumnSettings
from evaluator.state.domain import Domain
from evaluator.state.state import State
from evaluator.state.tables import Table
from evaluator.steps.compute import compute_column
from evaluator.steps.connectors import add_connectors


def prepare_inputs(spec: Spec, state: State) -> None:
    settings, scalars = spec.settings, spec.scalars
    for name, network in settings.networks.items():
        if network.connectors:
            add_connectors(Domain(state, scalars, spec.lookups), state.networks[name], network)
    declared = {name: table.columns for name, table in settings.tables.items()}
    declared |= {network.link_table: network.columns for network in settings.networks.values()}
    for name, columns in declared.items():
        for column, given in columns.items() if name in state.tables else ():
            _fill(Domain(state, scalars, spec.lookups), state.tables[name], column, given)
    for edit in settings.edit:
        for name, changes in edit.items():
            table = state.table(name)
            for column, expression in changes.items():
                if (found := table.find(column, loosely=True)) is None:
                    message = f"{table.name} has no input column '{column}' to edit"
                    raise SpecError(message, column.location, fix=suggest(column, table.columns))
                compute_column(
                    Domain(state, scalars, spec.lookups), table, column.derive(found), expression
                )
                state.note("derived", f"{table.name}.{found} is edited to `{expression}`.")


def _fill(domain: Domain, table: Table, name: Text, settings: ColumnSettings) -> None:
    """A default stands in for a column that is absent, and for the blanks of one that is there."""
    state, default = domain.state, settings.default
    found = table.find(name, loosely=True)
    if found is None and default is None:
        state.absent[name] = f"column {name} in {table.name}"
        state.note("skipped", f"The data has no column {name} in {table.name}.")
    if default is None or (found and not table.columns[found].blanks.any()):
        return
    blanks = f"{int(table.columns[found].blanks.sum()):,} blank cells of " if found else ""
    expression = default.derive(f"({default}) if blank({name}) else {name}") if found else default
    compute_column(domain, table, name.derive(found or name), expression)
    state.note("derived", f"The data lacks {blanks}{table.name}.{name}, and `{default}` stands in.")
    figure = Figure(
        f"{table.name}.{name}", default, settings.status or "", settings.source, name.location
    )
    state.figures.setdefault("Defaults for missing data", {})[figure.name] = figure
