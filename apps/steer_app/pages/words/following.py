"""Which words the page is about."""

from htpy import Node

from steer.analysis.topics import relevant_words
from steer_app.charts.lettering import key
from steer_app.framework.session import Session

_MOST = 8


def followed(session: Session) -> list[str]:
    """The word in hand, then as many pinned words as a chart can tell apart."""
    selection, model = session.selection, session.model
    words = [selection.word] if selection.word else []
    if not words and not selection.words and selection.topic is not None:
        words = relevant_words(model, selection.topic, 1, session.relevance)
    return list(dict.fromkeys([*words, *selection.words]))[:_MOST] or model.corpus.vocabulary[:1]


def legend(session: Session) -> Node:
    words = followed(session)
    left_out = len(set(session.selection.words) - set(words))
    return [
        len(words) > 1 and [[" ", key(place), f"\u00a0{word}"] for place, word in enumerate(words)],
        left_out > 0 and f" ({left_out:,} more are pinned but not drawn)",
    ]
