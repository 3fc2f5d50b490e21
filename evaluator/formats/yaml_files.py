"""YAML in which every value knows its place.

Every scalar is read as text, and the setting that takes it decides its type. So `NO` is never
false by accident, `1e-3` is a number, and `6:30` is not 390.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import yaml

from evaluator.errors import Location, SpecError
from evaluator.formats.text import read_text
from evaluator.located import Text

MOST_VALUES = 200_000  # aliases can make a small file expand without end
MOST_DEPTH = 100

_FIXES = {
    "\\t": "Indent with spaces, not tabs.",
    "mapping values are not allowed": "Put text that holds ': ' in quotes, and check the indent.",
    "escape": "Write paths with / or put them in single quotes.",
}


class Entries(dict):
    """A YAML mapping and its place."""

    location: Location | None = None

    @classmethod
    def at(cls, location: Location | None, items: Any = ()) -> Entries:
        entries = cls(items)
        entries.location = location
        return entries


def read_yaml(path: Path, prefixes: tuple[str, ...] = ()) -> Any:
    """A file's content as `Entries`, lists, `Text` and None."""
    try:
        root = yaml.compose(read_text(path), Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(path, error) from None
    except (yaml.YAMLError, RecursionError) as error:
        problem = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise SpecError(f"this is not valid YAML: {problem}", Location(path, 1)) from None
    return None if root is None else _Converter(path, prefixes).convert(root, 0)


def _syntax_error(path: Path, error: yaml.MarkedYAMLError) -> SpecError:
    problem = error.problem or "it cannot be read"
    unclosed = error.context and ("flow" in error.context or "quoted" in error.context)
    mark = error.context_mark if unclosed else error.problem_mark
    usual = "Check the indent, and put text that holds [ ] { } : or # in quotes."
    return SpecError(
        f"this is not valid YAML: {problem}",
        Location(path, mark.line + 1, mark.column + 1) if mark else Location(path),
        excerpt=mark.get_snippet(indent=0) if mark else None,
        fix=next((fix for sign, fix in _FIXES.items() if sign in problem), usual),
    )


class _Converter:
    def __init__(self, path: Path, prefixes: tuple[str, ...]) -> None:
        self.path = path
        self.prefixes = prefixes
        self.count = 0

    def convert(self, node: yaml.Node, depth: int) -> Any:
        place = Location(self.path, node.start_mark.line + 1, node.start_mark.column + 1)
        self.count += 1
        if self.count > MOST_VALUES or depth > MOST_DEPTH:
            message = f"the file passes {MOST_VALUES:,} values or {MOST_DEPTH} levels"
            raise SpecError(message, place, fix="Use fewer aliases, and put long tables in CSV.")
        if isinstance(node, yaml.SequenceNode):
            return [self.convert(item, depth + 1) for item in node.value]
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, place, depth)
        assert isinstance(node, yaml.ScalarNode)
        if node.tag.endswith(":null"):
            return None
        return Text(node.value.strip(), place, self.prefixes, quoted=bool(node.style))

    def mapping(self, node: yaml.MappingNode, place: Location, depth: int) -> Entries:
        entries, merged = Entries.at(place), {}
        for key_node, value_node in node.value:
            key, value = self.convert(key_node, depth + 1), self.convert(value_node, depth + 1)
            if not isinstance(key, Text):
                raise SpecError("a key must be plain text", place, fix="Put the key in quotes.")
            if key == "<<" and isinstance(value, dict):
                merged.update(value)
            elif key in entries:
                first = next(each for each in entries if each == key).location
                message = f"'{key}' is given twice; it is also on line {first.line}"
                raise SpecError(message, key.location, fix="Keep one of the two.")
            else:
                entries[key] = value
        entries.update({key: value for key, value in merged.items() if key not in entries})
        return entries
