"""Three tours on two zones, for specs of a line or two."""

FILES = {
    "zones.csv": "zone,jobs,homes\n1,30,10\n2,10,30",
    "tours.csv": "tour,home,autos,flag\n1,1,1,1\n2,2,0,\n3,2,2,0",
    "u.csv": "expression,a,b\n1,,k",
    "c.csv": "name,value\nk,1",
}
TABLES = "{zones: {file: zones.csv, index: zone}, tours: {file: tours.csv, index: tour}}"
CHOICE = "kind: choice, choosers: tours, utilities: u.csv, coefficients: c.csv, keep: utilities"
GRAVITY = "kind: gravity, productions: homes, attractions: jobs, friction: 1, into: pa.all"
SPLIT = "kind: split, trips: 1, utilities: u.csv, coefficients: c.csv, into: by"


def compute(values):
    return f"kind: compute, table: tours, values: {{{values}}}"


def step_list(*steps, name="s"):
    return "[" + ", ".join(f"{{name: {name}{n}, {step}}}" for n, step in enumerate(steps)) + "]"


def loop(settings, *steps):
    return f"kind: loop, iterations: 3, {settings}, steps: {step_list(*steps, name='inner')}"


def tiny(*steps, more="", files=None, tables=TABLES):
    """The steps are named s0, s1 and so on, on line 2. `more` follows from line 3."""
    model = f"tables: {tables}\nsteps: {step_list(*steps)}\n{more}"
    return FILES | {"model.yaml": model} | (files or {})


def column(result, name, table="tours"):
    return result.tables[table][name].tolist()
