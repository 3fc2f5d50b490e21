"""A feed's fare rules, sorted into fare systems: the sets of routes that share their tickets."""

from __future__ import annotations

import numpy as np
import pandas as pd

from evaluator.formats.gtfs.files import FeedFiles, FeedTable

FARE_COLUMNS = ["fare_system", "origin_zone", "destination_zone", "price", "transfers"]
_ZONES = ["origin_zone", "destination_zone"]


def read_fares(
    files: FeedFiles, routes: pd.DataFrame, notes: list[str]
) -> tuple[np.ndarray, pd.DataFrame]:
    """Each route's fare system, which is blank where it has no fare, and the systems' fares."""
    system_of_route = np.full(len(routes), "", object)
    systems: dict[bytes, pd.DataFrame] = {}
    if (attributes := files.optional("fare_attributes.txt")) is None:
        newer = " (fare_products.txt is not read)" if "fare_products.txt" in files.members else ""
        notes.append(f"there are no fares in fare_attributes.txt{newer}")
    else:
        rules = _rules(files, _attributes(attributes, notes), pd.Index(routes.route_id), notes)
        rules["key"] = rules.groupby(["fare_id", *_ZONES]).ngroup()
        key, agency = rules.key.to_numpy(), rules.agency_id.to_numpy(object)
        zonal = (rules[_ZONES] != "").any(axis=1).to_numpy()
        named, none = rules.groupby("route").indices, np.array([], np.int64)
        general = named.get(-1, none)
        for route, owner in enumerate(routes.agency_id):
            shared = general[(agency[general] == owner) | (agency[general] == "") | (owner == "")]
            rows = np.union1d(named.get(route, none), shared)  # the rules are in order of price
            if len(rows):
                rows = rows if zonal[rows].any() else rows[:1]
                signature = np.unique(key[rows]).tobytes()
                if signature not in systems:
                    name = rules.fare_id.iloc[rows[0]]
                    if zonal[rows].any():
                        name = f"{routes.operator.iloc[route]} by zone"
                    if name in system_of_route:
                        name = f"{name} {len(systems) + 1}"
                    systems[signature] = rules.iloc[rows].assign(fare_system=name)
                system_of_route[route] = systems[signature].fare_system.iloc[0]
    if not systems:
        empty = pd.DataFrame(columns=FARE_COLUMNS)
        return system_of_route, empty.astype({"price": float, "transfers": float})
    fares = pd.concat(systems.values())[FARE_COLUMNS].drop_duplicates(["fare_system", *_ZONES])
    return system_of_route, fares.reset_index(drop=True)


def _attributes(table: FeedTable, notes: list[str]) -> pd.DataFrame:
    price, transfers = table.numbers("price"), table.numbers("transfers", np.inf)
    table.refuse(price < 0, "price", "the price is {}", "Type 0 or more.")
    table.refuse(transfers < 0, "transfers", "transfers is {}", "Leave it blank for no limit.")
    if len(currencies := set(table.text("currency_type")) - {""}) > 1:
        notes.append(f"fares in {' and '.join(sorted(currencies))} are added without conversion")
    columns = {"price": price, "transfers": transfers, "agency_id": table.text("agency_id")}
    return pd.DataFrame({"fare_id": table.table.ids("fare_id"), **columns})


def _rules(
    files: FeedFiles, fares: pd.DataFrame, route_ids: pd.Index, notes: list[str]
) -> pd.DataFrame:
    """A row for each fare, route (-1 for any) and pair of zones, the cheapest first."""
    rules = pd.DataFrame({"fare": np.arange(len(fares)), "route": -1, **dict.fromkeys(_ZONES, "")})
    if (table := files.optional("fare_rules.txt")) is not None:
        given = pd.DataFrame(
            {
                "fare": table.rows_of("fare_id", pd.Index(fares.fare_id), "fare_attributes.txt"),
                "route": route_ids.get_indexer(table.text("route_id")),
                "origin_zone": table.text("origin_id"),
                "destination_zone": table.text("destination_id"),
            }
        )
        stale = (table.text("route_id") != "") & (given.route < 0)
        if stale.any():
            notes.append(f"{stale.sum():,} fare rules name a route that is not in routes.txt")
        passing = given.fare.isin(given.fare[table.text("contains_id") != ""])
        if passing.any():
            count = given.fare[passing].nunique()
            notes.append(f"{count:,} fares depend on the zones passed through, and are not used")
        rules = pd.concat([rules[~rules.fare.isin(given.fare)], _crossed(given[~stale & ~passing])])
    return rules.join(fares, on="fare").sort_values("price", kind="stable", ignore_index=True)


def _crossed(rules: pd.DataFrame) -> pd.DataFrame:
    """A fare that lists routes in some rows and zones in others needs both to match."""
    zonal = (rules[_ZONES] != "").any(axis=1)
    by_route, by_zone = (rules.route >= 0) & ~zonal, (rules.route < 0) & zonal
    both = rules.loc[by_route, ["fare", "route"]].merge(rules.loc[by_zone, ["fare", *_ZONES]])
    return pd.concat([rules[~(rules.fare.isin(both.fare) & (by_route | by_zone))], both])
