import pytest

from tests.support import error_of, run_spec


def files(table, expression, more=""):
    return {
        "model.yaml": f"""
            tables:
              zones:
                file: zones.csv
                index: zone
                columns:
                  parking: {{default: 2 * jobs}}
                  hotels: {{optional: true}}
              households:
                file: households.csv
                index: id
                links: {{home: {{table: zones, by: zone}}}}
              persons:
                file: persons.csv
                links:
                  household: {{table: households, by: household_id}}
                  work: {{table: zones, by: work_zone, optional: true, children: workers}}
              ports: {{file: ports.csv, optional: true}}
            steps:
              - {{name: a, kind: compute, table: {table}, expressions: a.csv, {more}}}
            """,
        "a.csv": f'target,expression\nfound,"{expression}"',
        "zones.csv": "zone,jobs\n5,10\n3,30",
        "households.csv": "id,zone,income\n9007199254740993,3,50\n9007199254740992,5,80\n1,3,20",
        "persons.csv": """
            household_id,age,work_zone
            9007199254740992,40,3
            9007199254740993,70,0
            9007199254740992,8,
            """,
    }


@pytest.mark.parametrize(
    ("table", "expression", "expected"),
    [
        ("persons", "household.home.jobs", [10, 30, 10]),
        ("persons", "work.jobs if work_zone > 0 else 0", [30, 0, 0]),
        ("persons", "blank(work.jobs)", [False, True, True]),
        ("persons", "sum(household.persons.age < 18)", [1, 0, 1]),
        ("households", "sum(persons.age)", [70, 48, 0]),
        ("households", "sum(persons.age > income / 2)", [1, 0, 0]),
        ("households", "max(persons.age, default=-1)", [70, 40, -1]),
        ("households", "min(persons.age) if sum(persons.age) > 0 else 99", [70, 8, 99]),
        ("zones", "sum(workers.age)", [0, 40]),
        ("zones", "sum(sum(households.persons.age))", [48, 70]),
        ("zones", "jobs / total(jobs) + total(households.income)", [150.25, 150.75]),
        ("zones", "parking + JOBS", [30, 90]),
        ("zones", "hotels if has(hotels) else total(ports.x) if has(ports) else 7", [7, 7]),
    ],
)
def test_links_and_children(tmp_path, backend, table, expression, expected):
    result = run_spec(tmp_path, files(table, expression), backend=backend)
    assert result.tables[table]["found"].tolist() == expected


@pytest.mark.parametrize(
    ("table", "expression", "told"),
    [
        ("households", "max(persons.age)", "default=0"),
        ("households", "persons.age", "sum(persons.age)"),
        ("persons", "work.jobs", "zones has no zone 0"),
        ("zones", "hotels", "has(hotels)"),
        ("zones", "sum(jobs)", "total()"),
    ],
)
def test_mistakes(tmp_path, table, expression, told):
    assert told in error_of(tmp_path, files(table, expression))


def test_what_was_derived_skipped_or_left_blank_is_noted(tmp_path):
    notes = run_spec(tmp_path, files("zones", "1", "when: has(ports)")).state.notes
    assert [note.kind for note in notes] == ["skipped", "derived", "skipped", "skipped"]
    notes = run_spec(tmp_path, files("zones", "log(jobs - 20)")).state.notes
    assert "zones.found is blank in 1 rows, the first being zone 5" in list(notes)[-1].text


def test_a_step_declares_what_it_reads_and_writes(tmp_path):
    usage = run_spec(tmp_path, files("households", "income + home.jobs")).usage[-1]
    assert usage.reads == [
        "households.id",
        "households.income",
        "households.zone",
        "zones.jobs",
        "zones.zone",
    ]
    assert usage.writes == ["households.found"]
