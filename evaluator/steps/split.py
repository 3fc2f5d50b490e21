"""`split`: divide matrices of trips among alternatives, by a logit model for each zone pair."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from evaluator.choice.logit_kernel import add_shares
from evaluator.expression.values import merge
from evaluator.formats.settings import OneOrMore
from evaluator.located import Text
from evaluator.spec.segments import require_filled
from evaluator.spec.utilities import for_alternative
from evaluator.state.domain import Domain
from evaluator.steps.base import Case, WholeStep
from evaluator.steps.conservation import check_conserved
from evaluator.steps.logit_model import LogitModel, LogitSettings


class SplitSettings(LogitSettings):
    trips: Text
    into: Text
    matrix: Text = Text("{alternative}")
    zones: Text | None = None
    keep: OneOrMore[Literal["trips", "logsum"]] = Field(["trips"], min_length=1)


Target = tuple[Text, str]  # a set of matrices, and a matrix in it


class Split(WholeStep[SplitSettings]):
    """All segments run as one program, so what depends only on the pair is computed once."""

    settings_type = SplitSettings

    def apply_all(self, cases: Sequence[Case[SplitSettings]]) -> None:
        state = cases[0].state
        pairs = cases[0].domain().pairs(state.zone_table(cases[0].settings.zones))
        models = [LogitModel(case, pairs.with_scalars(case.scalars(False))) for case in cases]
        targets = [_targets(*each) for each in zip(cases, models, strict=True)]
        # Segments that name the same matrix add up in it.
        summed = list(dict.fromkeys(target for each in targets for target in each))
        logsums = [_logsum_target(case) for case in cases if "logsum" in self.settings.keep]
        trips = [
            model.domain.amount(c.settings.trips, "trips")
            for model, c in zip(models, cases, strict=True)
        ]
        results: list[np.ndarray | None] = [None] * (len(summed) + len(logsums))
        if not state.checking:
            slots = [[summed.index(target) for target in each] for each in targets]
            run = _Run(pairs, models, slots, len(summed), bool(logsums))
            nodes = [
                n
                for m, t in zip(models, trips, strict=True)
                for n in (t.node, *m.utilities(models))
            ]
            before = sum(pairs.scan(nodes, merge(*(each.faults for each in trips)), run))
            results = [cells.reshape(pairs.table.length or 0, -1) for cells in run.results]
            if summed:
                check_conserved(state, self.name, run.results[: len(summed)], before)
        for (into, name), cells in zip([*summed, *logsums], results, strict=True):
            state.put_matrix(into, name, pairs.table.keys, cells)


def _targets(case: Case[SplitSettings], model: LogitModel) -> list[Target]:
    if "trips" not in case.settings.keep:
        return []
    into, matrix = case.settings.into, case.settings.matrix
    return [
        (require_filled(for_alternative(into, name)), require_filled(for_alternative(matrix, name)))
        for name in model.alternatives
    ]


def _logsum_target(case: Case[SplitSettings]) -> Target:
    return require_filled(case.settings.into), "_".join(["logsum", *case.segment.members.values()])


class _Run:
    """Turns each block of utilities into trips. Segments are summed in float64."""

    def __init__(
        self,
        pairs: Domain,
        models: Sequence[LogitModel],
        slots: list[list[int]],
        summed: int,
        logsums: bool,
    ) -> None:
        self.models, self.slots, self.summed, self.logsums = models, slots, summed, logsums
        count = summed + len(models) * logsums
        self.results = [np.zeros(pairs.length or 0, np.float32) for _ in range(count)]

    def __call__(self, rows: slice, block: np.ndarray) -> float:
        """Split one block, and give the trips that went in."""
        count, first, before = rows.stop - rows.start, 0, 0.0
        totals = np.zeros((self.summed, count))
        for number, (model, slots) in enumerate(zip(self.models, self.slots, strict=True)):
            trips, utilities = (
                block[first, :count],
                block[first + 1 : first + 1 + len(model.alternatives)],
            )
            first += 1 + len(utilities)
            if not self.logsums and not trips.any():
                continue
            outcome = model.logit(utilities, count, probabilities=bool(slots))
            # A pair with no trips needs no alternative.
            if (wrong := ~np.isfinite(outcome.logsums) & (trips != 0)).any():
                raise model.error_at(rows.start + int(wrong.argmax()))
            for alternative, slot in enumerate(slots):
                assert outcome.probabilities is not None
                add_shares(totals, slot, trips, outcome.probabilities[alternative])
            if self.logsums:
                self.results[self.summed + number][rows] = outcome.logsums
            before += trips.sum()
        for result, total in zip(self.results, totals, strict=False):
            result[rows] = total
        return before
