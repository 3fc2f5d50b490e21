"""The TNTP text files in which test problems for traffic assignment are exchanged."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from evaluator.errors import InputError, Location
from evaluator.formats.sheets import Layout
from evaluator.formats.tables import InputTable
from evaluator.formats.text import read_text

LINK_COLUMNS = (
    *("from_node_id", "to_node_id", "capacity", "length", "free_flow_time", "b", "power"),
    *("speed", "toll", "link_type"),
)
REQUIRED_COLUMNS = 7
FLOW_COLUMNS = ("from_node_id", "to_node_id", "volume", "cost")
MOST_ZONES = 30_000

_TAG = re.compile(r"<([^>]*)>(.*)")
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_PAIRS = re.compile(rf"(?:\d++\s*+:\s*+(?>{_NUMBER})(?:[\s;]++|$))++")
_ORIGIN = re.compile(r"origin\s+(\d+)\b\s*(.*)", re.IGNORECASE)

Line = tuple[int, str]


@dataclass
class TntpNetwork:
    """Links with the columns in `LINK_COLUMNS`. Zones are the nodes from 1 to `zone_count`."""

    links: InputTable
    zone_count: int
    first_through_node: int  # no path passes through a node with a lower number

    @property
    def zone_ids(self) -> np.ndarray:
        return np.arange(1, self.zone_count + 1)


class _File:
    """A file's tags, such as `<NUMBER OF ZONES>`, and its other lines without comments."""

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        self.tags: dict[str, Line] = {}
        self.comments: list[str] = []
        self.lines: list[Line] = []
        for number, whole in enumerate(read_text(self.path).split("\n"), 1):
            text, _, comment = whole.partition("~")
            if tag := _TAG.match(text := text.strip()):
                self.tags[" ".join(tag[1].upper().split())] = number, tag[2].strip()
            elif text.strip("; \t"):
                self.lines.append((number, text))
            elif comment:
                self.comments.append(comment)

    def error(self, line: int | None, message: str, fix: str) -> InputError:
        return InputError(message, Location(self.path, line), fix=fix)

    def tag(self, name: str) -> float | None:
        if name not in self.tags:
            return None
        line, text = self.tags[name]
        if not re.fullmatch(_NUMBER, text) or not 0 <= float(text) < np.inf:
            raise self.error(line, f"<{name}> is '{text}'", "Type a number, 0 or more.")
        return float(text)

    def zone_count(self) -> int:
        count = self.tag("NUMBER OF ZONES")
        if count is None:
            fix = "Check that this is a TNTP file, and add the line at its top."
            raise self.error(1, "there is no <NUMBER OF ZONES>", fix)
        if count > MOST_ZONES:
            message = f"{count:,.0f} zones are more than the limit of {MOST_ZONES:,}"
            raise self.error(self.tags["NUMBER OF ZONES"][0], message, "Merge some zones.")
        return int(count)

    def table(self, lines: list[Line], names: tuple[str, ...], required: int) -> InputTable:
        """Rows of numbers that start with two node ids. Columns that no row has are 0."""
        rows = [text.replace(";", " ").replace(":", " ").split() for _, text in lines]
        width = max(required, len(rows[0]) if rows else 0)
        for (line, _), row in zip(lines, rows, strict=True):
            if len(row) != width:
                message = f"the line has {len(row)} values in place of {width}"
                raise self.error(line, message, f"Give, in order: {', '.join(names[:width])}.")
        numbers = [line for line, _ in lines]
        layout = Layout(self.path, None, {n: i for i, n in enumerate(names, 1)}, lambda: numbers)
        columns = {name: np.zeros(len(rows)) for name in names}
        for place, name in enumerate(names[:width]):
            columns[name] = self._column([row[place] for row in rows], numbers, name, place < 2)
        return InputTable(pd.DataFrame(columns), layout)

    def _column(self, cells: list[str], lines: list[int], name: str, whole: bool) -> np.ndarray:
        valid = re.compile(r"\d{1,18}" if whole else _NUMBER, re.ASCII).fullmatch
        if not all(map(valid, cells)):
            row = next(row for row, cell in enumerate(cells) if not valid(cell))
            fix = "Type a node's number." if whole else "Type a number, with a point for decimals."
            raise self.error(lines[row], f"{name} is '{cells[row]}'", fix)
        return np.array(cells, np.int64 if whole else np.float64)


def read_tntp_network(path: Path | str) -> TntpNetwork:
    """Read a `_net.tntp` file."""
    file = _File(path)
    zones = file.zone_count()
    links = file.table(file.lines, LINK_COLUMNS, REQUIRED_COLUMNS)
    stated = file.tag("NUMBER OF LINKS")
    if stated is not None and stated != len(file.lines):
        message = f"the file states {stated:,.0f} links but has {len(file.lines):,}"
        fix = "Check that the file is whole, or correct the number."
        raise file.error(file.tags["NUMBER OF LINKS"][0], message, fix)
    # Some networks put other things in the last columns, and say so only in a comment.
    headings = [text.lower() for text in file.comments if "init_node" in text.lower()]
    if headings and "toll" not in headings[-1]:
        links.frame["toll"] = 0.0
    return TntpNetwork(links, zones, int(file.tag("FIRST THRU NODE") or 1))


def read_tntp_flows(path: Path | str) -> InputTable:
    """Read a `_flow.tntp` file, with the columns in `FLOW_COLUMNS`."""
    file = _File(path)
    has_header = bool(file.lines) and file.lines[0][1][0].isalpha()
    return file.table(file.lines[has_header:], FLOW_COLUMNS, len(FLOW_COLUMNS))


def read_tntp_trips(path: Path | str) -> np.ndarray:
    """Read a `_trips.tntp` file as a float32 matrix over the zones 1, 2, 3 and so on."""
    file = _File(path)
    zones = file.zone_count()
    origins, lines, texts = _trip_lines(file, zones)
    counts = [text.count(":") for text in texts]
    cells = np.array(" ".join(texts).replace(":", " ").replace(";", " ").split(), np.float64)
    destinations, values = cells[0::2], cells[1::2]
    rows, line_of = np.repeat(origins, counts).astype(np.int64), np.repeat(lines, counts)

    def refuse(wrong: np.ndarray, fault: str, fix: str) -> None:
        if wrong.any():
            at = int(wrong.argmax())
            message = f"the trips from zone {rows[at]} to zone {destinations[at]:.0f} {fault}"
            raise file.error(int(line_of[at]), message, fix)

    outside = (destinations < 1) | (destinations > zones)
    refuse(outside, f"go beyond the {zones:,} zones", "Correct it, or <NUMBER OF ZONES>.")
    refuse((values < 0) | (values > 1e30), "are negative or too many", "Correct the number.")
    places = (rows - 1) * zones + destinations.astype(np.int64) - 1
    refuse(pd.Index(places).duplicated(), "are given twice", "Keep one of the two.")
    stated, total = file.tag("TOTAL OD FLOW"), values.sum()
    if stated is not None and abs(total - stated) > max(0.5, 1e-4 * stated):
        message = f"the file states {stated:,.1f} trips but has {total:,.1f}"
        fix = "Check that the file is whole, or correct the total."
        raise file.error(file.tags["TOTAL OD FLOW"][0], message, fix)
    trips = np.zeros((zones, zones), np.float32)
    trips.flat[places] = values
    return trips


def _trip_lines(file: _File, zones: int) -> tuple[list[int], list[int], list[str]]:
    """The origin, number and text of each line of `destination : trips;` pairs."""
    origins, lines, texts = [], [], []
    origin = None
    for line, text in file.lines:
        if heading := _ORIGIN.fullmatch(text):
            origin, text = int(heading[1]), heading[2]
            if not 1 <= origin <= zones:
                message = f"origin {origin} is not among the {zones:,} zones"
                raise file.error(line, message, "Correct it, or <NUMBER OF ZONES>.")
            if not text:
                continue
        if origin is None or not _PAIRS.fullmatch(text):
            fix = "Write a line such as 'Origin 1', and under it pairs such as '2 : 10.5;'."
            raise file.error(line, f"'{text[:60]}' cannot be read as trips", fix)
        origins.append(origin)
        lines.append(line)
        texts.append(text)
    return origins, lines, texts
