"""The checks that steps make of their own results."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from evaluator.demand.fitting import Fit
from evaluator.state.findings import Check
from evaluator.state.state import State

ROUNDING = 1e-6  # of a sum of float32 cells, relative
SOURCE = "Built into the step"


def check_conserved(state: State, label: str, results: Iterable[np.ndarray], before: float) -> None:
    """The stored matrices must hold the trips that went in."""
    after = sum(float(cells.sum(dtype=np.float64)) for cells in results)
    state.add_check(
        Check(f"{label}: trips are conserved", after, before, before * ROUNDING, SOURCE)
    )


def check_converged(state: State, label: str, fit: Fit, tolerance: float) -> None:
    name = f"{label}: largest relative miss of a total"
    state.add_check(
        Check(name, fit.error, 0.0, tolerance, f"{SOURCE}; {fit.iterations} iterations")
    )
