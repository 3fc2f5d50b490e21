"""What a traveller may ride, and how they weigh each part of a journey."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal

from evaluator.errors import SpecError, suggest

ENDS = ("walk", "drive")
# A strategy in which waiting were free could go round in circles.
_POSITIVE = (
    *("wait_factor", "first_wait_weight", "transfer_wait_weight"),
    *("max_first_wait", "max_transfer_wait", "max_cost"),
)
_NOT_NEGATIVE = (
    *("in_vehicle_weights", "walk_weight", "drive_weight", "drive_distance_weight"),
    *("boarding_penalty", "transfer_penalty", "fare_weight"),
)


@dataclass(frozen=True)
class PathSet:
    """The rules of one set of paths. Costs and penalties are in weighted minutes."""

    submodes: Collection[str] | None = None  # those that may be ridden; None for all
    must_use: Collection[str] = ()  # every path rides at least one of these
    access: Literal["walk", "drive"] = "walk"
    egress: Literal["walk", "drive"] = "walk"
    lots: str | None = None  # the name of the lots to drive through, where there are several sets
    in_vehicle_weights: Mapping[str, float] = field(default_factory=dict)  # 1 if not named
    first_wait_weight: float = 1.0
    transfer_wait_weight: float = 1.0
    walk_weight: float = 1.0
    drive_weight: float = 1.0
    drive_distance_weight: float = 0.0
    fare_weight: float = 0.0  # minutes for each unit of fare or parking cost
    wait_factor: float = 0.5  # the wait as a share of the combined headway
    max_first_wait: float = math.inf  # in minutes, before the weight
    max_transfer_wait: float = math.inf
    boarding_penalty: float | Mapping[str, float] = 0.0  # for all submodes, or for each
    transfer_penalty: float = 0.0  # for each boarding after the first
    max_cost: float = math.inf  # pairs that cost this or more have no path
    intrazonal: bool = False  # whether a zone has a path to itself

    def __post_init__(self) -> None:
        for name in "submodes", "must_use":
            if isinstance(value := getattr(self, name), str):
                object.__setattr__(self, name, (value,))
        for end in self.access, self.egress:
            if end not in ENDS:
                raise SpecError(f"'{end}' is no way to reach transit", fix=suggest(end, ENDS))
        for name in _POSITIVE + _NOT_NEGATIVE:
            value = getattr(self, name)
            for number in value.values() if isinstance(value, Mapping) else [value]:
                least = 0.01 if name in _POSITIVE else 0
                if not (number >= least and (number < math.inf or name.startswith("max_"))):
                    raise SpecError(f"{name} is {number}", fix=f"Use a number from {least} up.")
        for submode in self.must_use:
            if not self.allows(submode):
                message = f"the path set must use '{submode}', but does not allow it"
                raise SpecError(message, fix="Add it to the submodes.")

    def allows(self, submode: str) -> bool:
        return self.submodes is None or submode in self.submodes

    def penalty(self, submode: str) -> float:
        """The penalty for boarding a submode."""
        penalty = self.boarding_penalty
        return penalty.get(submode, 0.0) if isinstance(penalty, Mapping) else penalty

    def named_submodes(self) -> set[str]:
        by_submode = self.boarding_penalty if isinstance(self.boarding_penalty, Mapping) else ()
        return {*(self.submodes or ()), *self.must_use, *self.in_vehicle_weights, *by_submode}
