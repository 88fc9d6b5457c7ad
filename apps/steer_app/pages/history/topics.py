"""Topics against topics: their alignment, their classes, and one topic's words."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.compare import DEPTH, STABLE, counterparts, two_fits
from steer.analysis.topics import relevant_words
from steer_app.charts.compare.bipartite import bipartite_chart
from steer_app.charts.compare.field import RAMPS, WINDOW, colour_field, rank_chip
from steer_app.charts.compare.matrices import similarity_map
from steer_app.charts.compare.sides import Sides
from steer_app.framework import links, ui

from .paging import paged, table
from .settings import Settings, TopicOf

_TOPICS, _ROWS = 30, 25
_PRESENT = 0.1  # the share at which a document counts as having a topic
_FATES = {"split": "Split", "merged": "Merged", "absent": "Absent from B", "matched": "Matched"}


def alignment(sides: Sides, settings: Settings, ticked: tuple[str, ...] = ()) -> Node:
    comparison, shared = sides.comparison, bool(len(sides.comparison.pairing.ids))
    by = settings.by if shared else "words"
    subsets = _subsets(sides, ticked)
    subset = settings.subset if settings.subset in subsets else "all"
    whole, (_, wanted) = comparison.similarity(by), subsets[subset]
    found = comparison.links(by, settings.weak)
    best = found[found["kind"] != "weak"]
    rows = [
        t
        for t in whole.index
        if t in wanted["a"] or best[best["a"] == t]["b"].isin(wanted["b"]).any()
    ]
    rows = rows or list(whole.index)
    part, pager = paged(sides, settings, "first_topic", rows, _TOPICS)
    rows = rows[part]
    # Each topic of B is on the page of its best match.
    near = {*best[best["a"].isin(rows)]["b"], *whole.loc[rows].idxmax(axis=1)}
    home = whole.idxmax().isin(rows) | (pager is None)
    columns = [t for t in whole.columns if t in near or (home[t] and t in wanted["b"])]
    controls = [
        settings.select("Draw", "alignment", {"links": "links", "heat": "a heat map"}),
        shared and settings.select("Alike in", "by", {"words": "words", "documents": "documents"}),
        len(subsets) > 1
        and settings.select("Show", "subset", {key: text for key, (text, _) in subsets.items()}),
    ]
    if settings.alignment == "heat":
        heat = similarity_map(sides, whole.loc[rows, columns])
        cells = [{"side": "a", "topic": a, "against": b} for a in rows for b in columns]
        return sides.figure(
            "How alike the topics are",
            f"A’s topics run down the side, and B’s across. The stronger a cell, the more alike the two topics are in their {by}, out of 100. "
            "A clean diagonal means the models agree; two strong cells in a row suggest a split, "
            "and two in a column a merge.",
            [sides.plotted(heat, "inspect", cells), pager],
            *controls,
            hint="Click a cell to compare the two topics’ words.",
            printed=heat,
        )
    chart = bipartite_chart(sides, {"a": rows, "b": columns}, found, comparison.top_matches(by))
    return sides.figure(
        "Which topic matches which",
        f"Links join topics with similar {by}; a one-way link narrows towards the topic that was "
        "chosen. The bars are a topic’s five best matches: one tall bar is a clean match, and "
        "bars of one shade are close to a tie.",
        [chart, pager],
        *controls,
        settings.slider(f"Weaker links from {settings.weak:.0%}", "weak", 0.05, 1, 0.05),
        hint="Click a topic or a link to compare words.",
    )


def _subsets(sides: Sides, ticked: tuple[str, ...]) -> dict[str, tuple[str, dict[str, set[int]]]]:
    pairing, classes = sides.comparison.pairing, sides.comparison.topics()
    subsets = {"all": ("all topics", {side: set(sides.model(side).topic_ids) for side in "ab"})}
    changed = classes.index[classes["status"] != "matched"]
    if len(changed):
        wanted = {side: {topic for own, topic in changed if own == side} for side in "ab"}
        subsets["changed"] = "split, merged and absent topics", wanted
    if len(places := np.flatnonzero(pairing.ids.isin(ticked))):
        wanted = {}
        for side, model, rows in zip("ab", pairing.models, pairing.rows, strict=True):
            shares = model.theta[rows[places]].max(axis=0)
            wanted[side] = set(np.array(model.topic_ids)[shares >= min(_PRESENT, shares.max())])
        subsets["ticked"] = "topics of the ticked documents", wanted
    return subsets


def classes(sides: Sides, settings: Settings) -> Node:
    topics, families = sides.comparison.topics(), []
    for (side, topic), status, partners in topics[["status", "partners"]].itertuples():
        if side == "a" and (len(partners) > 1 or status in ("matched", "absent")):
            families.append((_FATES[status], [topic], partners))
        elif side == "b" and len(partners) != 1:
            families.append(("Merged" if partners else "New in B", partners, [topic]))
    families.sort(key=lambda family: (family[0] == "Matched", family[0]))
    part, pager = paged(
        sides, settings, "first_class", families, _ROWS if sides.live else len(families)
    )

    def cell(side: str, members: list[int]) -> Node:
        return h.div(".stack.tight")[[_with_words(sides, side, t) for t in members] or "—"]

    rows = [
        [h.span(class_=None if fate == "Matched" else "warn")[fate], cell("a", old), cell("b", new)]
        for fate, old, new in families[part]
    ]
    return h.section(".card.stack", aria_label="What became of each topic")[
        h.h2["What became of each topic"], table(["", "In A", "In B"], rows, "fates"), pager
    ]


def _with_words(sides: Sides, side: str, topic: int) -> Node:
    model = sides.model(side)
    words = relevant_words(model, topic, 7, sides.relevance)
    return h.div[
        h.div(".row")[
            sides.topic(side, topic),
            h.span(".small.soft")[links.size(model, topic)],
        ],
        h.div(".word-list.small.soft")[[sides.word(word) for word in words]],
    ]


def most_changed(sides: Sides) -> TopicOf:
    """The whole of a split or a merge; else an absent topic; else the least steady."""
    comparison = sides.comparison
    counts = comparison.topics()["partners"].map(len)
    if (counts != 1).any():
        side, topic = counts[counts != 1].idxmax()
        return side, int(topic)
    return "a", int(comparison.stability()["words"].idxmin())


def words(sides: Sides, settings: Settings) -> Node:
    side, topic = settings.inspected or most_changed(sides)
    other = "b" if side == "a" else "a"
    references = settings.references or counterparts(sides.comparison.pairing, side, topic)
    ranks = sides.comparison.word_ranks(topic, side, references)
    first = max(min(settings.window, len(ranks) - WINDOW), 0)

    def row(rank: int, word: str, *others: int) -> list[Node]:
        chips = ["—" if pd.isna(r) else rank_chip(place, r) for place, r in enumerate(others)]
        return [rank, sides.word(word), *chips]

    headings = [f"In {side.upper()}#", "Word", *(f"In {t} of {other.upper()}#" for t in references)]
    rows = [row(*item) for item in ranks.iloc[first : first + WINDOW].itertuples()]
    halves = [half for half in (rows[: WINDOW // 2], rows[WINDOW // 2 :]) if half]
    chart = [
        colour_field(sides, other, ranks, first),
        h.div(".sides")[[h.div[table(headings, half)] for half in halves]],
    ]
    options = {
        f"{own} {t}": f"{own.upper()}: {sides.called(own, t)[:44]}"
        for own in "ab"
        for t in sides.model(own).topic_ids
    }
    more = links.topic_options(sides.model(other), "Add a topic…", references)
    return sides.figure(
        f"The words of {side.upper()}’s topic {topic}: {sides.model(side).name(topic)[:60]}",
        f"This topic’s commonest words run from left to right. Each row is a topic of {other.upper()}, "
        f"and colours the words that are among its own first {DEPTH}: the darker, the higher it ranks "
        "them. Rows that take different words show a split or a merge. The framed words are listed "
        "below with their ranks.",
        chart if len(ranks) else ui.empty("This topic has no words of its own."),
        ui.field("Topic", ui.select(options, f"{side} {topic}", ui.action("choose_inspected"))),
        sides.is_current(side, topic)
        and ui.button("Open it", ui.action("open_topic", topic=topic), "small"),
        h.span(".soft")["against"],
        [
            ui.button(
                [links.badge(t), " ×"],
                ui.action("references", topics=[r for r in references if r != t]),
                "small",
                aria_label=f"Take away topic {t}",
                disabled=len(references) == 1,
            )
            for t in references
        ],
        len(references) < len(RAMPS)
        and len(more) > 1
        and ui.select(
            more, "", ui.action("references", topics=list(references)), aria_label="Add a topic"
        ),
        len(ranks) > WINDOW and settings.slider("Frame", "window", 0, len(ranks) - WINDOW, 1),
        hint="Click the strip to move the frame.",
    )


def stability(sides: Sides, settings: Settings) -> Node:
    found, afresh = sides.comparison.stability(), two_fits(sides.comparison.pairing)
    alike, unlike = ("Stable", "Varies") if afresh else ("Alike", "Changed")
    part, pager = paged(sides, settings, "first_stable", found, _ROWS if sides.live else len(found))

    def share(value: float) -> Node:
        return "—" if np.isnan(value) else h.div(".row")[ui.meter(value), f"{value:.0%}"]

    rows = [
        [
            sides.topic("a", row.Index),
            sides.topic("b", row.match),
            share(row.words),
            share(row.documents),
            h.strong(".good")[alike] if row.stable else h.span(".warn")[unlike],
        ]
        for row in found.iloc[part].itertuples()
    ]
    headings = ["In A", "Nearest in B", "Alike in words", "Alike in documents", ""]
    return h.section(".card.stack", aria_label="Stable topics")[
        h.h2[
            f"Stable topics: {found['stable'].sum():,} of {len(found):,}"
            if afresh
            else "These two cannot show which topics are stable"
        ],
        h.p(".soft.small")[
            f"A topic is stable if it has one match in B, at least {STABLE:.0%} alike in words and in "
            "documents. When A and B differ only in their seed, a topic that varies owes something "
            "to chance, so rest no argument on it alone."
            if afresh
            else "They come from one fit, so they are alike wherever no edit came between them. To see "
            "which topics owe something to chance, fit again with another seed and compare that."
        ],
        table(headings, rows, "stability"),
        pager,
    ]
