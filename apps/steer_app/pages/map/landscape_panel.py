"""The panel beside the landscape. It offers by keyboard every edit that a drag can make."""

import htpy as h
from htpy import Node

from steer import edits
from steer.analysis.map import Found, associates, snippets
from steer.model import Model
from steer.support import counted, remembered
from steer_app.framework import links, ui
from steer_app.framework.colours import topic_style

from .landscape_scene import Scene, letters

SEEDS = 8  # of a cluster's words, to start a topic from
_ASSOCIATES = 8
_GESTURES = {
    "Move": "Drag a term into another region. The words that go with it follow.",
    "Read": "Drag a term aside and let go, or hold Shift. Nothing changes.",
    "Pin": "Double-click a term. Then drag it towards or away from other pins to relate them.",
    "Weigh": "Click a term and drag its corner.",
    "Zoom": "Scroll for more terms, then passages.",
    "Keys": "Arrows choose a term, P pins it, ] and [ weigh it, Delete drops it, + and − zoom.",
}


def _term(term: str) -> Node:
    return ui.button(term, ui.action("choose", term=term, reveal=True), "link word", title=term)


def _badge(scene: Scene, region: int) -> Node:
    label = region if scene.of_topics else letters(region)
    return h.span(".badge", style=topic_style(region))[label]


def results(scene: Scene, found: Found) -> Node:
    if not found.matches:
        return h.p(".soft")["No term on the map contains that."]
    names = [scene.terms.names[term] for term in found.matches]
    return [
        h.h3[counted(found.total, "term"), f", first {len(names)}" * (found.total > len(names))],
        h.ul(".landscape-results")[
            [h.li(".row")[_badge(scene, scene.home(name)), _term(name)] for name in names]
        ],
    ]


def topic_panel(model: Model, scene: Scene, topic: int) -> Node:
    held = len(scene.grouping.members[topic])
    return [
        h.h2[links.topic(model, topic)],
        h.p(".soft.small")[f"{links.size(model, topic)}, and home to {counted(held, 'term')}."],
        h.div(".landscape-terms")[[_term(term) for term in scene.leading(topic, 14)]],
        h.h3["How to steer"],
        h.dl(".landscape-guide.small")[[[h.dt[k], h.dd[v]] for k, v in _GESTURES.items()]],
    ]


def seed(model: Model, scene: Scene, cluster: int) -> list[edits.Edit]:
    words = [word for word in scene.leading(cluster, 4 * SEEDS) if word in model.corpus.word_index]
    return [edits.CreateTopic(words[:SEEDS])] if words else []


def cluster_panel(model: Model, scene: Scene, cluster: int, suggested: int) -> Node:
    ids, own = scene.grouping.ids, seed(model, scene, cluster)
    everything = [edit for other in ids for edit in seed(model, scene, other)]
    count = h.input(type="number", name="count", value=str(len(ids)), min="1", required=True)
    return [
        h.h2(".row")[_badge(scene, cluster), counted(len(scene.grouping.members[cluster]), "term")],
        h.div(".landscape-terms")[[_term(term) for term in scene.leading(cluster, 14)]],
        ui.button("Start a topic from this cluster", ui.edit(*own), "primary", disabled=not own),
        ui.button("Start a topic from each…", ui.edit(*everything, preview=True)),
        h.form(".row", ui.action("recluster"))[ui.field("Clusters", count), ui.submit("Regroup")],
        h.p(".soft.small")[f"The way the terms fall suggests {suggested}."],
    ]


@remembered
def _associates(model: Model, term: str) -> dict[str, float]:
    return dict(associates(model, term, _ASSOCIATES))


def term_panel(model: Model, scene: Scene, term: str) -> Node:
    topic, index = scene.home(term), scene.terms.index[term]
    unit = "passage" if model.corpus.collection.settings.chunk else "document"
    facts = [f"In {counted(int(scene.terms.spread[index]), unit)}"]
    if scene.emphasis[index] != 1:
        facts.append(f"{scene.emphasis[index]:.2g} times its usual weight")
    targets = links.topic_options(model, "Move to…", [topic, *model.state.locks])
    return [
        h.div(".row")[
            h.h2(".grow.clip", title=term)[
                links.word(term) if term in model.corpus.word_index else term
            ],
            ui.button("Close", ui.action("choose", term=""), "quiet small"),
        ],
        h.div[links.topic(model, topic), h.p(".soft.small")[", ".join(facts), "."]],
        len(targets) > 1
        and h.form(".row", ui.action("move_term", term=term), {"data-key": f"move {term}"})[
            ui.select(
                targets, "", name="topic", required=True, aria_label="Move to", class_="grow"
            ),
            ui.submit("Move"),
        ],
        h.div(".row.wrap.tight")[
            ui.button(
                "Split off",
                ui.edit(edits.Split(topic, [term])),
                "small",
                title="Divide its topic in two, with this term leading the new one",
            ),
            ui.button("Start a topic", ui.edit(edits.CreateTopic([term])), "small"),
        ],
        h.h3["Goes with"],
        h.ul(".landscape-ties")[[_tie(term, *pair) for pair in _associates(model, term).items()]],
        h.form(".row.tight", ui.action("relate", term=term), {"data-reset": ""})[
            h.input(
                ".grow",
                name="other",
                required=True,
                placeholder="another term",
                aria_label="Another term",
            ),
            ui.submit("Closer", "small", data_args=ui.as_json({"ratio": 0.5})),
            ui.submit("Apart", "small", data_args=ui.as_json({"ratio": 2})),
        ],
        passages(model, term),
    ]


def _tie(term: str, other: str, association: float) -> Node:
    def step(label: str, ratio: float, how: str) -> Node:
        does = ui.edit(edits.RelateTerms(other, term, ratio))
        return ui.button(label, does, "quiet small", aria_label=f"Move {other} {how} {term}")

    return h.li[
        _term(other),
        h.span(".number.soft.small", title="Association")[ui.percent(association)],
        step("Closer", 0.5, "closer to"),
        step("Apart", 2, "away from"),
    ]


def passages(model: Model, term: str) -> Node:
    return [
        h.h3["Passages"],
        [
            h.div(".small")[
                links.document(model, found.row),
                h.p(".snippet", dir="auto")[found.before, h.mark[found.term], found.after],
            ]
            for found in snippets(model.corpus, term)
        ],
    ]
