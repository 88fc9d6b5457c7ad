"""From what a person typed to a word of the model, and from rules to the corpus that they imply."""

import difflib
from collections.abc import Sequence

import numpy as np

from steer.constraints.draft import Draft
from steer.constraints.sweeps import place
from steer.corpus.collection import Collection
from steer.corpus.corpus import Corpus
from steer.corpus.encoding import count_matrix
from steer.corpus.phrases import occurrences
from steer.model.meaning import described, direction_of
from steer.model.patterns import is_pattern, listed_words, matches
from steer.model.rules import AddedWord, curation_of
from steer.sampler.inference import fold_in
from steer.sampler.selecting import without
from steer.support.errors import SteerError, UnknownWord
from steer.support.threads import found_in_threads
from steer.support.wording import quoted, quoted_list


def spelling(corpus: Corpus, typed: str) -> str:
    """The normal form of a word or phrase."""
    known = typed in corpus.word_index or typed in corpus.collection.term_index
    return typed if known else " ".join(corpus.collection.split(typed)) or typed


def occurs(collection: Collection, word: str) -> bool:
    """Whether the text has this word or phrase, modelled or not."""
    if word in collection.term_index:
        return True
    terms = [collection.term_index.get(term, -1) for term in word.split(" ")]
    return -1 not in terms and len(occurrences(collection.stream, terms)) > 0


def modelled(corpus: Corpus, typed: str) -> str:
    """The word of the model that was meant, or an UnknownWord that says what to do instead."""
    word, joined = spelling(corpus, typed), dict(corpus.curation.joined)
    while word in joined:
        word = joined[word]
    if word in corpus.word_index and word not in corpus.curation.stopped:
        return word
    raise unknown(corpus, word)


def unknown(corpus: Corpus, word: str) -> UnknownWord:
    similar = [w for w in corpus.vocabulary if abs(len(w) - len(word)) < 4 and w != word]
    nearest = difflib.get_close_matches(word[:100], similar, 3, 0.7)
    restorable = occurs(corpus.collection, word)
    message = f"{quoted(word)} is in none of the documents."
    if restorable:
        stopped = word in corpus.curation.stopped
        reason = corpus.collection.unwanted(word) or "too rare or too common"
        why = "you stopped it" if stopped else f"it is {reason}"
        message = (
            f"{quoted(word)} was filtered out of the model because {why}. "
            "You can bring it back with the edit RestoreWord."
        )
    if nearest:
        message += f" The nearest known words: {quoted_list(nearest)}."
    return UnknownWord(message, word, nearest, restorable)


def resolve(draft: Draft, typed: str) -> str:
    """Like `modelled`, but a phrase that is in the text becomes a word on the spot."""
    try:
        return modelled(draft.corpus, typed)
    except UnknownWord as error:
        if (
            not error.restorable
            or " " not in error.word
            or error.word in draft.corpus.curation.stopped
        ):
            raise
        draft.require(AddedWord(error.word))
        rebuild(draft)
        return error.word


def resolve_all(draft: Draft, typed: str) -> list[str]:
    """Like `resolve`, but a pattern such as "librar*" gives every word that fits it, the commonest first."""
    if not is_pattern(typed):
        return [resolve(draft, typed)]
    if words := matches(draft.corpus, typed):
        draft.notes.append(f"{quoted(typed)} stands for {quoted_list(words, 8)}.")
        return words
    raise UnknownWord(f"No word of the model fits {quoted(typed)}.", typed, [], False)


def seeds_and_meaning(
    draft: Draft, typed: Sequence[str], description: str
) -> tuple[list[str], list[str], np.ndarray | None]:
    """The words that were given, those of them to list first, and the direction of all else that was said.

    The words are those `typed`, or listed in the `description`, that the model has. Of those that
    fit a pattern, only the commonest is listed. A word that the model lacks counts by its meaning,
    or is passed over if it has none. It is an error only if nothing else is left.
    """
    found, lacking = [], []
    for word in typed:
        try:
            found.append(resolve_all(draft, word))
        except UnknownWord as error:
            lacking.append(error)
    known = [word for words in found for word in words] + listed_words(draft.corpus, description)
    leading = list(dict.fromkeys(words[0] for words in found))
    corpus, space = draft.corpus, draft.space
    meant = [error.word for error in lacking if not is_pattern(error.word)]
    meant = [word for word in meant if direction_of(corpus, space, word).any()]
    if lacking and not (known or meant or description.strip()):
        raise lacking[0]
    for words, fate in (
        (meant, "counted by meaning"),
        ([error.word for error in lacking if error.word not in meant], "passed over"),
    ):
        if words:
            verb = "it was" if len(words) == 1 else "they were"
            draft.notes.append(
                f"The model does not have {quoted_list(words, last='or')}, so {verb} {fate}."
            )
    known = list(dict.fromkeys(known))
    if not meant and not description.strip():
        return known, leading, None
    return known, leading, described(corpus, space, " ".join([description, *known, *meant]).strip())


def rebuild(
    draft: Draft, collection: Collection | None = None, own: np.ndarray | None = None
) -> None:
    """Bring the corpus in line with the rules. Tokens that remain keep their topics.

    `collection` is one that has grown, and `own` the person's embeddings for its new documents.
    """
    old, curation = draft.corpus, curation_of(draft.rules.values(), draft.locks)
    if collection is None and curation == old.curation:
        return
    if collection is None and curation.narrows(old.curation):
        corpus, lost, listed = old.narrowed(curation)
        topics = without(draft.assignments, lost)
        draft.uncount(lost)
        draft.corpus, draft.assignments = corpus, topics
        if len(listed) < len(old.vocabulary):
            draft.word_counts = draft.word_counts[listed]
    else:
        corpus = Corpus(collection or old.collection, curation)
        draft.assignments = draft.assignments_in(corpus)
        draft.corpus = corpus
        draft.recount()
        if collection is not None:
            draft.space = draft.space.extended(corpus, own, draft.seed)
    if not len(corpus.words):
        raise SteerError(
            "That would leave no words in the model. Keep at least one document and one word."
        )
    tokens = found_in_threads(lambda part: draft.assignments[part] < 0, len(corpus.words))
    if len(tokens):
        starts = np.flatnonzero(np.diff(corpus.chunks_of(tokens), prepend=-1, append=-1))
        counts = count_matrix(corpus.words[tokens], starts, len(corpus.vocabulary))
        phi = draft.probabilities(draft.topic_ids).T.copy()
        unseen = draft.word_counts.sum(axis=1) == 0
        phi[unseen] = 1 / len(phi)  # says nothing yet; left as it is, it would favour small topics
        rows, places = np.unique(corpus.documents_of(tokens[starts[:-1]]), return_inverse=True)
        alphas = draft.alphas(rows, corpus.collection.chunk_counts[rows])[places]
        place(draft, tokens, draft.topic_ids, 10, expected=fold_in(counts, phi, alphas))
