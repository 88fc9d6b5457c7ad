"""A place on the plane for every document, near those like it in meaning.

Some landmarks are laid out as in UMAP (McInnes, Healy and Melville, 2018), and every other document
goes beside its nearest landmark. umap-learn takes half a minute to compile itself, and
scikit-learn's t-SNE a minute to run; a page can wait for neither.
"""

import hashlib
from collections.abc import Sequence
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from steer.corpus.clustering import lloyd
from steer.corpus.neighbours import by_vectors
from steer.corpus.space import Space
from steer.corpus.vectors import as_vectors, one_blas_thread
from steer.model import Model
from steer.sampler.compiling import kernel
from steer.support.caching import remembered
from steer.support.thinning import thinned
from steer.support.threads import in_threads

_LANDMARKS = 8000
_FEWEST = 5  # landmarks; fewer are not laid out
_EPOCHS, _PUSHES = 120, 5
_CELL = 400  # landmarks
_SCATTER = 0.005  # of the map's width, so that copies of a text do not hide each other


def document_places(model: Model) -> np.ndarray:
    """Documents x (x, y), from 0 to 1. The topics play no part, so only `Refit` moves a document."""
    return _places(model.state.space)


@remembered
def _places(space: Space) -> np.ndarray:
    known = np.asarray(space.vectors.any(axis=1))
    rows = thinned(np.flatnonzero(known[: len(known) - space.added]), _LANDMARKS)
    noise = np.random.default_rng(0).standard_normal((len(known), 2), np.float32)
    # Documents with no known word gather in a corner.
    places = np.full_like(noise, 0.02)
    if len(rows):
        with one_blas_thread():
            landmarks, others = (
                as_vectors(space.vectors[rows]),
                np.setdiff1d(np.flatnonzero(known), rows),
            )
            laid = _laid_out(landmarks)
            places[others] = laid[_nearest(space.vectors[others], landmarks)]
        places[rows] = laid
    places = (places + _SCATTER * noise).clip(0, 1)
    places.flags.writeable = False
    return places


@cached(LRUCache(4), key=lambda vectors: hashlib.sha256(vectors).digest(), lock=Lock())
def _laid_out(vectors: np.ndarray) -> np.ndarray:
    random = np.random.default_rng(0)
    centred = np.pad(vectors - vectors.mean(axis=0), [(0, 0), (0, 1)])
    places = centred @ np.linalg.eigh(centred.T @ centred)[1][:, [-1, -2]]
    places = 4 * places / max(places.std(), 1e-6) + random.normal(0, 0.2, places.shape)
    if len(vectors) >= _FEWEST:
        heads, tails = by_vectors(vectors, random).nonzero()
        order = random.permutation(np.flatnonzero(heads != tails))
        places = places.astype(np.float32)
        _settle(places, heads[order].astype(np.int32), tails[order].astype(np.int32))
    low, span = places.min(axis=0), np.maximum(np.ptp(places, axis=0), 1e-6)
    return np.asarray(0.05 + 0.9 * (places - low) / span, np.float32)


@kernel(fastmath=True)
def _settle(places: np.ndarray, heads: np.ndarray, tails: np.ndarray) -> None:
    """Draw the ends of each link together, and push each head away from a few random points."""
    state, count = np.uint64(1), np.uint64(len(places))
    for epoch in range(_EPOCHS):
        rate = np.float32(1 - epoch / _EPOCHS)
        for link in range(len(heads)):
            head, tail = heads[link], tails[link]
            x, y = places[head, 0], places[head, 1]
            dx, dy = x - places[tail, 0], y - places[tail, 1]
            step = rate * np.float32(0.5) / (1 + dx * dx + dy * dy)
            places[tail, 0] += step * dx
            places[tail, 1] += step * dy
            x, y = x - step * dx, y - step * dy
            for _ in range(_PUSHES):
                state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
                other = ((state >> np.uint64(32)) * count) >> np.uint64(32)
                dx, dy = x - places[other, 0], y - places[other, 1]
                gap = dx * dx + dy * dy
                step = rate * np.float32(8) / ((np.float32(0.5) + gap) * (1 + gap))
                x, y = x + step * dx, y + step * dy
            # A weak pull to the middle keeps small islands from drifting off.
            shrink = 1 - rate * np.float32(1e-4)
            places[head, 0], places[head, 1] = x * shrink, y * shrink


def _nearest(stored: np.ndarray, landmarks: np.ndarray) -> np.ndarray:
    """For each byte vector, about the nearest landmark: the nearest in its cell of them."""
    if not len(stored):
        return np.empty(0, np.int64)
    cells = lloyd(landmarks, thinned(landmarks, len(landmarks) // _CELL + 1), steps=4).centres
    homes = (landmarks @ cells.T).argmax(axis=1)
    cells, homes = cells[np.unique(homes)], np.unique(homes, return_inverse=True)[1]

    def search(part: slice) -> np.ndarray:
        vectors = stored[part].astype(np.float32)
        own, found = (vectors @ cells.T).argmax(axis=1), np.empty(len(vectors), np.int64)
        for cell in np.unique(own):
            inside = np.flatnonzero(homes == cell)
            found[own == cell] = inside[(vectors[own == cell] @ landmarks[inside].T).argmax(axis=1)]
        return found

    return in_threads(search, len(stored), None)


def inside(places: np.ndarray, xs: Sequence[float], ys: Sequence[float]) -> np.ndarray:
    """Whether each of some `places` lies within the outline that has these corners."""
    from matplotlib.path import Path

    if len(xs) < 3:
        return np.zeros(len(places), bool)
    return np.asarray(Path(np.column_stack([xs, ys])).contains_points(places))
