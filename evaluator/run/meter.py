"""The time and memory that each step takes."""

from __future__ import annotations

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import psutil

SAMPLE_SECONDS = 0.02
WATCHFUL_SECONDS = 0.003  # with many mapped pages, of which scattered reads take gigabytes at once
MANY_MAPPED = 5e8  # bytes
WORTH_RETURNING = 2e9  # bytes in use. Each page that is returned is slow to take again


@dataclass
class Usage:
    name: str
    kind: str
    description: str = ""
    iteration: int | None = None  # of the loop that it is in
    ran: bool = True
    cached: bool = False
    reason: str = ""  # why it was not found in the cache
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_megabytes: float = 0.0
    private_megabytes: float = 0.0  # the peak without mapped files, where the system tells
    reads: list[str] = field(default_factory=list)
    writes: list[str] = field(default_factory=list)


@contextmanager
def settled_objects() -> Iterator[None]:
    """In the block, the collector passes over all that exists now, and so is quick to call."""
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()


def clear_up() -> None:
    """After a step, whose graphs have cycles that hold its arrays. What is left is its result."""
    gc.collect()
    gc.freeze()
    return_free_memory()


def return_free_memory() -> None:
    """glibc keeps the room of freed matrices, which larger arrays then cannot use."""
    if psutil.Process().memory_info().rss < WORTH_RETURNING:
        return
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


@contextmanager
def metered(usage: Usage, relief: Callable[[Any], None] | None = None) -> Iterator[Usage]:
    """Fill in the usage of the block. Memory is the whole process's, sampled from a thread."""
    process, done = psutil.Process(), threading.Event()

    def sample() -> float:
        """Returns the seconds until the next."""
        used = process.memory_info()
        mapped = getattr(used, "shared", 0)
        usage.private_megabytes = max(usage.private_megabytes, round((used.rss - mapped) / 1e6))
        usage.peak_megabytes = max(usage.peak_megabytes, round(used.rss / 1e6))
        if relief:
            relief(used)
        return WATCHFUL_SECONDS if mapped > MANY_MAPPED else SAMPLE_SECONDS

    def watch() -> None:
        seconds = WATCHFUL_SECONDS
        while not done.wait(seconds):
            seconds = sample()

    watcher = threading.Thread(target=watch, daemon=True)
    start, cpu = time.perf_counter(), time.process_time()
    watcher.start()
    try:
        yield usage
    finally:
        done.set()
        watcher.join()
        sample()
        usage.seconds = round(time.perf_counter() - start, 3)
        usage.cpu_seconds = round(time.process_time() - cpu, 3)
