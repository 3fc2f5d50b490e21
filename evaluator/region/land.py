"""The counties' land, assembled from their borders, and the water and hills that stop streets."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from evaluator.region.arrays import miles
from evaluator.region.recipe import Recipe
from evaluator.region.tables import RecipeTable

NOT_LAND = ("water", "outside")


class Land:
    """A piece is one closed outline of a county. A mass is pieces that touch."""

    def __init__(self, recipe: Recipe) -> None:
        table, names = recipe.borders, recipe.counties.names
        self.borders = recipe.paths(table)
        sides = np.column_stack(
            [table.among("county", names), table.among("beyond", [*names, *NOT_LAND])]
        )
        fix = "Name the county on the other side, or water, or outside."
        table.require(sides[:, 0] != sides[:, 1], "beyond", "both sides are the same", fix)
        self.pieces: list[np.ndarray] = []
        self.sides = np.full(sides.shape, -1)  # the piece on each side of each border
        counties = []
        for county, name in enumerate(names):
            rows = np.flatnonzero((sides == county).any(axis=1)).tolist()
            if not rows:
                raise table.error(None, "county", f"{name} has no borders", "Add its outline.")
            while rows:
                ring, used = _close_ring(table, self.borders, rows, name)
                self.sides[used, (sides[used, 1] == county).astype(int)] = len(self.pieces)
                self.pieces.append(ring)
                counties.append(county)
        self.piece_county = np.array(counties)
        self._check_layout(table)

        inland = self.sides[self.sides[:, 1] >= 0]
        touching = coo_array((np.ones(len(inland)), inland.T), shape=(len(counties),) * 2)
        self.piece_mass = connected_components(touching, directed=False)[1]
        self.shore = segments([self.borders[row] for row in np.flatnonzero(self.sides[:, 1] < 0)])
        self.hills = recipe.paths(recipe.hills)
        self.hill_widths = recipe.hills.numbers("width", 0.01, 100)
        barriers = np.flatnonzero(recipe.hills.flags("barrier"))
        self.ridges = segments([self.hills[row] for row in barriers])

    def _check_layout(self, table: RecipeTable) -> None:
        every = segments(self.borders)
        rows = np.repeat(np.arange(len(self.borders)), [len(path) - 1 for path in self.borders])
        if (crossed := crosses(every[:, 0], every[:, 1], every)).any():
            fix = "Move its points, so that borders meet only at their ends."
            raise table.error(rows[crossed][0], "points", "this border crosses a border", fix)
        for index, ring in enumerate(self.pieces):
            step = ring[1] - ring[0]
            inward = np.sign(signed_area(ring)) * np.array([-step[1], step[0]])
            if self.piece(ring[:1] + step / 2 + 1e-6 * inward)[0] != index:
                row = int((self.sides == index).any(axis=1).argmax())
                fix = "Leave out lakes and enclaves; a barrier in hills.csv can stand for a lake."
                raise table.error(row, "points", "this outline lies inside another", fix)

    def piece(self, points: np.ndarray) -> np.ndarray:
        """The piece that holds each point, or -1."""
        order = np.argsort(points[:, 1])
        x, y = points[order].T
        code = np.zeros(len(points), np.int64)
        # Coming from the west, each border passed swaps the piece on one side for the other.
        for path, (left, right) in zip(self.borders, self.sides + 1, strict=True):
            for (x0, y0), (x1, y1) in zip(path[:-1], path[1:], strict=True):
                if y0 != y1:
                    band = slice(*np.searchsorted(y, sorted((y0, y1))))
                    passed = x[band] > x0 + (y[band] - y0) * (x1 - x0) / (y1 - y0)
                    code[band] ^= passed * (left ^ right)
        code[order] = code.copy()
        return code - 1

    def county(self, points: np.ndarray) -> np.ndarray:
        return np.append(self.piece_county, -1)[self.piece(points)]

    def mass(self, points: np.ndarray) -> np.ndarray:
        return np.append(self.piece_mass, -1)[self.piece(points)]

    def hilliness(self, points: np.ndarray, peaks: np.ndarray | None = None) -> np.ndarray:
        """From 1 on a ridge, or that ridge's value in `peaks`, to 0 on the flat."""
        peaks = np.ones(len(self.hills)) if peaks is None else peaks
        result = np.zeros(len(points))
        for path, width, peak in zip(self.hills, self.hill_widths, peaks, strict=True):
            low, high = path.min(axis=0) - 3 * width, path.max(axis=0) + 3 * width
            near = np.flatnonzero(((low < points) & (points < high)).all(axis=1))
            for start, end in segments([path]):
                step, offset = end - start, points[near] - start
                along = np.clip((offset * step).sum(axis=1) / (step * step).sum(), 0, 1)
                away = miles(along[:, None] * step, offset)
                result[near] = np.maximum(result[near], peak * np.exp(-((away / width) ** 2)))
        return result


def _close_ring(
    table: RecipeTable, paths: list[np.ndarray], rows: list[int], county: str
) -> tuple[np.ndarray, list[int]]:
    """Join borders end to end until they close, taking them out of `rows`."""
    used = [rows.pop(0)]
    ring = paths[used[0]]
    while (ring[0] != ring[-1]).any():
        onward = [(r, p) for r in rows for p in (paths[r], paths[r][::-1]) if all(p[0] == ring[-1])]
        if not onward:
            fix = "End each border at the very point where the county's next border starts or ends."
            raise table.error(used[-1], "points", f"the outline of {county} does not close", fix)
        row, path = onward[0]
        rows.remove(row)
        used.append(row)
        ring = np.vstack([ring, path[1:]])
    return ring[:-1], used


def segments(paths: list[np.ndarray]) -> np.ndarray:
    """The straight parts of paths, by part, end and axis."""
    parts = [np.stack([path[:-1], path[1:]], axis=1) for path in paths]
    return np.concatenate([np.empty((0, 2, 2)), *parts])


def crosses(start: np.ndarray, end: np.ndarray, barriers: np.ndarray) -> np.ndarray:
    """Whether each straight line passes through one of the barriers. Touching does not count."""
    (west, south), (east, north) = np.minimum(start, end).T, np.maximum(start, end).T
    result = np.zeros(len(start), bool)
    for a, b in barriers:
        low, high = np.minimum(a, b), np.maximum(a, b)
        boxed = (west <= high[0]) & (east >= low[0]) & (south <= high[1]) & (north >= low[1])
        if len(near := np.flatnonzero(boxed)):
            p, q = start[near], end[near]
            split = _turn(a, b, p) * _turn(a, b, q) < 0
            result[near] |= split & (_turn(p, q, a) * _turn(p, q, b) < 0)
    return result


def _turn(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    first, second = b - a, c - a
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def signed_area(ring: np.ndarray) -> float:
    """Positive for a ring that runs anticlockwise."""
    return float(_turn(ring[0], ring[1:-1], ring[2:]).sum() / 2)
