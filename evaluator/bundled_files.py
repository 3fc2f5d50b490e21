"""Where the bundled specs, recipes and templates are."""

from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def bundled(folder: str) -> Path:
    """`specs`, `data` or `templates`: inside an installed wheel, and beside a checkout."""
    installed = _PACKAGE / "bundled" / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder


def bundled_names(folder: str, marker: str) -> list[str]:
    """The names of the bundled folders that hold a file `marker`."""
    return sorted(path.parent.name for path in bundled(folder).glob(f"*/{marker}"))
