"""Turns one of ActivitySim's resolved reference specs into ours, for tests and the benchmark."""

import ast
import json

import pandas as pd
import yaml

ORIGIN, DESTINATION = "home_zone_id + 1", "destination + 1"  # its zone columns count from 0
SKIMS = {
    "odt_skims": f"{ORIGIN}, {DESTINATION}, out_period",
    "dot_skims": f"{DESTINATION}, {ORIGIN}, in_period",
    "odr_skims": f"{ORIGIN}, {DESTINATION}, in_period",
    "dor_skims": f"{DESTINATION}, {ORIGIN}, out_period",
    "od_skims": f"{ORIGIN}, {DESTINATION}",
}


def _tree(text):
    return ast.parse(text, mode="eval").body


class _Translator(ast.NodeTransformer):
    def visit_Attribute(self, node):
        assert node.value.id == "df"
        return ast.Name(node.attr)

    def visit_Subscript(self, node):
        return _tree(f"skims.{node.slice.value}[{SKIMS[node.value.id]}]")

    def visit_BinOp(self, node):
        self.generic_visit(node)
        is_and = isinstance(node.op, ast.BitAnd)
        return ast.BoolOp(ast.And(), [node.left, node.right]) if is_and else node

    def visit_UnaryOp(self, node):
        self.generic_visit(node)
        return ast.UnaryOp(ast.Not(), node.operand) if isinstance(node.op, ast.Invert) else node

    def visit_Call(self, node):
        owner, method = ast.unparse(node.func.value), node.func.attr
        if owner == "od_skims":
            name = node.args[0].value
            there = f"skims.{name}[{ORIGIN}, {DESTINATION}]"
            back = f"skims.{name}[{DESTINATION}, {ORIGIN}]"
            return _tree({"reverse": back, "max": f"max({there}, {back})"}[method])
        args = [ast.unparse(self.visit(arg)) for arg in node.args]
        if owner == "np":
            return _tree(
                {"maximum": "max({0}, {1})", "where": "({1}) if ({0}) else ({2})"}[method].format(
                    *args
                )
            )
        assert method == "clip"
        limits = dict(zip(("lower", "upper"), args, strict=False))
        limits |= {each.arg: ast.unparse(each.value) for each in node.keywords}
        text = ast.unparse(self.visit(node.func.value))
        for side, limit in limits.items():
            text = f"{'max' if side == 'lower' else 'min'}({text}, {limit})"
        return _tree(text)


def _nest(given):
    if isinstance(given, str):
        return given
    members = [_nest(member) for member in given["alternatives"]]
    return {"name": given["name"], "theta": given["coefficient"], "of": members}


def write_spec(reference, model, folder, keep, choosers=None):
    """Write the spec of one model. Its one step is `choice`, on the table `choosers`."""
    source = reference / model
    rows = pd.read_csv(source / "spec_resolved.csv", dtype=str)
    rows["Expression"] = [
        ast.unparse(_Translator().visit(_tree(text.removeprefix("@"))))
        for text in rows["Expression"]
    ]
    rows.replace({"0.0": "", "-999.0": "unavailable"}).to_csv(folder / "utilities.csv", index=False)
    step = {
        "name": "choice",
        "kind": "choice",
        "choosers": "choosers",
        "utilities": "utilities.csv",
        "keep": keep,
    }
    if (source / "nests.json").exists():
        step["nests"] = _nest(json.loads((source / "nests.json").read_text()))["of"]
    index = pd.read_csv(source / "choosers.csv.gz", nrows=0).columns[0]
    spec = {
        "constants": json.loads((source / "constants.json").read_text()),
        "tables": {
            "choosers": {"file": str(choosers or source / "choosers.csv.gz"), "index": index}
        },
        "matrices": {"skims": str(reference / "skims.omx")},
        "steps": [step],
    }
    (folder / "model.yaml").write_text(yaml.safe_dump(spec))
    return folder
