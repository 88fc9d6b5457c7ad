"""Documents as conversations, wherever they have a `parent_id` or a `thread`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from steer.corpus.collection import Collection
from steer.corpus.replies import PARENT, as_ids, parent_rows
from steer.support.caching import remembered

_THREAD = "thread"
_AUTHORS = ("author", "from", "sender", "user", "username", "screen_name", "speaker")
_SUBJECTS = ("subject", "title")


@dataclass(frozen=True, eq=False)
class Conversations:
    """Parallel arrays with an item for each document."""

    threads: np.ndarray  # its conversation's number; -1 if it is alone
    parents: np.ndarray  # the row of the message that it answers, or -1
    turns: np.ndarray  # its place in time, or failing that in the collection

    def messages(self, thread: int) -> pd.DataFrame:
        """By row, a `thread`'s messages with each followed by its replies: `depth`, and `size` of its branch."""
        rows = np.flatnonzero(self.threads == thread)
        rows = rows[np.argsort(self.turns[rows], kind="stable")].tolist()
        replies: dict[int, list[int]] = {}
        for row, parent in zip(rows, self.parents[rows].tolist(), strict=True):
            replies.setdefault(parent, []).append(row)
        depths: dict[int, int] = {}
        above: dict[int, int] = {}
        # The rest are tried as openings too, since in a faulty export replies can form a ring.
        for opening in [*replies.get(-1, []), *rows]:
            waiting = [(opening, -1, 0)]
            while waiting:
                row, parent, depth = waiting.pop()
                if row not in depths:
                    depths[row], above[row] = depth, parent
                    waiting += [(reply, row, depth + 1) for reply in reversed(replies.get(row, []))]
        sizes = dict.fromkeys([-1, *depths], 1)
        for row in reversed(depths):
            sizes[above[row]] += sizes[row]
        return pd.DataFrame(
            {"depth": depths.values(), "size": [sizes[row] for row in depths]}, list(depths)
        )


def has_conversations(collection: Collection) -> bool:
    return any(
        name in collection.documents and collection.documents[name].notna().any()
        for name in (PARENT, _THREAD)
    )


@remembered
def conversations_of(collection: Collection) -> Conversations:
    """Messages are together if one answers another, both answer the same one, or they share a thread."""
    documents, size = collection.documents, len(collection)
    parents, rows = parent_rows(documents), np.arange(size)
    ends, nodes = [(rows[parents >= 0], parents[parents >= 0])], size
    for name in {PARENT, _THREAD} & set(documents):
        codes, values = pd.factorize(as_ids(documents[name]))
        ends.append((rows[codes >= 0], nodes + codes[codes >= 0]))
        nodes += len(values)
    pairs = tuple(map(np.concatenate, zip(*ends, strict=True)))
    graph = sparse.csr_array((np.ones(len(pairs[0]), bool), pairs), (nodes, nodes))
    threads = pd.factorize(csgraph.connected_components(graph, directed=False)[1][:size])[0]
    dated = collection.date and pd.api.types.is_datetime64_any_dtype(documents[collection.date])
    turns = (
        documents[collection.date].rank(method="first", na_option="bottom").to_numpy()
        if dated
        else rows
    )
    return Conversations(np.where(np.bincount(threads)[threads] > 1, threads, -1), parents, turns)


def _column(collection: Collection, names: tuple[str, ...]) -> str | None:
    own = {str(name).lower(): str(name) for name in collection.documents}
    return next((own[name] for name in names if name in own), None)


def authors_of(collection: Collection, rows: np.ndarray) -> list[str]:
    """Who wrote the documents in some `rows`; "" where that is not known."""
    name = _column(collection, _AUTHORS)
    return (
        collection.documents[name].iloc[rows].astype("str").fillna("").tolist()
        if name
        else [""] * len(rows)
    )


def subject_of(collection: Collection, row: int) -> str:
    """What to call the conversation that the document in a `row` opens."""
    documents = collection.documents
    name = collection.title or _column(collection, _SUBJECTS)
    if name and isinstance(subject := documents[name].iat[row], str) and subject.strip():
        return subject
    thread = documents[_THREAD].iat[row] if _THREAD in documents else None
    named = (
        isinstance(thread, str)
        and thread not in collection.ids
        and not any(map(str.isdigit, thread))
    )
    return str(thread) if named else collection.label(row, 80)
