"""What `gravity` and `balance` say about totals that they scale or cannot meet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from evaluator.demand.fitting import Unreachable
from evaluator.errors import InputError, listing
from evaluator.located import Text
from evaluator.state.tables import Table
from evaluator.steps.base import Case


@contextmanager
def naming_zones(
    zones: Table, setting: Text, margins: Sequence[str], weight: str
) -> Iterator[None]:
    try:
        yield
    except Unreachable as error:
        message = (
            f"{error.amount:,.6g} {margins[error.margin]} of zone "
            f"{listing(zones.ids[error.positions])} "
            "would be lost: "
            f"the {weight} is zero for every zone that has {margins[1 - error.margin]}"
        )
        fix = f"Let the {weight} stay above zero for these zones, or take away their totals."
        raise InputError(message, setting.location, fix=fix) from None


def note_scaling(case: Case[Any], what: str, scaled: np.ndarray, kept: np.ndarray) -> None:
    factor = kept.sum() / scaled.sum() if scaled.any() else 1.0
    if abs(factor - 1) > 1e-3:
        case.state.note(
            "derived", f"In {case.label}, the {what} are scaled by {factor:.4g} to match the total."
        )
