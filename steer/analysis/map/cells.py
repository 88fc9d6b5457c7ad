"""The ground of the map: a convex cell of the unit square for each region."""

from collections.abc import Container, Mapping
from typing import NamedTuple

import numpy as np

ASPECT = np.array([1.7, 1])  # the shape in which the square is usually seen
_RELAXATIONS = 25


class Site(NamedTuple):
    """A region's claim: a Voronoi site, or else a share of the cell of the region it came from."""

    x: float = 0
    y: float = 0
    host: int = -1
    share: float = 0


def anchors(profiles: np.ndarray) -> np.ndarray:
    """Evenly spread points, given out to match the profiles' first two principal components."""
    from scipy.optimize import linear_sum_assignment

    count = len(profiles)
    centred = (profiles - profiles.mean(axis=0)).astype(np.float64)
    _, axes = np.linalg.eigh(centred @ centred.T)
    projected = np.column_stack([axes[:, -1], axes[:, -min(2, count)]])
    projected *= np.where((projected**3).sum(axis=0) < 0, -1, 1)  # an axis's sign is arbitrary
    ranks = (projected.argsort(axis=0).argsort(axis=0) + 0.5) / count
    sites = _even_points(count)
    return sites[linear_sum_assignment(((ranks[:, None] - sites) ** 2).sum(axis=2))[1]]


def _even_points(count: int) -> np.ndarray:
    """Lloyd's relaxation, so that every cell has room for its labels."""
    from scipy.spatial import cKDTree

    side = max(40, int(6 * count**0.5))
    ground = (np.indices((side, side)).reshape(2, -1).T + 0.5) / side
    steps = np.arange(count) + 0.5
    points = np.column_stack([steps / count, steps * (5**0.5 - 1) / 2 % 1])
    for _ in range(_RELAXATIONS):
        owners = cKDTree(points).query(ground)[1]
        sums = np.column_stack([np.bincount(owners, ground[:, i], count) for i in (0, 1)])
        points = (sums + points) / (np.bincount(owners, minlength=count)[:, None] + 1)
    return points


def cells(sites: Mapping[int, Site], alive: Container[int]) -> dict[int, tuple[str, np.ndarray]]:
    """For each living region, the cuts that made its cell, and its corners anticlockwise.

    A region that came later takes its ground from its host alone, so no other cell shrinks.
    """
    needed: set[int] = set()
    for region in sites:
        heir = region if region in alive else -1
        while heir >= 0:
            needed.add(heir)
            heir = sites[heir].host
    guests: dict[int, list[int]] = {region: [] for region in (-1, *needed)}
    for region in sites:
        if region in needed:
            guests[sites[region].host].append(region)
    points = np.array([sites[region][:2] for region in guests[-1]])
    waiting = [
        (region, "", cell) for region, cell in zip(guests[-1], _voronoi(points), strict=True)
    ]
    found = {}
    while waiting:
        region, cuts, cell = waiting.pop()
        for guest in guests[region]:
            if region not in alive and guest == guests[region][-1]:
                waiting.append((guest, cuts, cell))
            else:
                cell, part = _divide(cell, sites[guest].share)
                cuts += f"/{guest}"
                waiting.append((guest, cuts, part))
        if region in alive:
            found[region] = cuts, cell
    return found


def _voronoi(points: np.ndarray) -> list[np.ndarray]:
    """Each point's cell of the unit square. Their mirror images in its sides close the outer cells."""
    from scipy.spatial import Voronoi

    flips = [([-1, 1], [0, 0]), ([-1, 1], [2, 0]), ([1, -1], [0, 0]), ([1, -1], [0, 2])]
    diagram = Voronoi(np.vstack([points, *(points * scale + shift for scale, shift in flips)]))
    found = []
    for point, region in zip(points, diagram.point_region, strict=False):
        corners = diagram.vertices[diagram.regions[region]].clip(0, 1)
        found.append(corners[np.argsort(np.arctan2(*(corners - point).T[::-1]))])
    return found


def _clip(cell: np.ndarray, normal: np.ndarray, limit: float) -> np.ndarray:
    """The part of a cell where normal . point <= limit."""
    heights, corners = (cell @ normal - limit).tolist(), []
    for here, height in enumerate(heights):
        before = heights[here - 1]
        if before * height < 0:
            corners.append(
                cell[here - 1] + (cell[here] - cell[here - 1]) * before / (before - height)
            )
        if height <= 0:
            corners.append(cell[here])
    return np.array(corners)


def _divide(cell: np.ndarray, share: float) -> tuple[np.ndarray, np.ndarray]:
    """Cut across the longer side. The second piece has `share` of the area."""
    width, height = np.ptp(cell, axis=0)
    normal = np.array([1, 0.15] if width > 1.2 * height else [0.15, 1])
    low, high, wanted = (cell @ normal).min(), (cell @ normal).max(), (1 - share) * area(cell)
    for _ in range(12):
        middle = (low + high) / 2
        low, high = (middle, high) if area(_clip(cell, normal, middle)) < wanted else (low, middle)
    return _clip(cell, normal, middle), _clip(cell, -normal, -middle)


def _following(cell: np.ndarray) -> np.ndarray:
    return np.concatenate([cell[1:], cell[:1]])


def _crosses(cell: np.ndarray) -> np.ndarray:
    following = _following(cell)
    return np.asarray(cell[:, 0] * following[:, 1] - cell[:, 1] * following[:, 0])


def area(cell: np.ndarray) -> float:
    return float(_crosses(cell).sum() / 2)


def centre(cell: np.ndarray) -> np.ndarray:
    return np.asarray(_crosses(cell) @ (cell + _following(cell)) / (6 * area(cell)))


def gauge(cell: np.ndarray) -> np.ndarray:
    """A matrix G for which max((point - centre) @ G) is 0 at the centre and 1 on the border."""
    edges = _following(cell) - cell
    normals = np.column_stack([edges[:, 1], -edges[:, 0]])
    return np.asarray(normals.T / ((cell - centre(cell)) * normals).sum(axis=1).clip(1e-12))
