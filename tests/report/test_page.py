"""The page and its CSV files."""

import pandas as pd
import pytest

import evaluator
from evaluator.report.formatting import prose
from tests.report.browser import faults_of
from tests.support import error_of, run_spec

SCRIPT = "<script>document.title='run'</script>"
MODEL = f"""
name: "{SCRIPT}"
tables:
  tours: {{file: tours.csv, index: tour}}
  counts: {{file: counts.csv, optional: true}}
steps:
  - name: mode
    kind: choice
    choosers: tours
    utilities: u.csv
    coefficients: c.csv
    nests: [{{name: transit, theta: 0.7, of: [bus, rail]}}]
checks: checks.csv
calibration: {{targets: targets.csv}}
ratios: ratios.csv
errata: errata.csv
report:
  - section: "{SCRIPT}"
  - table: by_name
    description: "{SCRIPT}"
    from: tours
    by: name
    chart: {{x: name, y: share, y_label: "{SCRIPT}"}}
  - {{title: Places, map: {{table: tours, value: tour, label: "{SCRIPT}"}}}}
  - {{table: fit, from: counts, sum: count, when: has(counts), missing: There are no counts.}}
"""
FILES = {
    "model.yaml": MODEL,
    "tours.csv": f"tour,name,lon,lat\n1,=SUM(A1),10,50\n2,{SCRIPT},10.1,50.1\n3,,10.2,50",
    "u.csv": "expression,car,bus,rail\n1,time,cost,",
    "c.csv": f"name,value,status,source\ntime,-0.0345,published,=SUM(A1)\n"
    f"cost,-0.01,assumed,{SCRIPT}",
    "checks.csv": "name,value,target,tolerance\n=SUM(A1),1,2,0",
    "targets.csv": "name,value,target,tolerance,adjust\nFitted,1,1,0,mode.cost",
    "ratios.csv": (
        "name,step,value,printed,source\n"
        "School,mode,0.6 * time / cost,3.83,Table 1\nWork,mode,time / cost,3.5,Table 2"
    ),
    "errata.csv": f"source,printed,used,description\nTable 9,--6.6,-6.6,{SCRIPT}",
}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    run_spec(folder, FILES, out=folder / "out")
    return folder / "out"


def test_users_text_stays_text_in_the_browser(out, browser):
    assert faults_of(browser, out / "report.html") == []
    assert browser.title == SCRIPT
    assert browser.execute_script("return [document.scripts.length, document.images.length]") == [
        0,
        2,
    ]
    assert "There are no counts." in browser.find_element("tag name", "body").text


def test_the_browser_test_can_fail(tmp_path, browser):
    page = tmp_path / "bad.html"
    page.write_text('<a href="#x">NaN</a><img src="lost.png" alt="a"><script>oops()</script>')
    kinds = {fault.partition(":")[0] for fault in faults_of(browser, page)}
    assert kinds == {"console", "request", "link", "picture", "nan"}


def test_no_cell_of_a_csv_is_a_formula(out):
    cells = {
        cell for path in out.rglob("*.csv") for cell in pd.read_csv(path, dtype=str).values.ravel()
    }
    assert "'=SUM(A1)" in cells and "=SUM(A1)" not in cells


def test_fitted_targets_stand_apart_from_independent_checks(out):
    checks = pd.read_csv(out / "report/checks.csv")
    assert checks[["kind", "passed"]].values.tolist() == [["fitted", True], ["independent", False]]


def test_a_ratio_that_misses_its_printed_value_is_an_erratum(out):
    ratios, errata = (pd.read_csv(out / f"report/{name}.csv") for name in ("ratios", "errata"))
    assert list(ratios.value) == pytest.approx([2.07, 3.45])
    assert list(errata.source) == ["Table 1", "Table 9"]
    assert "θ = 0.7" in (out / "report.html").read_text(encoding="utf-8")


def with_template(text):
    model = "name: Mine\ntemplates: own\ntables: {tours: tours.csv}"
    return FILES | {"model.yaml": model, "own/sections/summary.html": text}


def test_a_spec_can_replace_one_template(tmp_path):
    run_spec(tmp_path, with_template("<h1>Agency: {{ name }}</h1>"), out=tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "<h1>Agency: Mine</h1>" in page and "Verdict" not in page and "Contents" in page


def test_a_slip_in_a_template_costs_no_run(tmp_path):
    assert "summary.html:2" in error_of(tmp_path, with_template("a\n{% if %}"))


@pytest.mark.parametrize("text", ["{{ nmae }}", "{{ name.__class__.__mro__ }}"])
def test_a_template_that_fails_leaves_the_usual_page(tmp_path, text):
    with pytest.raises(evaluator.SpecError, match="summary.html:1"):
        run_spec(tmp_path, with_template(text), out=tmp_path / "out")
    assert "Verdict" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_backticks_give_code_and_nothing_else_is_markup():
    assert prose("`a<b` <i>") == "<code>a&lt;b</code> &lt;i&gt;"


def test_the_verdict_says_what_the_last_pass_changed(tmp_path):
    model = """
        tables: {tours: tours.csv}
        steps:
          - name: passes
            kind: loop
            iterations: 2
            watch: [tours.delay, tours.miles]
            steps:
              - name: grow
                kind: compute
                table: tours
                values: {delay: 10 * passes.iteration, miles: 49 + passes.iteration}
        """
    run_spec(tmp_path, {"model.yaml": model, "tours.csv": "tour\n1"}, out=tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "The last of 2 passes changed tours delay by 100% and tours miles by 2%." in page
