"""Where terms go inside a cell: the main ones by force, and the lesser ones round their parents."""

import zlib

import numpy as np

from .cells import ASPECT, area, centre, gauge

MAIN, CORE = 8, 40  # a region's first terms: those that can be parents of the core, and the core
DIGITS = 4
_ROUNDS = 30
_INSET = 0.85  # how far towards the border a term may go


def parents(association: np.ndarray) -> np.ndarray:
    """Each term's closest associate in a higher tier, or else the star, whose own parent is -1.

    `association` is a region's terms, strongest first, by its core. The tiers are the star, the
    main terms, the rest of the core, and the lesser terms.
    """
    ranks = np.arange(len(association))
    above = np.select([ranks < MAIN, ranks < CORE], [1, MAIN], CORE)
    found = (association * (np.arange(association.shape[1]) < above[:, None])).argmax(axis=1)
    found[0] = -1
    return np.asarray(found)


def lay_out(
    cell: np.ndarray, names: list[str], association: np.ndarray, known: np.ndarray
) -> np.ndarray:
    """A position for each term. Rows of `known` that lie in the cell are kept; the star is central."""
    middle, walls, above = centre(cell), gauge(cell), parents(association)
    points = known - middle
    points[0] = 0
    free = ~((points @ walls).max(axis=1) <= 1)
    reach = (area(cell) * ASPECT.prod()) ** 0.5
    offsets = _scatter(names) * reach / ASPECT
    for first, last, radius in ((1, MAIN, 0.4), (MAIN, CORE, 0.2), (CORE, len(names), 0.35)):
        tier = first + np.flatnonzero(free[first:last])
        points[tier] = points[above[tier]] + radius * offsets[tier]
        if last == CORE and free[:CORE].any():
            _relax(points[:CORE], free[:CORE], association[:CORE], walls, reach)
        # As they will be remembered, so that the next tier falls the same way next time.
        points = (points + middle).round(DIGITS) - middle
    # A lesser term that falls outside is folded back in, so that they do not pile up on the border.
    points[tier] /= np.maximum((points[tier] @ walls).max(axis=1) / _INSET, 1)[:, None] ** 2
    return np.asarray((points + middle).round(DIGITS))


def _scatter(names: list[str]) -> np.ndarray:
    """A point of the unit disc for each name, always the same."""
    hashes = np.array([zlib.crc32(name.encode()) for name in names])
    angles, radii = hashes % 65536 / 65536 * 2 * np.pi, np.sqrt((hashes // 65536 + 1) / 65536)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])


def _relax(
    points: np.ndarray, free: np.ndarray, association: np.ndarray, walls: np.ndarray, reach: float
) -> None:
    """Springs between associates, against a push between all terms. Moves the free points."""
    springs = association**3
    springs = springs / springs.sum(axis=1, keepdims=True).clip(1e-9)
    push = 0.5 * reach**2 / len(points) ** 2
    places, walls, loose = points * ASPECT, walls / ASPECT[:, None] / _INSET, free[:, None]
    for heat in np.linspace(0.12, 0.01, _ROUNDS) * reach:
        products = places @ places.T
        norms = products.diagonal()
        ties = 8 * push / (norms + (norms + 1e-4 * reach**2)[:, None] - 2 * products) - springs
        force = (ties.sum(axis=1, keepdims=True) - 0.5) * places - ties @ places
        moved = places + force * (heat / np.maximum(np.hypot(*force.T), 2 * heat))[:, None]
        places = np.where(loose, moved / (moved @ walls).max(1, keepdims=True, initial=1), places)
    points[free] = places[free] / ASPECT
