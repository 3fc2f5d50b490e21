"""Segments: the markets, periods or classes over which one step repeats."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from evaluator.errors import SpecError, suggest
from evaluator.formats.numbers import is_code
from evaluator.formats.settings import Settings
from evaluator.formats.sheets import fold
from evaluator.formats.tables import TOTALS
from evaluator.formats.yaml_files import Entries
from evaluator.located import Text
from evaluator.spec.figures import Figure, Scalar, scalar
from evaluator.spec.rows import SpecFiles, SpecTable
from evaluator.spec.sections import as_entries, as_list

MOST_SEGMENTS = 10_000
_FIELD = re.compile(r"\{(\w+(?:\.\w+)?)\}")

Filled = TypeVar("Filled")
Dimension = dict[Text, dict[str, Text]]  # member -> its attributes


@dataclass(frozen=True)
class Segment:
    """One member of each of a step's dimensions."""

    members: dict[str, Text] = field(default_factory=dict)
    fields: dict[str, Text] = field(default_factory=dict)  # `period`, and `period.hours`

    @property
    def label(self) -> str:
        return "_".join(self.members.values())

    @property
    def scalars(self) -> dict[str, Scalar]:
        return {name: scalar(text) for name, text in self.fields.items()}

    def extended(self, dimension: str, member: Text, attributes: Mapping[str, Text]) -> Segment:
        more = {f"{dimension}.{name}": value for name, value in attributes.items()}
        return Segment(
            {**self.members, dimension: member}, {**self.fields, dimension: member, **more}
        )

    def fill(self, value: Filled) -> Filled:
        """Text or settings, with each `{dimension}` and `{dimension.attribute}` filled in."""
        return self._fill(value) if self.fields else value

    def _fill(self, value: Any) -> Any:
        if isinstance(value, Text) and "{" in value:
            return value.derive(_FIELD.sub(lambda match: self._field(match, value), value))
        if isinstance(value, Settings):
            return value.model_copy(update={name: self._fill(each) for name, each in value})
        if isinstance(value, dict):
            pairs = ((self._fill(key), self._fill(each)) for key, each in value.items())
            return Entries.at(getattr(value, "location", None), pairs)
        return [self._fill(each) for each in value] if isinstance(value, list) else value

    def _field(self, match: re.Match, text: Text) -> str:
        if match[1] in self.fields:
            # An attribute may itself name another dimension.
            inner = self.fields[match[1]]
            return _FIELD.sub(lambda again: self.fields.get(again[1], again[0]), inner)
        if match[1].partition(".")[0] in self.members:
            message = f"the segment has no attribute '{match[1]}'"
            raise SpecError(message, text.location, fix=suggest(match[1], self.fields))
        return match[0]


def fields_in(text: Text) -> list[Text]:
    """The names in braces."""
    return [text.derive(name) for name in _FIELD.findall(text)]


def require_filled(name: Text) -> Text:
    if match := _FIELD.search(name):
        fix = f"Add {match[1].partition('.')[0]} to the step's `segments`."
        raise SpecError(f"nothing fills {match[0]} in '{name}'", name.location, fix=fix)
    return name


def read_dimension(name: Text, given: Any, files: SpecFiles) -> tuple[Dimension, list[Figure]]:
    """Members come as a list, as entries with attributes, or as the rows of a file."""
    members: list[tuple[Any, dict[str, Text]]]
    figures: list[Figure] = []
    if isinstance(given, Text):
        members, figures = _members_in(files.table(given))
    elif isinstance(given, dict):
        members = [(member, as_entries(each, member)) for member, each in given.items()]
    else:
        members = [(member, {}) for member in as_list(given)]
    names = [member for member, _ in members]
    texts = names + [value for _, attributes in members for value in attributes.values()]
    if not all(isinstance(text, Text) for text in texts) or not all(names) or not names:
        fix = "Give a list of names, a CSV file, or `name: {attribute: value}` entries."
        raise SpecError(f"the segments of '{name}' are not valid", name.location, fix=fix)
    if twice := next((each for n, each in enumerate(names) if each in names[:n]), None):
        raise SpecError(f"the segment '{twice}' is given twice", twice.location, fix="Keep one.")
    return dict(members), figures


def _members_in(table: SpecTable) -> tuple[list[tuple[Any, dict[str, Text]]], list[Figure]]:
    first, *rest = table.other_headings() or table.headings
    if len(table.rows) > 1 and fold(last := table.rows[-1][first]) in TOTALS:
        fix = "Remove it, or give this member another name."
        raise SpecError("the last row holds totals", last.location, fix=fix)
    members, figures = [], []
    for row in table:
        attributes = {}
        for heading in rest:
            cell = row[heading]
            if is_code(cell):
                attributes[str(heading)] = Text(cell, cell.location, cell.prefixes, quoted=True)
                continue
            attributes[str(heading)] = row.formula(heading)
            if (number := table.as_number(cell)) is not None:
                figures.append(Figure.of_row(f"{row[first]}.{heading}", number, row))
        members.append((row[first], attributes))
    return members, figures


def combine(given: Any, known: Mapping[str, Dimension], files: SpecFiles) -> list[Segment]:
    """Every combination of a step's dimensions: by name, as some members of one, or new."""
    dimensions: list[tuple[Text, Dimension]] = []
    for entry in as_list(given):
        for name, members in entry.items() if isinstance(entry, dict) else [(entry, None)]:
            if any(name == earlier for earlier, _ in dimensions):
                raise SpecError(f"'{name}' is listed twice", name.location, fix="Keep one.")
            dimensions.append((name, _dimension(name, members, known, files)))
    if math.prod(len(members) for _, members in dimensions) > MOST_SEGMENTS:
        message = f"the step has more than {MOST_SEGMENTS:,} segments"
        raise SpecError(message, dimensions[0][0].location, fix="Put the segments in a table.")
    segments = []
    for members in itertools.product(*(members.items() for _, members in dimensions)):
        segment = Segment()
        for (name, _), member in zip(dimensions, members, strict=True):
            segment = segment.extended(name, *member)
        segments.append(segment)
    return segments


def _dimension(
    name: Any, given: Any, known: Mapping[str, Dimension], files: SpecFiles
) -> Dimension:
    if not isinstance(name, Text):
        raise SpecError("`segments` is not valid", fix="List the names of segments.")
    whole = known.get(name.among(known) or "")
    if given is None and whole is None:
        fix = suggest(name, known, "Define it under `segments` in model.yaml.")
        raise SpecError(f"unknown segments '{name}'", name.location, fix=fix)
    if whole and isinstance(given, Text) and "." not in given:  # one member, and not a file
        given = [given]
    if whole is None or given == [] or not isinstance(given, list | None):
        return read_dimension(name, given, files)[0]
    for member in given or ():
        if not isinstance(member, Text) or member not in whole:
            place = getattr(member, "location", name.location)
            raise SpecError(
                f"'{name}' has no segment '{member}'", place, fix=suggest(str(member), whole)
            )
    return {member: whole[member] for member in given or whole}
