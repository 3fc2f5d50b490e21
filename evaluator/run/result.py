"""What a run gives back."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from evaluator.run.data import Data
from evaluator.run.meter import Usage
from evaluator.spec.model import Spec
from evaluator.state.matrices import MatrixSet
from evaluator.state.state import State


@dataclass
class Result:
    spec: Spec
    data: Data
    state: State
    threads: int
    until: str | None = None
    inputs: list[Path] = field(default_factory=list)
    usage: list[Usage] = field(default_factory=list)
    out: Path | None = None

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table with all its columns, indexed by its ids where it has them."""
        tables = self.state.tables
        frames = {name: table.frame().copy() for name, table in tables.items()}
        return {
            n: f.set_index(tables[n].index) if tables[n].index else f for n, f in frames.items()
        }

    @property
    def sources(self) -> set[Path]:
        """Every file of the spec, and every input."""
        return {path.resolve() for path in (*self.spec.files.paths, *self.inputs)}

    @property
    def matrices(self) -> dict[str, MatrixSet]:
        """`matrices["road"]["time"]` is an array, and `matrices["road"].zones` its ids."""
        return self.state.matrices

    @property
    def checks(self) -> pd.DataFrame:
        columns = ["name", "value", "target", "tolerance", "passed", "source"]
        rows = [[getattr(check, name) for name in columns] for check in self.state.checks.values()]
        return pd.DataFrame(rows, columns=columns)

    @property
    def passed(self) -> bool:
        """Whether every check passed."""
        return all(check.passed for check in self.state.checks.values())
