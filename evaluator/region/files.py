"""A region's files as bytes that do not depend on the clock or the platform's line ends."""

from __future__ import annotations

import gzip
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

from evaluator.errors import InputError, Location, SpecError, suggest
from evaluator.formats.settings import Settings
from evaluator.region.land import signed_area
from evaluator.region.outlines import Outline

MARKER = "synthetic.json"


def select(frame: pd.DataFrame, owner: Settings, setting: str = "columns") -> pd.DataFrame:
    """The quantities that a setting lists, under the headings that it gives them."""
    columns: dict[str, str] = getattr(owner, setting)
    for quantity in columns.values():
        if quantity not in frame:
            fix = suggest(quantity, frame.columns)
            raise SpecError(f"unknown quantity '{quantity}'", owner.at(setting), fix=fix)
    return pd.DataFrame({heading: frame[quantity] for heading, quantity in columns.items()})


def csv_bytes(frame: pd.DataFrame) -> bytes:
    whole = [name for name in frame.select_dtypes(float) if (frame[name] % 1 == 0).all()]
    frame = frame.astype(dict.fromkeys(whole, np.int64))
    return frame.to_csv(index=False, lineterminator="\n").encode()


def zip_bytes(tables: dict[str, pd.DataFrame]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, frame in tables.items():
            entry = zipfile.ZipInfo(name)  # dated 1980
            entry.create_system, entry.external_attr = 3, 0o644 << 16
            archive.writestr(entry, csv_bytes(frame), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def geojson_bytes(outlines: list[Outline], heading: str) -> bytes:
    """Outlines in degrees, each with its zone's id under `heading`."""
    features = []
    for zone, outline in enumerate(outlines, 1):
        rings = sorted((ring.round(5) for ring in outline), key=signed_area, reverse=True)
        rings = rings[:1] + [ring for ring in rings[1:] if signed_area(ring) > 0]
        parts = [[[*ring.tolist(), ring[0].tolist()]] for ring in rings]
        kind, points = ("Polygon", parts[0]) if len(parts) == 1 else ("MultiPolygon", parts)
        geometry = {"type": kind, "coordinates": points}
        features.append({"type": "Feature", "properties": {heading: zone}, "geometry": geometry})
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, separators=(",", ":")).encode()


def write_folder(out: Path, files: dict[str, bytes], about: dict) -> None:
    """Write the files, but never over those of a folder that is not synthetic."""
    theirs = [name for name in files if (out / name).exists()]
    if theirs and not (out / MARKER).exists():
        message = f"the folder already has {theirs[0]}, and is not a synthetic region"
        raise InputError(message, Location(out), fix="Choose an empty folder.")
    # The marker comes first, so that a run cut short leaves nothing that passes for real data.
    marker = (json.dumps(about, indent=2) + "\n").encode()
    for name, content in {MARKER: marker, **files}.items():
        path = out / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(_gzipped(content) if path.suffix == ".gz" else content)
        except OSError as error:
            fix = "Close the file if another program has it open, or choose another folder."
            raise InputError(f"cannot write: {error.strerror}", Location(path), fix=fix) from None


def _gzipped(content: bytes) -> bytes:
    buffer = io.BytesIO()
    with gzip.GzipFile(fileobj=buffer, mode="wb", compresslevel=5, mtime=0) as stream:
        stream.write(content)
    return buffer.getvalue()
