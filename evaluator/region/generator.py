"""From a recipe to a region's folder."""

from __future__ import annotations

from collections.abc import Iterator
from numbers import Integral
from pathlib import Path

import numpy as np
import pandas as pd

from evaluator.errors import SpecError
from evaluator.region.buses import local_lines
from evaluator.region.feed import feed_tables
from evaluator.region.files import MARKER, csv_bytes, geojson_bytes, select, write_folder, zip_bytes
from evaluator.region.households import draw_sample
from evaluator.region.land import Land
from evaluator.region.land_use import describe_zones
from evaluator.region.parcels import scatter
from evaluator.region.recipe import Recipe
from evaluator.region.roads import Roads, build_roads
from evaluator.region.subzones import divide_zones
from evaluator.region.transit import BusRoads, Transit, listed_lines, lot_table
from evaluator.region.zoning import Zoning, county_quotas, draw_zones, labelled_zones

MOST_ZONES = 12_000
MOST_SEED = 2**64 - 1

Files = Iterator[tuple[str, bytes]]


def generate(recipe: Path, out: Path, zones: int | None = None, seed: int | None = None) -> None:
    """Write the synthetic region of the recipe in the folder `recipe` to the folder `out`.

    `zones` and `seed` replace the recipe's own. A fault in the recipe leaves `out` untouched.
    """
    given = Recipe(Path(recipe))
    settings = given.settings
    zones = _whole_number(given, "zones", zones, len(given.counties), MOST_ZONES)
    seed = _whole_number(given, "seed", seed, 0, MOST_SEED)
    files: dict[str, bytes] = {}
    for name, content in _files(given, zones, seed):
        if name.casefold() in {each.casefold() for each in (*files, MARKER)}:
            raise SpecError(f"two files are named '{name}'", settings.location, fix="Rename one.")
        files[name] = content
    about = {"name": settings.name, "zones": zones, "seed": seed}
    write_folder(Path(out), files, about | {"description": settings.description})


def _whole_number(recipe: Recipe, name: str, given: int | None, least: int, most: int) -> int:
    value = getattr(recipe.settings, name) if given is None else given
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        place = recipe.settings.at(name) if given is None else None
        fix = f"Give a whole number from {least:,} to {most:,}."
        raise SpecError(f"'{name}' cannot be {value!r} in this synthetic region", place, fix=fix)
    return int(value)


def _files(recipe: Recipe, count: int, seed: int) -> Files:
    # A stream for each stage, so that an edit to the roads moves no zone and no household.
    streams = np.random.default_rng(seed).spawn(6)
    for_parcels, for_zones, for_roads, for_buses, for_seeds, for_subzones = streams
    land, quotas = Land(recipe), county_quotas(recipe, count)
    parcels = scatter(recipe, land, quotas, for_parcels)
    zoning = draw_zones(recipe, land, parcels, quotas, for_zones)
    zones = describe_zones(recipe, parcels, zoning)
    yield from _zone_files(recipe, zoning, zones)
    if table := recipe.settings.subzone_table:
        subzones = divide_zones(recipe, parcels, zoning, zones, table.per_zone, for_subzones)
        yield table.file, csv_bytes(select(subzones, table))
    yield from _seed_files(recipe, zoning, zones, for_seeds)

    roads = build_roads(recipe, land, parcels, zoning, for_roads)
    bus_roads, density = BusRoads(roads), zones["density"].to_numpy()
    transit = listed_lines(recipe, land, roads, bus_roads)
    transit.lines += local_lines(recipe, land, zoning, density, roads, bus_roads, for_buses)
    yield from _network_files(recipe, roads, transit)
    for name, headings in recipe.settings.empty_tables.items():
        yield name, csv_bytes(pd.DataFrame(columns=headings))


def _zone_files(recipe: Recipe, zoning: Zoning, zones: pd.DataFrame) -> Files:
    settings = recipe.settings
    table = settings.zone_table
    yield table.file, csv_bytes(select(zones, table))
    heading = next((name for name, quantity in table.columns.items() if quantity == "zone"), None)
    if heading is None:
        fix = "Add a column that holds `zone`."
        raise SpecError("the zones have no id", table.at("columns"), fix=fix)
    outlines = [[recipe.degrees(ring) for ring in outline] for outline in zoning.outlines]
    yield table.outlines, geojson_bytes(outlines, heading)
    labels = labelled_zones(recipe, zoning)
    yield settings.place_table.file, csv_bytes(select(labels, settings.place_table))
    gateways = recipe.gateways.carried("lat", "lon").assign(
        zone=len(zoning) + 1 + np.arange(len(recipe.gateways)),
        name=recipe.gateways.names,
        lat=recipe.gateways.numbers("lat", -80),
        lon=recipe.gateways.numbers("lon", -180),
    )
    yield settings.gateway_table.file, csv_bytes(select(gateways, settings.gateway_table))


def _seed_files(
    recipe: Recipe, zoning: Zoning, zones: pd.DataFrame, rng: np.random.Generator
) -> Files:
    seeds, first_ids = recipe.settings.seeds, (1, 1)
    for sample in seeds.samples:
        households, persons = draw_sample(recipe, sample, zones, zoning.county, first_ids, rng)
        first_ids = first_ids[0] + len(households), first_ids[1] + len(persons)
        yield sample.households, csv_bytes(select(households, seeds, "household_columns"))
        yield sample.persons, csv_bytes(select(persons, seeds, "person_columns"))


def _network_files(recipe: Recipe, roads: Roads, transit: Transit) -> Files:
    road, feed = recipe.settings.roads, recipe.settings.transit
    stations = recipe.positions(recipe.stations)[[row for row, _ in transit.stations]]
    degrees = recipe.degrees(np.vstack([roads.xy, stations])).round(6)
    ids = pd.Series(np.arange(1, len(degrees) + 1), dtype="Int64")
    nodes = {"node_id": ids, "x_coord": degrees[:, 0], "y_coord": degrees[:, 1]}
    yield (
        road.nodes,
        csv_bytes(pd.DataFrame(nodes | {"zone_id": ids.where(ids <= roads.centroids)})),
    )
    yield road.links.file, csv_bytes(select(roads.links, road.links).join(roads.tolls))
    units = {"long_length": "mile", "speed": "mph", "crs": "EPSG:4326"}
    yield road.config, csv_bytes(pd.DataFrame([{"dataset_name": road.dataset, **units}]))
    yield feed.file, zip_bytes(feed_tables(recipe, transit, degrees))
    yield feed.lots.file, csv_bytes(select(lot_table(transit, degrees), feed.lots))
