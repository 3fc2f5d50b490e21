"""Helpers that tests and benchmarks share."""

from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest

import evaluator
from evaluator.expression.backends import decode, evaluate
from evaluator.expression.graph import Graph
from evaluator.expression.translate import Scope
from evaluator.state.columns import Column

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def write_files(folder, files):
    """Write `{relative path: text}` under a folder, and return the folder."""
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
    return folder


def run_spec(folder, files, **options):
    """Write a spec with its data, and run it."""
    return evaluator.load(write_files(folder, files)).run(**options)


def error_of(folder, files, **options):
    """The error that a spec must raise before any step runs."""
    started = []
    with pytest.raises(evaluator.EvaluatorError) as caught:
        run_spec(folder, files, progress=lambda stage, *_: started.append(stage), **options)
    assert set(started) <= {"read inputs", "check spec"}
    assert caught.value.exit_status == 2
    assert caught.value.fix
    return str(caught.value).replace("\\", "/")


def compute(text, backend="numba", lookups=None, **columns):
    """An expression's value over columns, and whether each row has a fault."""
    graph = Graph()
    names = {n: Column.of(np.asarray(v)).read(graph, graph.row()) for n, v in columns.items()}
    value = Scope(graph, names, lookups).value(text)
    length = len(next(iter(columns.values()), [0]))
    faulty = graph.any(fault.condition for fault in value.faults)
    held, faults = evaluate([value.node, faulty], length, backend)
    return np.asarray(decode(graph, held, value.kind)), faults != 0
