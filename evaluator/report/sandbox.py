"""Jinja's environment, in which a template can run no code."""

from __future__ import annotations

from typing import Any

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment

from evaluator.bundled_files import bundled
from evaluator.located import Text
from evaluator.report import formatting


class _Sandbox(ImmutableSandboxedEnvironment):
    """Templates are given plain data. Of methods, they may call those of text, lists and dicts."""

    def is_safe_callable(self, obj: Any) -> bool:
        owner = getattr(obj, "__self__", None)
        ours = type(obj).__module__.startswith("jinja2") or obj in self.globals.values()
        return ours or type(owner).__module__.startswith("jinja2") or isinstance(owner, str | dict)


def sandbox(folder: Text | None) -> jinja2.Environment:
    ours = jinja2.FileSystemLoader(bundled("templates"))
    loaders = [jinja2.FileSystemLoader(folder.path, "utf-8-sig")] if folder else []
    environment = _Sandbox(
        loader=jinja2.ChoiceLoader([*loaders, jinja2.PrefixLoader({"builtin": ours}), ours]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": formatting.number, "exact": formatting.exact}
    environment.filters["prose"] = formatting.prose
    return environment
