import numpy as np
import pandas as pd
import pytest

from evaluator import InputError
from evaluator.formats.omx import write_omx
from tests.support import error_of, run_spec

ZONES = np.arange(1, 61) * 10
PLACES = np.random.default_rng(1).uniform(0, 10, (60, 2))
MILES = np.hypot(*(PLACES[:, None] - PLACES).transpose(2, 0, 1)).astype(np.float32)
JOBS = np.random.default_rng(2).integers(1, 500, 60) * (np.arange(60) != 7)

SAMPLES = {
    "none": "",
    "even": "sample: {draws: 59, weights: {home: dest.jobs > 0}}",
    "importance": "sample: {draws: 20, weights: {home: dest.jobs * exp(-0.3 * road.miles)}}",
    "strata": """sample:
              stratum: '"near" if road.miles < 4 else "far" if road.miles < 99 else "none"'
              strata: {near: 14, far: 6, none: 2}
              weights: {home: dest.jobs}""",
    "two ends": """sample:
              draws: 20
              weights: {home: dest.jobs * exp(-0.2 * road.miles), 600: exp(-0.05 * road.miles)}""",
}


def model(folder, sample="", people=3, order=slice(None), more=""):
    folder.mkdir(exist_ok=True)
    write_omx(folder / "road.omx", ZONES, {"miles": MILES})
    zones = pd.DataFrame({"zone": ZONES, "jobs": JOBS, "parking": np.arange(60) / 30})
    persons = pd.DataFrame({"id": np.arange(people) + 2**53, "home": 10, "place": 20, "cars": 1})
    return {
        "zones.csv": zones[order].to_csv(index=False),
        "persons.csv": persons[order].to_csv(index=False),
        "where.csv": """
            label,expression,coefficient
            size,log(dest.jobs),1
            ease,ease,0.8
            """,
        "mode.csv": """
            label,expression,drive,walk
            miles,"road.miles[home, place]",-0.3,-1
            parking,there.parking,-1,
            no_car,cars == 0,unavailable,
            """,
        "model.yaml": f"""
        tables:
          zones: {{file: zones.csv, index: zone}}
          persons: {{file: persons.csv, index: id, links: {{there: {{table: zones, by: place}}}}}}
        matrices: {{road: road.omx}}
        steps:
          - name: work
            kind: location
            choosers: persons
            utilities: where.csv
            logsums: {{ease: {{step: mode, with: {{place: dest{more}}}}}}}
            keep: [choice, logsum]
            {sample}
          - {{name: mode, kind: choice, choosers: persons, utilities: mode.csv}}
        """,
    }


def weights_by_hand(cars=1):
    miles = MILES[0].astype(float)
    return JOBS * (cars * np.exp(-0.3 * miles - np.arange(60) / 30) + np.exp(-miles)) ** 0.8


@pytest.mark.parametrize("cars", [0, 1])
def test_the_logsum_over_all_zones_by_hand(tmp_path, backend, cars):
    files = model(tmp_path, more=f", cars: {cars}")
    persons = run_spec(tmp_path, files, backend=backend).tables["persons"]
    assert list(persons.work_logsum) == pytest.approx([np.log(weights_by_hand(cars).sum())] * 3)


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_sample_reproduces_the_probabilities_of_the_full_set(tmp_path, sample):
    people, weights = 60_000, weights_by_hand()
    persons = run_spec(tmp_path, model(tmp_path, SAMPLES[sample], people)).tables["persons"]
    expected = weights / weights.sum()
    shares = persons.work.value_counts(normalize=True).reindex(ZONES, fill_value=0).to_numpy()
    # Four standard errors, and the bias of a finite sample.
    assert (abs(shares - expected) <= 4 * np.sqrt(expected / people) + 0.05 * expected).all()
    assert shares @ MILES[0] == pytest.approx(expected @ MILES[0], rel=0.02)
    assert np.exp(persons.work_logsum).mean() == pytest.approx(weights.sum(), rel=0.005)


@pytest.mark.parametrize("sample", ["none", "strata", "two ends"])
def test_choices_depend_on_no_row_order_thread_count_or_back_end(tmp_path, sample):
    def choices(name, order, **options):
        files = model(tmp_path / name, SAMPLES[sample], 3000, order)
        return run_spec(tmp_path / name, files, **options).tables["persons"].work.sort_index()

    first = choices("a", slice(None), threads=1)
    assert first.equals(choices("b", slice(None, None, -1), threads=2))
    assert first.equals(choices("c", slice(None), backend="numexpr"))
    assert not first.equals(choices("d", slice(None), seed=1))


def test_when_a_zone_grows_choosers_move_only_to_it(tmp_path):
    files = model(tmp_path, people=2000)
    before = run_spec(tmp_path, files).tables["persons"].work
    files["where.csv"] += "bonus,dest == 300,2\n"
    after = run_spec(tmp_path, files).tables["persons"].work
    assert set(after[after != before]) == {300}


@pytest.mark.parametrize(
    ("file", "old", "new", "told"),
    [
        ("model.yaml", "step: mode", "step: mood", "Did you mean 'mode'"),
        ("model.yaml", "step: mode", "step: mode, segment: x", "no segment 'x'"),
        ("model.yaml", "draws: 59, ", "", "size of the sample is not clear"),
        ("model.yaml", "draws: 59", "draws: 99999", "at most 10,000 draws"),
        ("where.csv", "dest.jobs", "dest.job", "where.csv:2"),
        ("where.csv", "coefficient", "beta", "no column 'coefficient'"),
        ("persons.csv", ",10,20", ",11,20", "zones has no zone 11"),
    ],
)
def test_slips_are_found_before_any_step_runs(tmp_path, file, old, new, told):
    files = model(tmp_path, SAMPLES["even"])
    files[file] = files[file].replace(old, new)
    assert told in error_of(tmp_path, files)


@pytest.mark.parametrize(
    ("file", "old", "new", "told"),
    [
        ("model.yaml", "dest.jobs}", "0}", "every zone has a sampling weight of 0 for id 9007"),
        ("model.yaml", ", far: 6", "", "there is no stratum 'far'"),
        ("where.csv", "log(dest.jobs),1", "1,unavailable", "no zone that work considers"),
        ("where.csv", "log(dest.jobs)", "log(-dest.jobs)", "'size' is NaN (blank) for id 9007"),
        ("mode.csv", "there.parking", "0 / 0.0", "'parking' is NaN"),
    ],
)
def test_a_chooser_who_cannot_choose_is_named(tmp_path, file, old, new, told):
    files = model(tmp_path, SAMPLES["strata"])
    files[file] = files[file].replace(old, new)
    with pytest.raises(InputError) as caught:
        run_spec(tmp_path, files)
    assert told in str(caught.value)
