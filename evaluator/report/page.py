"""`report.html`: one page that needs no other file."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import jinja2

from evaluator.bundled_files import bundled
from evaluator.report import formatting
from evaluator.spec.figures import STATUSES, Figure
from evaluator.spec.model import Spec
from evaluator.spec.settings import ReportTable
from evaluator.state.state import State
from evaluator.state.tables import Table


def render_report(
    spec: Spec,
    state: State,
    record: dict[str, Any],
    shown: Sequence[tuple[ReportTable, Table, list[str]]],
) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(bundled("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": formatting.number, "exact": formatting.exact}
    figures = _figures(spec, state)
    counts = Counter(figure.status for group in figures.values() for figure in group)
    return environment.get_template("report.html").render(
        spec=spec,
        run=record,
        checks=sorted(state.checks.values(), key=lambda check: check.passed),
        notes=list(state.notes),
        tables=[_table(*each) for each in shown],
        figures=figures,
        statuses={status: counts[status] for status in (*STATUSES, "") if counts[status]},
        most_rows=formatting.MOST_ROWS,
    )


def _figures(spec: Spec, state: State) -> dict[str, list[Figure]]:
    groups = {"Constants": list(spec.constants.values())}
    groups["Adjustments by calibration"] = spec.adjustments.figures()
    groups |= {title: list(figures.values()) for title, figures in state.figures.items()}
    return {title: figures for title, figures in (groups | spec.figures).items() if figures}


def _table(settings: ReportTable, table: Table, columns: list[str]) -> dict[str, Any]:
    frame = table.frame(columns)
    percent = set(table.matching(settings.percent, missing_ok=True))
    return {
        "name": table.name,
        "title": settings.title or table.name.replace("_", " ").capitalize(),
        "description": settings.description,
        "headings": [
            (name.replace("_", " "), frame[name].dtype.kind in "iuf" and name != table.index)
            for name in columns
        ],
        "rows": formatting.table_rows(frame, percent, table.index),
        "length": len(frame),
    }
