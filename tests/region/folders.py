"""Ways of looking at a region's folder. As a script, it sets folders side by side:

python -m tests.region.folders FOLDER...
"""

import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from evaluator.network.geometry import project_miles

HOURS_AT_CAPACITY = 13  # a day's capacity, in hours


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def read_feed(path):
    with zipfile.ZipFile(path) as feed:
        return {name[:-4]: pd.read_csv(feed.open(name)) for name in feed.namelist()}


def road_parts(links, centroids):
    """The strongly connected parts of the network that each centroid leads to and from."""
    start, end = links["from_node_id"].to_numpy(), links["to_node_id"].to_numpy()
    inner, size = (start > centroids) & (end > centroids), max(start.max(), end.max()) + 1
    graph = csr_array((np.ones(inner.sum()), (start[inner], end[inner])), shape=(size, size))
    part = connected_components(graph, connection="strong")[1]
    return [
        set(part[end[start == z]]) & set(part[start[end == z]]) for z in range(1, centroids + 1)
    ]


def miles_to_stop(folder):
    zones, stops = (
        pd.read_csv(folder / "zones.csv"),
        read_feed(folder / "gtfs/mtc_2015.zip")["stops"],
    )
    tree = KDTree(project_miles(stops["stop_lon"], stops["stop_lat"], 37.7))
    return tree.query(project_miles(zones["lon"], zones["lat"], 37.7))[0][zones["AREATYPE"] < 5]


def daily_cars(zones, gateways, minutes):
    """Seven person trips a household, in two gravity models, and the gateways' traffic."""
    count, homes, jobs = len(zones), zones["TOTHH"].to_numpy(), zones["TOTEMP"].to_numpy()
    np.fill_diagonal(minutes, np.inf)
    np.fill_diagonal(minutes, minutes.min(axis=1) / 2)

    def spread(totals, rows, size, decay):
        weights = size * np.exp(-decay * minutes[rows, :count])
        return totals[:, None] * weights / weights.sum(axis=1, keepdims=True)

    by_car = np.sqrt([0.25, 0.35, 0.55, 0.8, 0.92, 1])[zones["AREATYPE"]]
    work = spread(1.7 * homes, slice(count), jobs, 0.085) / 1.14
    other = spread(5.3 * homes, slice(count), jobs + 0.8 * homes, 0.22) / 1.67
    cars = np.zeros(minutes.shape)
    cars[:count, :count] = (work + other) * by_car * by_car[:, None]
    cars[count:, :count] = spread(gateways.to_numpy(), slice(count, None), jobs + homes, 0.04)
    np.fill_diagonal(cars, 0)
    return (cars + cars.T) / 2


def assign_day(folder, iterations=8):
    """The links with `vehicle_miles`, `vehicle_hours` and `load`, by successive averages."""
    zones, links = pd.read_csv(folder / "zones.csv"), pd.read_csv(folder / "link.csv.gz")
    gateways = pd.read_csv(folder / "gateways.csv")["TOTAL_2015"]
    centroids, nodes = len(zones) + len(gateways), links["from_node_id"].max()
    start, end = links["from_node_id"].to_numpy() - 1, links["to_node_id"].to_numpy() - 1
    end = np.where(end < centroids, end + nodes, end)  # arrive at a copy, so that no path goes on
    shape = (nodes + centroids,) * 2
    link_at = csr_array((np.arange(len(links)), (start, end)), shape=shape)
    free = (60 * links["length"] / links["free_speed"]).to_numpy()
    capacity = (
        (HOURS_AT_CAPACITY * links["lanes"] * links["capacity"]).replace(0, np.inf).to_numpy()
    )
    volume, minutes, cars = np.zeros(len(links)), free, None
    for iteration in range(1, iterations + 1):
        graph = csr_array((minutes, (start, end)), shape=shape)
        times, parent = dijkstra(graph, indices=range(centroids), return_predecessors=True)
        cars = daily_cars(zones, gateways, times[:, nodes:]) if cars is None else cars
        origin, at = np.nonzero(cars > 0.02)
        flow, at, loaded = cars[origin, at], at + nodes, np.zeros(len(links))
        while len(at):
            before = parent[origin, at]
            loaded += np.bincount(link_at[before, at], flow, len(links))
            on = before != origin
            origin, at, flow = origin[on], before[on], flow[on]
        volume += (loaded - volume) / iteration
        minutes = free * (1 + 0.2 * (volume / capacity / 0.75) ** 4)
    miles, hours = volume * links["length"], volume * minutes / 60
    return links.assign(vehicle_miles=miles, vehicle_hours=hours, load=volume / capacity)


def summary(folder):
    zones, links = pd.read_csv(folder / "zones.csv"), assign_day(folder)
    miles, lane_miles = links["vehicle_miles"], links["lanes"] * links["length"]
    homes = np.bincount(zones["AREATYPE"], zones["TOTHH"], 6) / zones["TOTHH"].sum()
    return {
        "zones": len(zones),
        "links": len(links),
        "% of households in area types 0-2": 100 * homes[:3].sum(),
        "% of households in area type 3": 100 * homes[3],
        "all-day parking, cents an hour by job": np.average(
            zones["PRKCST"], weights=zones["TOTEMP"]
        ),
        "terminal minutes by job": np.average(zones["TERMINAL"], weights=zones["TOTEMP"]),
        "freeway lane miles": lane_miles[links["ft"] == 2].sum(),
        "arterial and collector lane miles": lane_miles[links["ft"].isin([4, 7])].sum(),
        "% of non-rural zones within 0.25 mile of a stop": 100
        * np.mean(miles_to_stop(folder) < 0.25),
        "million vehicle miles": miles.sum() / 1e6,
        "mean mph": miles.sum() / links["vehicle_hours"].sum(),
        "% of vehicle miles over capacity": 100 * miles[links["load"] > 1].sum() / miles.sum(),
    }


if __name__ == "__main__":
    print(pd.DataFrame({name: summary(Path(name)) for name in sys.argv[1:]}).round(1).to_string())
