"""The term landscape: whether dragging terms mends a poor fit, what follows a term, and draw times.

Dragging. Mix3 is fitted from a random start. A simulated person knows what each term is about (the
newsgroup of at least 85% of its documents) and gives each region to one newsgroup, by the best match
at the start. Ten times, they look at each region's first 300 terms and drag the heaviest that is in
the wrong region to the right one. If none is, they take the regions in turn, and drag the next heaviest
of its newsgroup's terms most of the way to the heaviest. They never see a document or the accuracy.

Controls: no drag but 50 more sweeps; MoveWord and LinkWords on the same words;
and ten random terms dragged to random regions.
"""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from common import arguments, browser_tab, fitted, report, timed
from scipy.optimize import linear_sum_assignment
from scipy.stats import spearmanr

import steer
from steer.analysis.map.association import association_with, strongest
from steer.analysis.map.terms import by_topic, terms_of
from steer.analysis.topics.scoring import accuracy
from steer.edits import Edit, LinkWords, MoveTerm, MoveWord, RelateTerms, Train
from steer.edits.update import update
from steer.model import Model

DRAGS, IN_SIGHT, PURITY, CLOSER = 10, 300, 0.85, 0.2


def load(options: Namespace, name: str, **settings: Any) -> Model:
    with steer.Project.open(fitted(options.data, name, **settings), read_only=True) as project:
        return project.model


def after(model: Model, *edits: Edit) -> Model:
    return update(model, edits).after if edits else model


def in_sight(model: Model) -> np.ndarray:
    """The modelled words among each region's first terms, heaviest first."""
    shown = np.sort(np.concatenate([m[:IN_SIGHT] for m in by_topic(model).members.values()]))
    return shown[terms_of(model.corpus).words[shown] >= 0]


def informed_drags(model: Model, classes: np.ndarray) -> Iterator[tuple[Any, Edit, Model]]:
    """Each drag, the plain word edit that says the same, and the model after the drag."""
    terms, onehot = terms_of(model.corpus), np.eye(classes.max() + 1)[classes]
    spread = terms.postings @ onehot
    mains = model.main_topics[:, None] == model.topic_ids
    regions = np.array(model.topic_ids)[linear_sum_assignment(onehot.T @ mains, maximize=True)[1]]
    right, clear = regions[spread.argmax(axis=1)], spread.max(axis=1) >= PURITY * spread.sum(axis=1)
    gathered: list[int] = []
    for _ in range(DRAGS):
        homes, shown = by_topic(model).homes, in_sight(model)
        shown = shown[clear[shown]]
        drag: Edit
        if len(astray := shown[(homes != right)[shown]]):
            term = astray[0]
            drag = MoveTerm(terms.names[term], right[term])
            plain: Edit = MoveWord(terms.names[term], homes[term], right[term])
        else:
            region = regions[len(gathered) % len(regions)]
            leader, *others = shown[right[shown] == region]
            gathered.append(next(term for term in others if term not in gathered))
            pair = terms.names[gathered[-1]], terms.names[leader]
            drag, plain = RelateTerms(*pair, CLOSER), LinkWords(pair)
        model = after(model, drag)
        yield drag, plain, model


def random_drag(model: Model, random: np.random.Generator) -> tuple[MoveTerm, int]:
    """A drag of some term in sight to some other region, and the region that it leaves."""
    term = random.choice(in_sight(model))
    home = int(by_topic(model).homes[term])
    target = random.choice([topic for topic in model.topic_ids if topic != home])
    return MoveTerm(terms_of(model.corpus).names[term], target), home


def mending(options: Namespace, seed: int) -> dict[str, Any]:
    start = load(options, "mix3", seed=seed, start="random")
    classes = pd.factorize(start.corpus.collection.documents["label"])[0]
    drags, plain, models = zip(*informed_drags(start, classes), strict=True)
    aimless, random = start, np.random.default_rng(seed)
    for _ in range(DRAGS):
        aimless = after(aimless, random_drag(aimless, random)[0])
    outcomes = {
        "start": start,
        "one drag": models[0],
        "all drags": models[-1],
        "then trained": after(models[-1], Train(50)),
        "no drag, trained": after(start, Train(50)),
        "word edits": after(start, *plain),
        "random drags": aimless,
    }
    scores = {name: accuracy(model.main_topics, classes) for name, model in outcomes.items()}
    return {**scores, "terms": " ".join(drag.word for drag in drags)}


def following(model: Model, random: np.random.Generator) -> dict[str, float]:
    """After one drag: the share of their tokens in the old region that other words took to the new."""
    drag, home = random_drag(model, random)
    corpus, moved = model.corpus, after(model, drag)
    was_there = model.state.assignments == home
    had = np.bincount(corpus.words[was_there], minlength=len(corpus.vocabulary))
    went = corpus.words[was_there & (moved.state.assignments == drag.topic)]
    shares = np.bincount(went, minlength=len(had)) / np.maximum(had, 1)
    ties, counted = association_with(model.state, drag.word), had >= 10
    counted[corpus.word_index[drag.word]] = False
    close = np.isin(corpus.vocabulary, list(strongest(model.state, drag.word))) & counted
    related = counted & (ties > 0)
    return {
        "association of the associates": pd.Series(ties[close]).mean(),
        "share moved: associates": pd.Series(shares[close]).mean(),
        "share moved: unrelated words": pd.Series(shares[counted & (ties == 0)]).mean(),
        "rank correlation of association and share": spearmanr(ties[related], shares[related])[0],
    }


def drawing(options: Namespace, topics: int) -> dict[str, float]:
    with browser_tab(fitted(options.data, options.corpus, topics)) as tab:
        page, labelled = tab.page, "() => document.querySelector('.labels text')"
        page.emulate_media(reduced_motion="reduce")
        first = timed(lambda: (tab.go("Map"), page.wait_for_function(labelled)))[0]
        stars, drops = page.locator(".labels .star"), []
        for place in (0, 2):
            stars.nth(place).hover(force=True)
            page.mouse.down()
            stars.nth(place + 1).hover(force=True)
            drops.append(timed(lambda: (page.mouse.up(), tab.settle()))[0])
        assert len(tab.project.history()) == 1 + len(drops)
        deletion = timed(lambda: tab.click("Delete"))[0]
    return {"first draw": first, "drop to redraw": max(drops), "delete to redraw": deletion}


def main() -> None:
    options = arguments(
        __doc__, seeds=[20, 21, 22, 23, 24, 25], corpus="20newsgroups", topics=[20, 100], drags=20
    )
    table = pd.DataFrame({seed: mending(options, seed) for seed in options.seeds}).T.infer_objects()
    table.loc["mean"] = table.mean(numeric_only=True)
    report("landscape-accuracy", table.rename_axis("seed").fillna({"terms": ""}))

    model, random = load(options, options.corpus), np.random.default_rng(0)
    trials = pd.DataFrame([following(model, random) for _ in range(options.drags)])
    report("landscape-following", trials.agg(["mean", "min", "max"]).T)

    times = pd.DataFrame({topics: drawing(options, topics) for topics in options.topics}).T
    report("landscape-seconds", times.rename_axis("topics"))


if __name__ == "__main__":
    main()
