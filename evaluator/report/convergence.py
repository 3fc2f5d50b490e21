"""How far each loop and assignment of a run converged."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from evaluator.report.formatting import number
from evaluator.report.grids import Layout, plain_grid
from evaluator.report.results import Block, Picture
from evaluator.state.state import State
from evaluator.steps.assign import Assign
from evaluator.steps.base import Step, all_of
from evaluator.steps.loop import Loop


def convergence(
    steps: Sequence[Step], state: State, files: dict[str, pd.DataFrame]
) -> list[tuple[Block, bool | None]]:
    """A block for each, whose description is its verdict, and whether it met its own test."""
    found: list[tuple[Block, bool | None]] = []
    for step in all_of(steps):
        table = state.tables.get(f"{step.name}_convergence")
        if table is None or table.made_by != step.name:
            continue
        frame = table.frame()
        if isinstance(step, Assign):
            block, passed = _assignment(step, frame, state)
        elif isinstance(step, Loop) and (step.settings.average or step.settings.watch):
            block, passed = _loop(step, frame, state)
        else:
            continue
        files[table.name], block.file = frame, f"report/{table.name}.csv"
        block.anchor = f"convergence-{len(found) + 1}"
        found.append((block, passed))
    return found


def _title(step: Step) -> str:
    return step.name.replace("_", " ").capitalize()


def _assignment(step: Step, frame: pd.DataFrame, state: State) -> tuple[Block, bool | None]:
    last = frame.groupby("segment", sort=False, observed=True).last().reset_index()
    labels = [f"{step.name} ({name})" if name else step.name for name in last["segment"]]
    checks = [state.checks.get(f"{label}: relative gap") for label in labels]
    passed = [check.passed for check in checks if check]
    text = (
        f"{sum(passed)} of {len(passed)} assignments reached their gap. The largest relative gap "
        f"is {last['gap'].max():.2g}, and the most iterations {last['iteration'].max()}."
    )
    if not last["gap"].any() and last["iteration"].max() == 1:
        return Block(_title(step), "The first loading was already an equilibrium."), all(passed)
    shown = last[["segment", "iteration", "gap"]].rename(columns={"iteration": "iterations"})
    block = Block(_title(step), text, grids=[plain_grid(shown, Layout(["segment"]))])
    if last["iteration"].max() > 2:
        points = frame.rename(columns={"iteration": "x", "gap": "y", "segment": "series"})
        block.pictures = _chart(points.query("y > 0"), "Iteration", "Relative gap (a share)", False)
    return block, all(passed)


def _loop(step: Step, frame: pd.DataFrame, state: State) -> tuple[Block, bool | None]:
    changes = [name for name in frame if name.startswith("change_in_")]
    last = frame[changes].iloc[-1].dropna()
    text = "It ran one pass, so nothing shows whether it has converged."
    if len(last):
        names = (name.removeprefix("change_in_").replace("_", " ") for name in last.index)
        each = (f"{name} by {100 * by:.3g}%" for name, by in zip(names, last, strict=True))
        text = f"The last of {len(frame)} passes changed {' and '.join(each)}."
    elif len(frame) > 1:
        text = f"It ran {len(frame)} passes."
    if check := state.checks.get(f"{step.name}: relative change in the last pass"):
        text += f" The limit is {number(100 * check.tolerance)}%."
    layout = Layout(["iteration"], changes, {"iteration": "pass"})
    block = Block(_title(step), text, grids=[plain_grid(frame, layout)])
    if len(frame) > 2:
        points = frame.melt("iteration", changes, "series", "y").rename(columns={"iteration": "x"})
        block.pictures = _chart(points.dropna(), "Pass", "Change from the pass before, %", True)
    return block, check.passed if check else None


def _chart(points: pd.DataFrame, x_label: str, y_label: str, percent: bool) -> list[Picture]:
    if points.empty:
        return []
    from evaluator.report.charts import Chart, draw_chart

    frame = points[["x", "y"]].assign(series=points["series"].astype(str), panel="")
    address, _ = draw_chart(Chart("lines", frame, x_label, y_label, percent, log=not percent))
    return [Picture(address, f"Chart of convergence: {y_label}")]
