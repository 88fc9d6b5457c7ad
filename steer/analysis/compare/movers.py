"""The documents whose main topic differs between a version and the next, and why each moved."""

import numpy as np
import pandas as pd

from steer.learn.posterior import Posterior
from steer.learn.prior import Prior
from steer.model import Model
from steer.model.rules import DocumentRule, ObservedWord
from steer.model.state import largest_first
from steer.support.wording import quoted, quoted_list

NAMED = "You named it in this edit."
_LEAST_GAIN = 0.002  # of a score
_MOST_WORDED = 2000  # documents whose own words are looked up


def moved_rows(before: Model, after: Model) -> np.ndarray:
    """The rows of the documents that have a main topic in both versions, but not the same."""
    old = before.main_topics
    new = after.main_topics[: len(old)]
    return np.flatnonzero((old != new) & (old >= 0) & (new >= 0))


def moves(before: Model, after: Model) -> pd.DataFrame:
    """The table that `Change.documents` describes."""
    rows, collection = moved_rows(before, after), after.corpus.collection
    confidence = after.confidences_of(rows)
    order = np.argsort(confidence, kind="stable")
    rows, old, new = rows[order], before.main_topics[rows[order]], after.main_topics[rows[order]]
    why = np.full(len(rows), "", object)
    why[after.placed[rows]] = "It is bound by an edit that you made earlier."
    known = set(before.state.rules)
    rules = [rule for serial, rule in after.state.rules.items() if serial not in known]
    named = [name for rule in rules if isinstance(rule, DocumentRule) for name in rule.documents]
    why[collection.marked(named)[rows]] = NAMED
    why[(why == "") & ~np.isin(old, after.topic_ids)] = "Its topic is gone, and this one took it."
    waiting = pd.DataFrame({"old": old, "new": new})[why == ""]
    for (source, target), part in waiting.groupby(["old", "new"]):
        why[part.index] = _by_prior(before, after, rows[part.index], source, target)
    for count, place in enumerate(np.flatnonzero(why == "")):
        words = _words_moved(before, after, rows[place]) if count < _MOST_WORDED else []
        why[place] = f"Words of it went there{': ' * bool(words)}{quoted_list(words)}."
    table = {"before": old, "after": new, "why": pd.array(why, "str")}
    texts = collection.documents["text"].iloc[rows].array
    return pd.DataFrame(
        {**table, "confidence": confidence[order], "text": texts}, collection.ids[rows]
    )


def _by_prior(
    before: Model, after: Model, rows: np.ndarray, source: int, target: int
) -> np.ndarray:
    """The part of the prior that did most to put a `target` ahead of a `source`; "" if none did."""
    why = np.full(len(rows), "", object)
    if target not in before.topic_ids:
        why[:] = "It is more like the new topic than like its old one."
        for word in _words_given(after, target):
            having = after.corpus.documents_of(
                after.corpus.tokens_of([after.corpus.word_index[word]])
            )
            why[np.isin(rows, having)] = _sentence(after, "word", word, source, target)
        return why
    if not (before.state.learns and after.state.learns):
        return why
    gains: dict[tuple[str, int | str], np.ndarray] = {}
    for model, sign in ((before, -1), (after, 1)):
        for key, lead in _leads(model, rows, source, target).items():
            gains[key] = gains.get(key, 0) + sign * lead
    keys, table = list(gains), np.column_stack(list(gains.values()))
    kinds = np.array([kind for kind, _ in keys])
    # First the kind of evidence that gained most, then its strongest item.
    totals = np.column_stack([table[:, kinds == kind].sum(axis=1) for kind in np.unique(kinds)])
    leading = kinds == np.unique(kinds)[totals.argmax(axis=1)][:, None]
    best, enough = (
        np.where(leading, table, -np.inf).argmax(axis=1),
        totals.sum(axis=1) > _LEAST_GAIN,
    )
    for place in np.unique(best[enough]):
        why[enough & (best == place)] = _sentence(after, *keys[place], source, target)
    return why


def _leads(
    model: Model, rows: np.ndarray, source: int, target: int
) -> dict[tuple[str, int | str], np.ndarray]:
    """What the centres, each judged document and each word add to the target's lead over the source."""
    scores, ahead, behind = model.state.scores(), model.column(target), model.column(source)
    centres, texts = scores.by_centres(rows), scores.texts(rows)
    leads: dict[tuple[str, int | str], np.ndarray] = {
        ("centre", 0): centres[:, ahead] - centres[:, behind]
    }
    if not isinstance(posterior := scores.classifier, Posterior):
        return leads
    pulls = (posterior.pulls(texts, ahead) - posterior.pulls(texts, behind)).T
    leads |= {
        ("example", row): pull for row, pull in zip(posterior.rows.tolist(), pulls, strict=False)
    }
    presence, words = texts.presence().toarray().T, posterior.observed_words
    for place, index in enumerate(posterior.words):
        word = model.corpus.vocabulary[index]
        weight = posterior.word_weight(place, ahead) - posterior.word_weight(place, behind)
        given = ((word, target) in posterior.given) - ((word, source) in posterior.given)
        leads["word", word] = presence[place] * (weight + given * posterior.settings.given_weight)
        for pull, observed in zip(pulls[len(pulls) - len(words) :], words, strict=True):
            if observed == word:
                leads["word", word] += pull * (presence[place] > 0)
                leads["like", word] = leads.get(("like", word), 0) + pull * (presence[place] == 0)
    return leads


def _words_given(model: Model, topic: int) -> list[str]:
    """The modelled words from which a new `topic` was created or split off."""
    state, words = model.state, []
    if isinstance(state.prior, Prior):
        own = [centre for centre in state.prior.centres.values() if centre.topic == topic]
        words = [word for centre in own for side, _ in centre.cuts for word in side.words]
        words += [word for word, owner in state.prior.given if owner == topic]
    return [word for word in dict.fromkeys(words) if word in model.corpus.word_index]


def _sentence(model: Model, kind: str, item: int | str, source: int, target: int) -> str:
    if kind == "word":
        return f"It has the word {quoted(item)}."
    if kind == "like" and any(
        rule.word == item and rule.topic == target for rule in model.state.rules_of(ObservedWord)
    ):
        return f"It resembles the texts that have the word {quoted(item)}."
    if kind == "example":
        row = int(item)
        label = quoted(model.corpus.collection.label(row, 60))
        if model.main_topics[row] == target:
            return f"It resembles {label}, which you put there."
        if (
            isinstance(prior := model.state.prior, Prior)
            and row in prior.documents
            and source in prior.documents[row].no
        ):
            return f"It resembles {label}, which you kept out of its old topic."
    return "It lay between the two topics, and what they stand for has shifted."


def _words_moved(before: Model, after: Model, row: int) -> list[str]:
    """The words of a document that gained most tokens in its new main topic."""
    gains: dict[str, int] = {}
    for model, step in ((before, -1), (after, 1)):
        tokens = slice(*model.corpus.offsets[row : row + 2])
        there = model.state.assignments[tokens] == after.main_topics[row]
        for word in model.corpus.words[tokens][there].tolist():
            name = model.corpus.vocabulary[word]
            gains[name] = gains.get(name, 0) + step
    names, counts = list(gains), np.array(list(gains.values()))
    return [names[at] for at in largest_first(counts, 3) if counts[at] > 0]
