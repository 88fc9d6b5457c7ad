"""Before and after, for one topic that a change touched."""

import htpy as h
from htpy import Node

from steer.edits import Change
from steer.model import Model
from steer_app.framework import links

_WORDS = 15


def size_of(model: Model, topic: int) -> int:
    return int(model.sizes[model.column(topic)]) if topic in model.topic_ids else 0


def topic_card(change: Change, topic: int) -> Node:
    before, after = change.before, change.after
    name = (after if topic in after.topic_ids else before).name(topic)
    return h.section(".card.stack")[
        h.h2(".row")[links.badge(topic), h.span(".clip")[name]],
        h.div(".sides")[
            _side("Before", before, after, topic), _side("After", after, before, topic)
        ],
    ]


def _side(title: str, model: Model, other: Model, topic: int) -> Node:
    """One model's view of a topic, marking the words that the other lacks."""
    earlier = title == "Before"
    if topic not in model.topic_ids:
        return h.div(".stack.tight")[
            h.h3[title], h.p(".soft")["This topic is new." if earlier else "This topic is gone."]
        ]
    words = model.top_words(topic, _WORDS)
    kept = other.top_words(topic, _WORDS) if topic in other.topic_ids else words
    mark = h.del_ if earlier else h.ins
    return h.div(".stack.tight")[
        h.h3[title],
        h.p(".soft.small")[links.size(model, topic), links.clarity(model, topic)],
        h.div(".word-list")[
            [links.word(word) if word in kept else mark[links.word(word)] for word in words]
        ],
    ]
