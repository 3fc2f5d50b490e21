import numpy as np
import pandas as pd
import pytest

from evaluator import InputError
from evaluator.demand.synthesis import Balancer, Control, Seed
from tests.support import error_of, run_spec

MODEL = """
    tables:
      districts: {file: districts.csv, index: name}
      zones: {file: zones.csv, index: zone, links: {district: {table: districts, by: part}}}
      seed: {file: seed.csv, index: id}
      people: {file: people.csv, index: person, links: {home: {table: seed, by: id}}}
    steps:
      - name: population
        kind: synthesize
        from: seed
        totals:
          households: {total: homes, seeds: not dorm}
          group_quarters: {total: beds, seeds: dorm}
        controls: controls.csv
        into: households
        index: id
        members: {from: people, into: persons, index: person, link: household}
    """
CONTROLS = """
    name,counts,total,level
    alone,size == 1 and not dorm,alone,
    rich,rich,rich,district
    old,sum(people.age >= 65),900,all
    """


def files(order=slice(None), **changes):
    random = np.random.default_rng(0)
    size, ids = np.append(random.integers(1, 5, 200), [1] * 5), np.arange(205)
    seed = pd.DataFrame({"id": ids, "size": size, "rich": ids % 2, "dorm": ids >= 200})
    people = pd.DataFrame({"id": np.repeat(ids, size), "age": random.integers(0, 90, size.sum())})
    zones = pd.DataFrame(
        {
            "zone": [7, 3, 2**60, 5],
            "part": ["north", "north", "south", "south"],
            "homes": [1000, 500, 801, 0],
            "alone": [600, 50, 200, 0],
            "beds": [0, 40, 0, 10],
        }
    )
    return {
        "model.yaml": MODEL,
        "controls.csv": CONTROLS,
        "districts.csv": "name,rich\nnorth,300\nsouth,700\nempty,5\n",
        "zones.csv": zones[order].to_csv(index=False),
        "seed.csv": seed[order].to_csv(index=False),
        "people.csv": people.assign(person=people.index + 1)[order].to_csv(index=False),
    } | changes


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return run_spec(tmp_path_factory.mktemp("population"), files())


def test_each_zone_has_exactly_its_households_and_group_quarters(result):
    counts = result.tables["households"].groupby(["dorm", "home_zone"]).size()
    assert counts.to_dict() == {(0, 3): 500, (0, 7): 1000, (0, 2**60): 801, (1, 3): 40, (1, 5): 10}


def test_controls_of_households_and_persons_are_met_at_every_level(result):
    homes, persons = result.tables["households"], result.tables["persons"]
    alone = homes[(homes["size"] == 1) & (homes.dorm == 0)].home_zone.value_counts()
    assert list(alone[[7, 3, 2**60]]) == pytest.approx([600, 50, 200], abs=2)
    rich = homes.rich.groupby(homes.home_zone.isin([3, 7])).sum()
    assert list(rich) == pytest.approx([700, 300], abs=4)
    assert (persons.age >= 65).sum() == pytest.approx(900, rel=0.01)
    fit = result.tables["population_fit"].set_index("control")
    assert list(fit.target) == [850, 1000, 900]
    assert list(fit.result) == [alone.sum(), rich.sum(), (persons.age >= 65).sum()]
    assert result.passed


def test_each_household_has_the_members_of_its_seed(result):
    homes, persons, seed = (result.tables[name] for name in ("households", "persons", "people"))
    assert homes.index.is_unique and persons.index.is_unique
    assert persons.groupby("id").size().reindex(homes.index).tolist() == homes["size"].tolist()
    assert persons.seed_id.tolist() == homes.seed_id[persons.id].tolist()
    assert persons.age.tolist() == seed.age[persons.seed_person].tolist()


def test_the_order_of_rows_changes_nothing(result, tmp_path):
    other = run_spec(tmp_path, files(slice(None, None, -1)), threads=1)
    assert other.tables["persons"].equals(result.tables["persons"])


def test_a_sample_is_part_of_the_whole_and_weighs_as_much(result, tmp_path):
    part = run_spec(tmp_path, files(), sample=0.1).tables["households"]
    assert len(part) == 100 + 54 + 80 + 1
    assert list(part.groupby("home_zone").weight.sum()) == pytest.approx([540, 10, 1000, 801])
    assert part.seed_id.equals(result.tables["households"].seed_id[part.index])


def test_two_margins_give_the_table_of_proportional_fitting():
    """A 2 x 2 table keeps its odds ratio: with odds 4 and even margins, cells are 1/3 and 1/6."""
    seed = Seed(np.array([8.0, 1, 4, 2]), np.zeros(4), np.zeros(4))
    margins = [Control(np.array(c), np.array([300.0])) for c in ([1, 1, 0, 0], [1, 0, 1, 0])]
    balancer = Balancer(seed, np.array([[600.0]]), np.zeros(1), margins)
    balancer.solve()
    assert list(balancer.weights(slice(0, 1))[0]) == pytest.approx([200, 100, 100, 200], abs=0.1)


def test_a_zone_draws_on_its_own_area_in_proportion_to_the_weights(tmp_path):
    given = files(
        **{"model.yaml": MODEL.replace("controls: controls.csv", AREA)},
    )
    homes = run_spec(tmp_path, given).tables["households"].query("dorm == 0")
    assert (homes.rich == (homes.home_zone == 7)).all()
    assert set(homes.seed_id) == {0, 1, 3}
    assert (homes.seed_id == 3).sum() == pytest.approx(750, abs=45)


AREA = """area: {seed: rich, zone: zone == 7}
        weight: 1 if dorm or id < 2 else 3 * (id == 3)"""


def test_controls_that_conflict_fail_their_checks_but_lose_no_household(tmp_path):
    controls = (
        "name,counts,total,importance\nfew,rich > dorm,0.2 * homes,1000\nmany,rich > dorm,0.6 "
        "* homes,\n"
    )
    result = run_spec(tmp_path, files(**{"controls.csv": controls}))
    assert len(result.tables["households"]) == 2351
    assert list(result.checks.query("not passed").name) == ["population: many"]


@pytest.mark.parametrize(
    ("file", "old", "new", "told"),
    [
        ("controls.csv", ",district", ",distrit", "Did you mean 'district'"),
        ("controls.csv", "level", "levle", "unknown column 'levle'"),
        ("controls.csv", "old,sum", "rich,sum", "controls.csv:4"),
        ("zones.csv", "1000,600", "-1000,600", "the total is -1000"),
        ("zones.csv", "1000,600", "1000,", "a control is blank"),
        ("model.yaml", "into: households", "into: zones", "'zones' exists already"),
        ("model.yaml", "from: people", "from: zones", "households are not clear"),
    ],
)
def test_slips_are_found_before_any_step_runs(tmp_path, file, old, new, told):
    given = files()
    assert told in error_of(tmp_path, given | {file: given[file].replace(old, new)})


@pytest.mark.parametrize(
    ("file", "old", "new", "told"),
    [
        ("model.yaml", "seeds: dorm", "seeds: id < 0", "no group_quarters for zone 3"),
        ("model.yaml", "seeds: not dorm", "seeds: id >= 0", "among the seeds of two totals"),
        ("zones.csv", "1000,600", "1e12,600", "over 999,999 households"),
        ("seed.csv", "dorm\n", "dorm\n999,1,0,False\n", "has 0 rows in people"),
    ],
)
def test_a_population_that_cannot_be_drawn_says_why(tmp_path, file, old, new, told):
    given = files()
    with pytest.raises(InputError, match=told):
        run_spec(tmp_path, given | {file: given[file].replace(old, new)})


@pytest.mark.parametrize("share", [0, 10, float("nan")])
def test_a_sample_is_a_share(tmp_path, share):
    assert "such as 0.1" in error_of(tmp_path, files(), sample=share)


def test_a_model_without_a_population_takes_no_sample(tmp_path):
    given = files(**{"model.yaml": "tables: {zones: zones.csv}"})
    assert "no households to sample" in error_of(tmp_path, given, sample=0.5)
