import math

import pytest

import evaluator
from tests.steps.town import compute, town
from tests.support import write_files


@pytest.mark.parametrize(("group", "fits"), [("both", {"s": 2}), ("", {"s": 1, "s1": 1})])
def test_a_group_fits_together_what_different_steps_read(tmp_path, group, fits):
    files = town(
        compute("households", x="exp(a)"),
        compute("households", y="exp(b)"),
        more="constants: {a: 0, b: 0}\ncalibration: {targets: targets.csv}",
        targets=f"""
            name,value,target,tolerance,adjust,group
            first,total(households.x / (1 + x + y)) / 2,0.6,0.0001,a,{group}
            second,total(households.y / (1 + x + y)) / 2,0.3,0.0001,b,{group}
            """,
    )
    calibration = evaluator.load(write_files(tmp_path, files)).calibrate(rounds=1)
    tries = calibration.convergence.query("step != 'whole run'")
    assert dict(zip(tries.step, tries.targets, strict=True)) == fits
    assert calibration.reached == bool(group)
    # Alone, a meets 0.6 beside two weights of 1, and b then 0.3 beside 1 and 3.
    expected = [6, 3] if group else [3, 12 / 7]
    assert [*map(math.exp, calibration.adjustments.adjustment)] == pytest.approx(
        expected, rel=0.002
    )


def test_a_table_that_is_made_again_keeps_the_links_of_later_steps(tmp_path):
    model = """
        tables: {homes: homes.csv, kinds: {file: kinds.csv, index: kind}}
        constants: {a: 0}
        calibration: {targets: targets.csv}
        steps:
          - {name: sums, kind: aggregate, from: homes, by: kind, sum: {x: exp(a)}, into: sums}
          - name: unneeded
            kind: compute
            table: sums
            links: {sort: {table: kinds, by: kind}}
            values: {twice: 2 * x}
          - {name: rates, kind: compute, table: sums, values: {rate: x / sort.size}}
        """
    files = {
        "model.yaml": model,
        "homes.csv": "kind\n1\n1",
        "kinds.csv": "kind,size\n1,4",
        "targets.csv": "name,value,target,tolerance,adjust\nRate,total(sums.rate),1.5,0.0001,a",
    }
    calibration = evaluator.load(write_files(tmp_path, files)).calibrate(rounds=1)
    assert [*calibration.adjustments.adjustment] == pytest.approx([math.log(3)], rel=0.001)
