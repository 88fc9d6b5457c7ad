"""What the model would fix in itself: edits, each with its evidence."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from .. import edits
from ..analysis.memo import remembered
from ..analysis.quality import topic_quality
from ..analysis.relevance import relevant_words
from ..corpus.cooccurrence import mean_npmi, npmi
from ..corpus.space import one_blas_thread
from ..model import COHERENCE_WORDS, Model
from ..state import largest_first
from ..wording import counted, listed, quoted, quoted_list
from .pool import groups_of
from .spreading import Field

_LESS_EACH_TIME = 0.6  # so that the list mixes the kinds
_DOCUMENTS = 5


@dataclass(frozen=True)
class Suggestion:
    kind: str
    title: str
    evidence: str
    edits: tuple[edits.Edit, ...]
    topics: tuple[int, ...]
    score: float  # only for ordering; about 1 for a clear case


@remembered
def suggest(model: Model) -> list[Suggestion]:
    """The best first. None touches a locked topic or goes against a standing edit."""
    finders = (_boilerplate, _twins, _two_clusters, _junk, _intruders, _missing_words, _misplaced)
    ranked = []
    with one_blas_thread():
        field = Field(model.state)
        for finder in finders:
            free = [s for s in finder(model, field) if not model.state.locks.keys() & set(s.topics)]
            for place, suggestion in enumerate(sorted(free, key=lambda s: -s.score)[:8]):
                ranked.append(
                    replace(suggestion, score=min(suggestion.score, 1.5) * _LESS_EACH_TIME**place)
                )
    return sorted(ranked, key=lambda suggestion: -suggestion.score)


def _name(model: Model, topic: int) -> str:
    return quoted(model.name(topic))


def _ruled(model: Model) -> set[str]:
    return {rule.subject for rule in model.state.rules_of("top", "rank", "weight", "add")}


def _everywhere(model: Model) -> dict[str, int]:
    """The words that lead many topics, with how many."""
    leads = np.bincount(np.concatenate([model.ranking(topic, 20) for topic in model.topic_ids]))
    least, corpus = max(3, 0.35 * len(model.topic_ids)), model.corpus
    words = [w for w in largest_first(leads, 6) if leads[w] >= least and w not in corpus.silent]
    return {corpus.vocabulary[word]: int(leads[word]) for word in words}


def _boilerplate(model: Model, field: Field) -> Iterator[Suggestion]:
    words, count = (
        {w: n for w, n in _everywhere(model).items() if w not in _ruled(model)},
        len(model.topic_ids),
    )
    if words:
        evidence = f"Each is among the first twenty words of {min(words.values())} or more of the {count} topics, so it tells none apart."
        stops, score = (
            tuple(map(edits.StopWord, words)),
            2 * sum(words.values()) / len(words) / count,
        )
        yield Suggestion("boilerplate", f"Stop {quoted_list(words, 6)}", evidence, stops, (), score)


def _twins(model: Model, field: Field) -> Iterator[Suggestion]:
    centres, ids = field.centres(np.empty(0, np.int64)), model.topic_ids
    tops = [relevant_words(model, topic, 20) for topic in ids]
    answered = {frozenset((rule.topic, int(rule.value))) for rule in model.state.rules_of("spare")}
    nearness, sets = centres @ centres.T, list(map(set, tops))
    for a, b in combinations(np.argsort(-model.shares), 2):
        pair, told = (ids[a], ids[b]), frozenset((ids[a], ids[b])) in answered
        score = nearness[a, b] + len(sets[a] & sets[b]) / 20
        if told or (score > 0.9 and sets[a] & sets[b]):
            shared = [word for word in tops[a] if word in sets[b]]
            evidence = f"Their documents are alike, and they share {len(shared)} of their twenty main words: {quoted_list(shared)}."
            evidence = "One of your answers put documents from both together." if told else evidence
            title = f"Merge {_name(model, pair[0])} and {_name(model, pair[1])}"
            yield Suggestion(
                "merge",
                title,
                evidence,
                (edits.Merge(pair),),
                pair,
                1.5 if told else 2 * score - 1.4,
            )


def _two_clusters(model: Model, field: Field) -> Iterator[Suggestion]:
    everywhere = _everywhere(model)
    for topic in model.topic_ids:
        words = np.array(
            [word for word in relevant_words(model, topic, 24) if word not in everywhere]
        )
        if len(words) < 10 or model.shares[model.column(topic)] * len(model.topic_ids) < 0.5:
            continue
        ties = np.maximum(
            npmi(model.corpus, [model.corpus.word_index[word] for word in words]), -0.1
        )
        np.fill_diagonal(ties, 0)
        # The leading eigenvector of the modularity matrix gives the cleanest cut in two.
        weights = np.maximum(ties, 0)
        degrees = weights.sum(axis=1)
        axis = np.linalg.eigh(weights - np.outer(degrees, degrees) / max(degrees.sum(), 1e-9))[1][
            :, -1
        ]
        sides = [np.flatnonzero(sign * axis > 0.1) for sign in (1, -1)]
        if min(map(len, sides)) < 4:
            continue
        first, second = sorted(sides, key=lambda side: side[0])
        inside = min(
            ties[np.ix_(side, side)].sum() / (len(side) * (len(side) - 1)) for side in sides
        )
        between = ties[np.ix_(first, second)].mean()
        if inside - between > 0.15 and between < inside / 2.5:
            evidence = f"Its words fall into two groups that seldom meet: {listed(words[first][:4])}; and {listed(words[second][:4])}."
            edit = edits.Split(topic, words[second][:4].tolist())
            yield Suggestion(
                "split",
                f"Split {_name(model, topic)}",
                evidence,
                (edit,),
                (topic,),
                4 * (inside - between),
            )


def _junk(model: Model, field: Field) -> Iterator[Suggestion]:
    if len(model.topic_ids) < 3:
        return
    for topic, row in topic_quality(model).iterrows():
        counts = model.state.document_counts[:, model.column(topic)]
        rows = np.flatnonzero(model.main_topics == topic)
        delete, name = edits.DeleteTopic(topic), _name(model, topic)
        if row["verdict"] == "Narrow" and counts[rows].sum() > 0.8 * counts.sum():
            evidence = f"{counts[rows].sum() / counts.sum():.0%} of it comes from just {counted(len(rows), 'document')}, which may be data and not prose."
            exclude = edits.ExcludeDocuments(list(model.corpus.ids[rows]), reason="junk topic")
            yield Suggestion(
                "junk",
                f"Delete {name}, and exclude its documents",
                evidence,
                (exclude, delete),
                (topic,),
                0.4,
            )
        elif row["verdict"] in ("Tiny", "General") and topic not in model.state.names:
            evidence = (
                f"{row['reason']} It is the main topic of {counted(row['documents'], 'document')}."
            )
            yield Suggestion(
                "junk", f"Delete {name}", evidence, (delete,), (topic,), 0.5 - row["npmi"]
            )


def _intruders(model: Model, field: Field) -> Iterator[Suggestion]:
    ruled = _ruled(model) | _everywhere(model).keys()
    for topic in model.topic_ids if len(model.topic_ids) > 1 else []:
        words = model.ranking(topic, COHERENCE_WORDS + 1)
        if len(words) <= COHERENCE_WORDS:
            continue
        fits = (npmi(model.corpus, words[:-1]).sum(axis=1) - 1) / (COHERENCE_WORDS - 1)
        odd, usual = int(fits.argmin()), float(np.median(fits))
        word = model.corpus.vocabulary[words[odd]]
        gain = (
            mean_npmi(model.corpus, np.delete(words, odd)) - model.coherences[model.column(topic)]
        )
        if fits[odd] < 0.4 * usual and gain > 0.01 and word not in ruled:
            evidence = f"It appears with the topic's other main words far less than they do with each other (coherence {fits[odd]:.2f}, against {usual:.2f})."
            yield Suggestion(
                "intruder",
                f"Remove {quoted(word)} from {_name(model, topic)}",
                evidence,
                (edits.RemoveWord(word, topic),),
                (topic,),
                15 * gain,
            )


def _missing_words(model: Model, field: Field) -> Iterator[Suggestion]:
    ruled = _ruled(model)
    for topic in model.topic_ids:
        words = model.ranking(topic, 40)
        if len(words) < 20:
            continue
        fits = npmi(model.corpus, words)[COHERENCE_WORDS - 1 :, : COHERENCE_WORDS - 1].mean(axis=1)
        best = int(fits.argmax())
        gain, word = (
            2 * (fits[best] - fits[0]) / COHERENCE_WORDS,
            model.corpus.vocabulary[words[COHERENCE_WORDS - 1 + best]],
        )
        if gain > 0.015 and word not in ruled:
            evidence = f"It is only at place {COHERENCE_WORDS + best}, but it goes closely with the topic's main words (coherence {fits[best]:.2f})."
            yield Suggestion(
                "add",
                f"Add {quoted(word)} to {_name(model, topic)}",
                evidence,
                (edits.AddWord(word, topic),),
                (topic,),
                15 * gain,
            )


def _misplaced(model: Model, field: Field) -> Iterator[Suggestion]:
    settled = np.array(list(groups_of(model.state)), np.int64)
    rows = np.setdiff1d(np.flatnonzero(field.modelled & (model.corpus.lengths >= 5)), settled)
    beliefs = field.beliefs(settled, rows)
    old, new = field.columns[rows], beliefs.argmax(axis=1)
    lead = beliefs.max(axis=1) - beliefs[np.arange(len(rows)), old]
    routes = np.where(lead > 0.8, old * field.size + new, -1)
    sizes = np.bincount(routes[routes >= 0])
    for route in largest_first(sizes, 8)[: np.count_nonzero(sizes)]:
        source, target = (model.topic_ids[column] for column in divmod(route, field.size))
        chosen = rows[
            largest_first(np.where(routes == route, lead, 0), min(_DOCUMENTS, int(sizes[route])))
        ]
        titles = quoted_list((model.corpus.collection.label(row)[:50] for row in chosen), 2)
        title = f"Move {counted(len(chosen), 'document')} from {_name(model, source)} to {_name(model, target)}"
        evidence = f"{titles} resemble the second topic's documents much more than the first's."
        moves = tuple(edits.MoveDocument(name, target) for name in model.corpus.ids[chosen])
        yield Suggestion(
            "misplaced",
            title,
            evidence,
            moves,
            (source, target),
            0.5 + 10 * sizes[route] / len(rows) * field.size**0.5,
        )
