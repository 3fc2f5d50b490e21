"""The whole road network: named roads, streets and connectors, with their speeds and codes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from evaluator.region.arrays import miles, nearest
from evaluator.region.corridors import Corridors, lay_corridors
from evaluator.region.draft import LEAST_MILES, Draft
from evaluator.region.freeways import NamedRoads
from evaluator.region.land import Land, crosses
from evaluator.region.parcels import Parcels
from evaluator.region.recipe import Recipe
from evaluator.region.streets import Streets, graph_of, lay_streets
from evaluator.region.tolls import Tolls
from evaluator.region.zoning import Zoning

FACILITIES = ("connector", "collector", "arterial", "ramp", "interchange")
LEAST_CONNECTORS, MOST_CONNECTORS = 3, 12


@dataclass
class Roads:
    """Node `i` has the id `i + 1`. Zones come first, then gateways, then street junctions."""

    xy: np.ndarray
    centroids: int
    links: pd.DataFrame
    tolls: pd.DataFrame  # by link
    streets: Streets
    doors: np.ndarray  # the junction beside each zone's centroid


def build_roads(
    recipe: Recipe, land: Land, parcels: Parcels, zoning: Zoning, rng: np.random.Generator
) -> Roads:
    for name in FACILITIES:
        if name not in recipe.facilities.names:
            raise recipe.facilities.error(None, "facility", f"there is no '{name}'", "Add its row.")
    corridors = lay_corridors(recipe, land, parcels)
    streets = lay_streets(recipe, land, parcels, zoning, corridors, rng)
    draft, tolls = Draft(recipe), Tolls(recipe)
    centroids = len(draft.add_nodes(np.vstack([zoning.xy, corridors.xy[corridors.gateways]])))
    junctions = draft.add_nodes(streets.xy)
    at_point = np.where(corridors.surface, centroids + np.cumsum(corridors.surface) - 1, -1)

    named = NamedRoads(recipe, corridors, at_point, draft, tolls)
    tree = KDTree(parcels.xy)
    area_type = recipe.area_type(_density_near(parcels, tree, corridors.xy))
    named.add_ramps(recipe.area_types.integers("ramp_lanes", 1, 20)[area_type])
    length = miles(*streets.xy[streets.ends.T]) * recipe.parameters.circuity
    facility = _street_facilities(recipe, streets)
    for start, end in (streets.ends.T, streets.ends.T[::-1]):
        draft.add_links(junctions[start], junctions[end], facility, length, streets.lanes)

    doors = streets.nearest(land, zoning.xy)
    zone, junction = _connections(land, zoning, streets, doors)
    length = miles(zoning.xy[zone], streets.xy[junction]) * recipe.parameters.circuity
    draft.add_connectors(zone, junctions[junction], length)
    _connect_gateways(corridors, named, draft, len(zoning))

    xy, links = draft.xy(), draft.links()
    _check_connected(
        recipe, zoning, links, centroids, junctions[doors], at_point[corridors.gateways]
    )
    links = _with_attributes(recipe, land, parcels, tree, xy, links)
    at_gateway = links[["start", "end"]].isin(range(len(zoning), centroids)).any(axis=1)
    links.loc[at_gateway, "county"] = recipe.settings.roads.outside_county
    schedule = links["toll"].to_numpy()
    links["toll_code"] = tolls.codes[schedule]
    prices = tolls.columns(schedule, links["toll_share"].to_numpy())
    return Roads(xy, centroids, links, prices, streets, doors)


def _street_facilities(recipe: Recipe, streets: Streets) -> np.ndarray:
    """Arterials and collectors, and the classes that replace them from some number of lanes."""
    table = recipe.facilities
    replaces = table.choices("replaces", ("collector", "arterial"))
    least = table.optional("least_lanes", 0, 20)
    rows = np.where(streets.arterial, table.names.index("arterial"), table.names.index("collector"))
    for row in np.argsort(least, kind="stable"):
        rows[(streets.arterial == replaces[row]) & (streets.lanes >= least[row])] = row
    return np.array(table.names)[rows]


def _density_near(parcels: Parcels, tree: KDTree, points: np.ndarray) -> np.ndarray:
    return np.median(parcels.density[tree.query(points, 8)[1]], axis=1)


def _connections(land: Land, zoning: Zoning, streets: Streets, doors: np.ndarray) -> np.ndarray:
    """Pairs of a zone and a junction: its own, and the busiest others inside it."""
    dry = np.flatnonzero(streets.mass >= 0)
    zone = nearest(zoning.xy, zoning.county, streets.xy[dry], land.county(streets.xy[dry]))
    start, end = zoning.xy[zone], streets.xy[dry]
    open_way = ~crosses(start, end, np.vstack([land.shore, land.ridges])) & (dry != doors[zone])
    inside = pd.DataFrame({"zone": zone, "junction": dry, "activity": streets.activity[dry]})
    inside = inside[open_way].sort_values("activity", ascending=False, kind="stable")
    most = int(np.clip(len(dry) / len(zoning) / 2, LEAST_CONNECTORS, MOST_CONNECTORS))
    others = inside.groupby("zone").head(most - 1)[["zone", "junction"]].to_numpy().T
    return np.hstack([[np.arange(len(zoning)), doors], others])


def _connect_gateways(corridors: Corridors, named: NamedRoads, draft: Draft, first: int) -> None:
    for gateway, point in enumerate(corridors.gateways, first):
        street = [named.junction[point]]
        pairs = [(gateway, node) for node in [*street, *named.leaving[point]]]
        pairs += [(node, gateway) for node in [*street, *named.arriving[point]]]
        start, end = np.array(pairs).T
        draft.add_connectors(start, end, LEAST_MILES, both_ways=False)


def _check_connected(
    recipe: Recipe,
    zoning: Zoning,
    links: pd.DataFrame,
    centroids: int,
    doors: np.ndarray,
    gates: np.ndarray,
) -> None:
    ends = links[["start", "end"]].to_numpy()
    ends = ends[(ends >= centroids).all(axis=1)]
    graph = graph_of(ends, np.ones(len(ends)), int(links["start"].max()) + 1)
    part = connected_components(graph, connection="strong")[1]
    main, fix = np.bincount(part[doors]).argmax(), "Add a bridge to its land in roads.csv."
    cut_off = np.isin(np.arange(len(recipe.places)), zoning.place[part[doors] != main])
    recipe.places.require(~cut_off, "place", "no road joins this place to the others", fix)
    recipe.gateways.require(part[gates] == main, "gateway", "no road reaches this gateway", fix)


def _with_attributes(
    recipe: Recipe, land: Land, parcels: Parcels, tree: KDTree, xy: np.ndarray, links: pd.DataFrame
) -> pd.DataFrame:
    table, places = recipe.facilities, recipe.places
    middle = xy[links[["start", "end"]].to_numpy()].mean(axis=1)
    parcel, county = tree.query(middle)[1], land.county(middle)
    county = np.where(county < 0, parcels.county[parcel], county)
    area_type = recipe.area_type(_density_near(parcels, tree, middle), land.hilliness(middle))
    codes = recipe.area_types.integers("code")
    speeds, capacities = [f"speed_{c}" for c in codes], [f"capacity_{c}" for c in codes]
    facility = pd.Index(table.names).get_indexer(links["facility"])
    city = np.where(places.text("city") == "", places.names, places.text("city"))
    carried = table.carried("limited_access", "replaces", "least_lanes", *speeds, *capacities)
    grade = land.hilliness(middle, recipe.hills.optional("grade", 0, 30)).round(1)
    place = parcels.place[parcel]
    astray = parcels.county[parcel] != county  # its district must be one of its own county's
    centres = recipe.positions(places)
    place[astray] = nearest(centres, recipe.place_county, middle[astray], county[astray])
    return links.assign(**recipe.district_columns(place)).assign(
        **carried.iloc[facility].reset_index(drop=True),
        link_id=np.arange(1, len(links) + 1),
        from_node_id=links["start"] + 1,
        to_node_id=links["end"] + 1,
        directed=1,
        length=links["length"].round(5),
        free_speed=np.array([table.numbers(h, 1, 150) for h in speeds])[area_type, facility],
        capacity=np.array([table.numbers(h) for h in capacities])[area_type, facility],
        limited_access=table.flags("limited_access")[facility],
        area_type=codes[area_type],
        county=recipe.counties.integers("code")[county],
        county_name=np.array(recipe.counties.names)[county],
        grade=np.where(links["facility"] == "connector", 0, grade),
        city=city[parcels.place[parcel]],
    )
