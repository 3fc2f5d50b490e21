"""From a fault in one row to the error that explains it."""

from __future__ import annotations

from collections.abc import Sequence

from evaluator.errors import InputError
from evaluator.expression.backends import Backend, evaluate_row
from evaluator.expression.graph import Graph
from evaluator.expression.values import Fault


def fault_error(
    graph: Graph, faults: Sequence[Fault], row: int, row_name: str, backend: Backend
) -> InputError | None:
    """The error for the first of the faults that holds in the row, if any does."""
    holds = evaluate_row(graph, [fault.condition for fault in faults], row, backend)
    fault = next((fault for fault, held in zip(faults, holds, strict=True) if held), None)
    if fault is None:
        return None
    keys = evaluate_row(graph, [key.node for key in fault.keys], row, backend)
    message = fault.message
    for key in keys:
        message = message.replace("{}", show(key), 1)
    cells = [key.cell for key in fault.keys if key.cell]
    rows = evaluate_row(graph, [cell.row for cell in cells], row, backend)
    places = [place for cell, at in zip(cells, rows, strict=True) if (place := cell.locate(at))]
    sources = dict.fromkeys(f"{p} under '{p.heading}'" for p in places)
    message += f", for {row_name}" if row_name else ""
    message += f" (read from {'; '.join(sources)})" if sources else ""
    site = fault.site
    return InputError(
        message,
        site.text.location if site else None,
        excerpt=site.excerpt() if site else None,
        fix=fault.fix,
    )


def show(value: object) -> str:
    """A value as a message gives it."""
    if isinstance(value, float):
        return "blank" if value != value else f"{value:.10g}"
    return f"'{value}'" if isinstance(value, str) else str(value)
