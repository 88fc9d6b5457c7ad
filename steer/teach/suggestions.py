"""What the model would fix in itself: edits, each with its evidence."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from steer import edits
from steer.analysis.topics.quality import topic_quality
from steer.analysis.topics.relevant import relevant_words
from steer.analysis.topics.signatures import signature_words
from steer.constraints.links import groups_of
from steer.corpus.clustering import cluster, sums
from steer.corpus.cooccurrence import mean_npmi, npmi
from steer.corpus.vectors import as_vectors, one_blas_thread, unit_rows
from steer.model import Model
from steer.model.model import COHERENCE_WORDS
from steer.model.rules import TwinTopics, WordPlace, WordWeight
from steer.model.state import largest_first
from steer.support.caching import remembered
from steer.support.thinning import thinned
from steer.support.wording import counted, listed, quoted, quoted_list

_LESS_EACH_TIME = 0.8  # so that the list mixes the kinds
_DOCUMENTS = 5
_SAMPLE = 1500  # of a topic's documents
_FEWEST_DOCUMENTS = 4  # in each part of a split
_LEAST_GAIN = 0.03  # in cosine, from a split
_ALIKE = 0.95  # the cosine between two topics' documents, plus the share of words that they share
_FAR_AHEAD = 0.4  # a score
_LONG_ENOUGH = 20  # tokens in a document
_MOST_NAMES = 60
_PIECES, _MOST_PIECES = 10, 300
_UNSURE, _CLOSE_KNIT = 0.8, 0.85  # a mean confidence, and the length of a mean vector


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
    finders = (
        _boilerplate,
        _names,
        _twins,
        _two_clusters,
        _unhoused,
        _junk,
        _intruders,
        _missing_words,
        _misplaced,
    )
    ranked = []
    with one_blas_thread():
        for finder in finders:
            free = [s for s in finder(model) if not model.state.locks.keys() & set(s.topics)]
            for place, suggestion in enumerate(sorted(free, key=lambda s: -s.score)[:8]):
                ranked.append(
                    replace(suggestion, score=min(suggestion.score, 1.5) * _LESS_EACH_TIME**place)
                )
    return sorted(ranked, key=lambda suggestion: -suggestion.score)


def _name(model: Model, topic: int) -> str:
    return quoted(model.name(topic))


def _ruled(model: Model) -> set[str]:
    state = model.state
    return {rule.word for rule in state.rules_of(WordPlace, WordWeight)} | set(
        state.corpus.curation.added
    )


def _everywhere(model: Model) -> dict[str, int]:
    """The words that lead many topics, with how many."""
    leads = np.bincount(np.concatenate([model.ranking(topic, 20) for topic in model.topic_ids]))
    least, corpus = max(3, 0.35 * len(model.topic_ids)), model.corpus
    words = [w for w in largest_first(leads, 6) if leads[w] >= least and w not in corpus.silent]
    return {corpus.vocabulary[word]: int(leads[word]) for word in words}


def _boilerplate(model: Model) -> Iterator[Suggestion]:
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


def _names(model: Model) -> Iterator[Suggestion]:
    quality, marked, corpus = topic_quality(model), signature_words(model.corpus), model.corpus
    topics = [
        int(t)
        for t in quality["names"].nlargest(len(quality)).index
        if quality.at[t, "verdict"] == "Names"
    ]
    topics = [topic for topic in topics if topic not in model.state.locks]
    found = (corpus.vocabulary[w] for t in topics for w in model.ranking(t, 20) if marked[w])
    ruled = _ruled(model)
    if words := [word for word in dict.fromkeys(found) if word not in ruled][:_MOST_NAMES]:
        evidence = (
            f"{quoted_list(words, 4)} come mostly at the very start or end of documents, and lead "
            f"{counted(len(topics), 'topic')}. To ignore all such lines, start a project with "
            "quoted replies, signatures and addresses stripped."
        )
        title = f"Stop {counted(len(words), 'word')} from names and signatures"
        yield Suggestion("names", title, evidence, tuple(map(edits.StopWord, words)), (), 1.4)


def _members(model: Model, topic: int) -> tuple[np.ndarray, np.ndarray]:
    """A sample of the documents that a topic leads: their rows and their vectors."""
    rows = np.flatnonzero(model.main_topics == topic)
    rows = thinned(rows, _SAMPLE)
    return rows, as_vectors(model.state.space.vectors[rows])


def _twins(model: Model) -> Iterator[Suggestion]:
    ids = model.topic_ids
    centres = unit_rows(np.array([_members(model, topic)[1].sum(axis=0) for topic in ids]))
    tops = [relevant_words(model, topic, 20) for topic in ids]
    answered = {frozenset((rule.topic, rule.other)) for rule in model.state.rules_of(TwinTopics)}
    nearness, sets = centres @ centres.T, list(map(set, tops))
    for a, b in combinations(np.argsort(-model.shares), 2):
        pair, told = (ids[a], ids[b]), frozenset((ids[a], ids[b])) in answered
        score = nearness[a, b] + len(sets[a] & sets[b]) / 20
        if told or (score > _ALIKE and sets[a] & sets[b]):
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
                1.5 if told else min(score - _ALIKE + 0.2, 0.6),
            )


def _two_clusters(model: Model) -> Iterator[Suggestion]:
    usual = max(model.sizes.mean(), 1)
    for topic, size in zip(model.topic_ids, model.sizes, strict=True):
        rows, vectors = _members(model, topic)
        if len(rows) < 2 * _FEWEST_DOCUMENTS:
            continue
        groups = cluster(vectors, 2, np.random.default_rng(0), starts=2)
        totals = sums(vectors, groups, 2, np.ones(len(rows)))
        # How much nearer its documents would be to their centre, on average, if there were two.
        gain = (np.linalg.norm(totals, axis=1).sum() - np.linalg.norm(totals.sum(axis=0))) / len(
            rows
        )
        if gain < _LEAST_GAIN or np.bincount(groups, minlength=2).min() < _FEWEST_DOCUMENTS:
            continue
        first, second = _telling(model, rows, groups)
        if first and second:
            yield Suggestion(
                "split",
                f"Split {_name(model, topic)}",
                f"Its documents fall into two groups, one about {listed(first)}, the other about {listed(second)}.",
                (edits.Split(topic),),
                (topic,),
                0.9 + 3 * float(gain * np.sqrt(size / usual)),
            )


def _unhoused(model: Model) -> Iterator[Suggestion]:
    """Groups of documents that are much like each other, and that the model is unsure of."""
    rows = np.flatnonzero(model.main_topics >= 0)
    rows = thinned(rows, 4 * _SAMPLE)
    count = min(_PIECES * len(model.topic_ids), len(rows) // (2 * _FEWEST_DOCUMENTS), _MOST_PIECES)
    if count <= len(model.topic_ids):
        return
    vectors = as_vectors(model.state.space.vectors[rows])
    groups = cluster(vectors, count, np.random.default_rng(0), starts=1)
    for group in np.flatnonzero(np.bincount(groups) >= 2 * _FEWEST_DOCUMENTS):
        inside = groups == group
        mean, sure = vectors[inside].mean(axis=0), model.confidences[rows[inside]].mean()
        if sure > _UNSURE or np.linalg.norm(mean) < _CLOSE_KNIT:
            continue
        if words := _telling(model, rows, inside.astype(int))[1]:
            typical = rows[inside][largest_first(vectors[inside] @ mean, 2 * _FEWEST_DOCUMENTS)]
            yield Suggestion(
                "missing",
                f"Make a topic of the documents about {listed(words)}",
                f"They are much alike, and the model is only {sure:.0%} sure of their present topics.",
                (edits.CreateTopic(documents=list(model.corpus.ids[typical])),),
                tuple(np.unique(model.main_topics[typical]).tolist()),
                1.5 * float(np.linalg.norm(mean) + _UNSURE - sure),
            )


def _telling(model: Model, rows: np.ndarray, groups: np.ndarray) -> list[list[str]]:
    """For each of two groups of documents, the words that it has far more often than the other."""
    present = model.corpus.counts_of(rows) > 0
    rates = np.array([present[groups == side].mean(axis=0) for side in (0, 1)])
    worth = rates * np.log((rates + 0.02) / (rates[::-1] + 0.02)) * (rates > 2 * rates[::-1])
    return [
        [model.corpus.vocabulary[w] for w in largest_first(row, 3) if row[w] > 0] for row in worth
    ]


def _junk(model: Model) -> Iterator[Suggestion]:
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
            yield Suggestion("junk", f"Delete {name}", evidence, (delete,), (topic,), 0.3)


def _words_meet(model: Model) -> bool:
    """Whether documents are long enough for their words' meeting, or not, to mean anything."""
    return len(model.corpus.words) >= _LONG_ENOUGH * model.corpus.chunks_with_words


def _intruders(model: Model) -> Iterator[Suggestion]:
    ruled = _ruled(model) | _everywhere(model).keys()
    for topic in model.topic_ids if len(model.topic_ids) > 1 and _words_meet(model) else []:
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
                min(10 * gain, 0.6),
            )


def _missing_words(model: Model) -> Iterator[Suggestion]:
    ruled = _ruled(model)
    for topic in model.topic_ids if _words_meet(model) else []:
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
                min(10 * gain, 0.6),
            )


def _misplaced(model: Model) -> Iterator[Suggestion]:
    """Documents whose tokens hold them in one topic while all else about them speaks for another."""
    scores, size = model.state.scores(), len(model.topic_ids)
    rows = np.flatnonzero((scores.best_topics != model.main_topics) & (scores.best_topics >= 0))
    rows = np.setdiff1d(rows, [*groups_of(model.state), *model.state.alpha_offsets.rows]).astype(
        np.int64
    )
    table, old = scores.of(rows), model.state.column_of[model.main_topics[rows]].astype(np.int64)
    lead = table.max(axis=1) - table[np.arange(len(rows)), old]
    routes = np.where(lead > _FAR_AHEAD, old * size + table.argmax(axis=1), -1)
    sizes = np.bincount(routes[routes >= 0])
    for route in largest_first(sizes, 8)[: np.count_nonzero(sizes)]:
        source, target = (model.topic_ids[column] for column in divmod(route, size))
        chosen = rows[
            largest_first(np.where(routes == route, lead, 0), min(_DOCUMENTS, int(sizes[route])))
        ]
        titles = quoted_list((model.corpus.collection.label(row, 50) for row in chosen), 2)
        title = f"Move {counted(len(chosen), 'document')} from {_name(model, source)} to {_name(model, target)}"
        evidence = f"{titles} resemble the second topic's documents much more than the first's."
        moves = tuple(edits.MoveDocument(name, target) for name in model.corpus.ids[chosen])
        yield Suggestion(
            "misplaced",
            title,
            evidence,
            moves,
            (source, target),
            0.4 + float(sizes[route] / max(model.sizes.mean(), 1)),
        )
