"""Helpers that tests and benchmarks share."""

from pathlib import Path
from textwrap import dedent

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def write_files(folder, files):
    """Write `{relative path: text}` under a folder, and return the folder."""
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
    return folder
