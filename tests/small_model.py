"""A mode choice of three tours on three zones, small enough to work by hand."""

import numpy as np

from evaluator.formats.omx import write_omx

FILES = {
    "model.yaml": """
        format: 1
        name: Small model
        constants:
          cents_per_mile: 20
        tables:
          zones: {file: zones.csv, index: zone_id}
          tours:
            file: tours.csv
            index: tour_id
            links:
              home: {table: zones, by: home_zone}
        matrices:
          road: {file: road.omx}
        steps:
          - name: mode
            kind: choice
            choosers: tours
            utilities: mode/utilities.csv
            coefficients: mode/coefficients.csv
            nests: mode/nests.yaml
            keep: [choice, logsum, probabilities, utilities]
        outputs:
          tables: [tours]
        """,
    "zones.csv": """
        zone_id,jobs,acres
        10,0,5
        20,30,10
        30,70,10
        """,
    "tours.csv": """
        tour_id,home_zone,work_zone,period,autos,purpose
        9007199254740992,10,20,AM,1,work
        9007199254740993,20,30,MD,0,shop
        7,30,10,MD,2,work
        """,
    "mode/utilities.csv": """
        label,description,expression,drive,bus,walk
        no_car,No car at home,autos == 0,unavailable,,
        drive_time,Minutes driving,"road.time[home_zone, work_zone, period]",in_vehicle,,
        cost,,"cents_per_mile * road.distance[home_zone, work_zone]",-0.01,,
        density,,home.jobs / home.acres,,density,2 * density
        constant,,1,,bus_constant,-0.5
        """,
    "mode/coefficients.csv": """
        name,value,status,source
        in_vehicle,-0.1,published,Table 1
        density,0.1,assumed,A guess
        bus_constant,-1
        theta,0.5
        """,
    "mode/nests.yaml": """
        - name: motorized
          theta: theta
          of: [drive, bus]
        """,
}
UTILITIES = [[-1.2 - 0.4, -1, -0.5], [-np.inf, -0.7, 0.1], [-6.2 - 1.4, -0.3, 0.9]]


def small_model(folder, *changes, **files):
    """The files, with each (name, old, new) change made. The skims' zones are out of order."""
    order = np.ix_([2, 0, 1], [2, 0, 1])
    time = np.array([[11, 12, 13], [21, 22, 23], [31, 32, 33]])[order]
    distance = np.arange(1, 10).reshape(3, 3)[order]
    write_omx(
        folder / "road.omx",
        np.array([30, 10, 20]),
        {"time__AM": time, "time__MD": 2 * time, "distance": distance},
    )
    changed = dict(FILES)
    for name, old, new in changes:
        assert old in changed[name]
        changed[name] = changed[name].replace(old, new)
    return changed | files
