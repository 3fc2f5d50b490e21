"""What a run has to say about itself."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Check:
    """A value that should lie within `tolerance` of `target`."""

    name: str
    value: float
    target: float
    tolerance: float
    source: str = ""

    @property
    def passed(self) -> bool:
        return bool(abs(self.value - self.target) <= self.tolerance)


@dataclass(frozen=True)
class Note:
    kind: Literal["derived", "skipped", "warning"]
    text: str
