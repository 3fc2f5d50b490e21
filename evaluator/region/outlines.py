"""Zone outlines: the land of a county that is nearest to each of its sites."""

from __future__ import annotations

import numpy as np
from scipy.spatial import Voronoi

from evaluator.region.land import segments, signed_area

Outline = list[np.ndarray]  # anticlockwise rings, one for each separate part


def divide(pieces: list[np.ndarray], sites: np.ndarray) -> list[Outline]:
    """The Voronoi cell of each site, cut to the pieces of land on which the sites lie."""
    pieces = [_anticlockwise(ring) for ring in pieces]
    edges = segments([np.vstack([ring, ring[:1]]) for ring in pieces])
    low, high = edges.min(axis=1), edges.max(axis=1)
    # Four far corners close the outermost cells.
    span = 10 * np.ptp(low, axis=0).max() + 10
    corners = low.mean(axis=0) + span * np.array([[1, 0], [0, 1.1], [-1.2, 0], [0, -1.3]])
    diagram = Voronoi(np.vstack([sites, corners]))
    outlines = []
    for site, region in zip(sites, diagram.point_region, strict=False):
        cell = diagram.vertices[diagram.regions[region]]
        cell = cell[np.argsort(np.arctan2(*(cell - site).T[::-1]))]
        parts = [cell]
        if ((low <= cell.max(axis=0)) & (high >= cell.min(axis=0))).all(axis=1).any():
            parts = pieces
            for start, end in zip(cell, np.roll(cell, -1, axis=0), strict=True):
                parts = [part for ring in parts for part in clip(ring, start, end)]
        outlines.append(parts)
    return outlines


def clip(ring: np.ndarray, start: np.ndarray, end: np.ndarray) -> Outline:
    """The parts of a ring that lie left of the line through two points."""
    step = end - start
    left = step[0] * (ring[:, 1] - start[1]) - step[1] * (ring[:, 0] - start[0])
    inside = left >= 0
    if inside.all() or not inside.any():
        return [ring] if inside.all() else []
    # Begin outside, so that the crossings alternate: in, out, in, out.
    order = (np.arange(len(ring) + 1) + inside.argmin()) % len(ring)
    ring, left, inside = ring[order], left[order], inside[order]
    before = np.flatnonzero(inside[:-1] != inside[1:])
    share = left[before] / (left[before] - left[before + 1])
    cuts = ring[before] + share[:, None] * (ring[before + 1] - ring[before])
    # Along the line, the crossings pair up into the stretches that are inside the ring.
    along = np.argsort((cuts * step).sum(axis=1), kind="stable")
    partner = np.empty(len(cuts), int)
    partner[along[::2]], partner[along[1::2]] = along[1::2], along[::2]
    parts, entries = [], list(range(0, len(cuts), 2))
    while entries:
        entry, chains = entries[0], []
        while entry in entries:
            entries.remove(entry)
            chains += [
                cuts[entry],
                ring[before[entry] + 1 : before[entry + 1] + 1],
                cuts[entry + 1],
            ]
            entry = partner[entry + 1]
        parts.append(np.vstack(chains))
    return parts


def _anticlockwise(ring: np.ndarray) -> np.ndarray:
    return ring if signed_area(ring) > 0 else ring[::-1]
