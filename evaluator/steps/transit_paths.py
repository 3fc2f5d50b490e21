"""The settings of a set of transit paths."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from evaluator.errors import EvaluatorError
from evaluator.formats.settings import OneOrMore, Settings
from evaluator.located import Text
from evaluator.network.transit import PathSet


class PathSettings(Settings):
    """Each number may be an expression of constants. The defaults are those of `PathSet`."""

    submodes: OneOrMore[Text] = []  # with spaces between, one cell of a CSV can hold several
    must_use: OneOrMore[Text] = []
    access: Text = Text("walk")
    egress: Text = Text("walk")
    lots: Text | None = None
    in_vehicle_weights: dict[Text, Text] = {}
    boarding_penalties: dict[Text, Text] = {}
    first_wait_weight: Text | None = None
    transfer_wait_weight: Text | None = None
    walk_weight: Text | None = None
    drive_weight: Text | None = None
    drive_distance_weight: Text | None = None
    fare_weight: Text | None = None
    wait_factor: Text | None = None
    max_first_wait: Text | None = None
    max_transfer_wait: Text | None = None
    boarding_penalty: Text | None = None
    transfer_penalty: Text | None = None
    max_cost: Text | None = None
    intrazonal: bool = False

    @property
    def drives(self) -> bool:
        return "drive" in (self.access, self.egress)

    @property
    def named_submodes(self) -> list[Text]:
        listed = [t.derive(name) for t in (*self.submodes, *self.must_use) for name in t.split()]
        return [*listed, *self.in_vehicle_weights, *self.boarding_penalties]

    def build(self, number: Callable[[Text], float], submodes: list[str]) -> PathSet:
        words = {"submodes", "must_use", "access", "egress", "lots"}
        given: dict[str, Any] = {
            n: number(v) for n, v in self if isinstance(v, Text) and n not in words
        }
        if self.boarding_penalties:
            usual = dict.fromkeys(submodes, given.get("boarding_penalty", 0.0))
            given["boarding_penalty"] = usual | {
                str(n): number(v) for n, v in self.boarding_penalties.items()
            }
        given |= {"access": str(self.access), "egress": str(self.egress)}
        given["lots"] = self.lots if self.drives else None
        try:
            return PathSet(
                " ".join(self.submodes).split() or None,
                " ".join(self.must_use).split(),
                in_vehicle_weights={str(n): number(v) for n, v in self.in_vehicle_weights.items()},
                intrazonal=self.intrazonal,
                **given,
            )
        except EvaluatorError as error:
            error.location = error.location or self.location
            raise
