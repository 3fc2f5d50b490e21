"""Centroids and connectors for the zones that a network lacks."""

from __future__ import annotations

import numpy as np

from evaluator.errors import EvaluatorError, Location
from evaluator.formats.gmns import check_gmns
from evaluator.formats.stacking import made_at, stack_tables
from evaluator.formats.tables import InputTable
from evaluator.network.connectors import build_connectors
from evaluator.spec.settings import NetworkSettings
from evaluator.state.domain import Domain
from evaluator.state.networks import Network, add_network

FLAG = "is_connector"


def add_connectors(domain: Domain, network: Network, given: NetworkSettings) -> None:
    """Add their rows to the network's tables, with the column `is_connector` to tell them."""
    settings, state, gmns = given.connectors, domain.state, network.gmns
    assert settings is not None
    zones, links = (
        domain.rows(state.zone_table(settings.zones)),
        domain.rows(state.tables[network.link_table]),
    )
    lon, lat = zones.arrays([zones.number(settings.lon), zones.number(settings.lat)])
    link_ids = gmns.links.layout.find("link_id")
    place = settings.location or Location(gmns.links.layout.path)
    try:
        built = build_connectors(
            network.graph,
            gmns.nodes.numbers("x_coord", np.nan),
            gmns.nodes.numbers("y_coord", np.nan),
            zones.table.ids,
            lon,
            lat,
            settings.count,
            avoid_links=links.arrays([links.number(settings.avoid)])[0] != 0,
            link_ids=gmns.links.ids(link_ids) if link_ids else (),
            most_miles=settings.most_miles,
        )
    except EvaluatorError as error:
        error.location = error.location or place
        raise
    values = {str(name): domain.scalar(text) for name, text in settings.values.items()}
    new = built.links.drop(columns=["zone_id", "directed", *([] if link_ids else ["link_id"])])
    new = new.assign(length=new["length"] * settings.length_per_mile, **{FLAG: True}, **values)
    if directed := gmns.links.layout.find("directed"):
        new[directed] = "true" if gmns.links.frame[directed].dtype == "category" else True
    centroids = (
        built.nodes.assign(node_type="centroid") if _marks_centroids(gmns.nodes) else built.nodes
    )
    old = InputTable(gmns.links.frame.assign(**{FLAG: False}), gmns.links.layout)
    whole = check_gmns(
        stack_tables([gmns.nodes, made_at(centroids, place)]),
        stack_tables([old, made_at(new, place)]),
    )
    add_network(
        state, network.name, network.node_table, network.link_table, whole, given.through_centroids
    )
    if len(new):
        state.note(
            "derived", f"{len(centroids):,} zones had no centroid, and got {len(new):,} connectors."
        )


def _marks_centroids(nodes: InputTable) -> bool:
    heading = nodes.layout.find("node_type")
    return bool(heading and (nodes.frame[heading].astype(str).str.lower() == "centroid").any())
