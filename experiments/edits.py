"""Are edits obeyed, local and instant?

On each corpus a sensible and a random user each make rounds of one edit of every kind, one on top of
another, and then train for 200 sweeps. A tenth of the documents is held out. With --peer 0 the
tomotopy refit, which the times are measured against, is left out.

Priors enforce most of what "obeyed" tests, so the same tests are also run on the token counts alone.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, corpus, report, timed
from mixtures import completion_likelihood
from peers import tomotopy_model
from simulated_user import KINDS, Tables, User, disturbance, named_topics, obeyed

import steer
from steer.edits.warming import warm_up


def sitting(project: steer.Project, user: User, rounds: int) -> pd.DataFrame:
    rows, made, after = [], [], Tables(project.model)
    for kind in (kind for _ in range(rounds) for kind in user.random.permutation(KINDS)):
        before, edit = after, user.edit(kind, after)
        seconds, change = timed(lambda: project.apply(edit))
        after = Tables(change.after)
        instability, strays = disturbance(
            named_topics(edit, change.new_topics, before, after), before, after
        )
        rows.append(
            {
                "kind": kind,
                "seconds": seconds,
                "instability": instability,
                "strays": strays,
                "obeyed": obeyed(edit, change.new_topics, before, after),
                "in the counts": obeyed(
                    edit,
                    change.new_topics,
                    *(Tables(m, counts=True) for m in (change.before, change.after)),
                ),
            }
        )
        made.append(
            (
                edit,
                before if isinstance(edit, steer.Merge | steer.WeightWord) else None,
                change.new_topics,
                change.after.state.edits_made,
                _rules(change.after, change.after.state.edits_made),
            )
        )
    trained, last = Tables(project.preview(steer.Train(200)).after), project.model
    for row, (edit, parents, new_topics, number, rules) in zip(rows, made, strict=True):
        # An edit stands if steer has reported none of its rules as overridden, and none was merged away.
        stands = bool(rules) and rules <= _rules(last, number)
        words = {getattr(edit, name) for name in ("word", "a", "b") if hasattr(edit, name)}
        if stands and (
            isinstance(edit, steer.StopWord) or not words & last.corpus.curation.stopped
        ):
            row["after training"] = obeyed(edit, new_topics, parents, trained)
    return pd.DataFrame(rows).astype(
        {"obeyed": float, "in the counts": float, "after training": float}
    )


def _rules(model: steer.Model, number: int) -> set:
    return {rule for rule in model.state.rules.values() if rule.edit == number}


def merge_then_split(project: steer.Project, pairs: int) -> list[float]:
    """For pairs of the more coherent topics: the share of their documents that end up apart again."""
    topics, main = project.model.topics(), Tables(project.model).main
    clear = (
        topics[main.value_counts().reindex(topics.index) >= 50]
        .nlargest(max(len(topics) // 2, 3), "quality")
        .index
    )
    random, shares = np.random.default_rng(0), []
    for _ in range(pairs):
        a, b = random.choice(clear, 2, replace=False).tolist()
        change = project.preview(steer.Merge([a, b]), steer.Split(a))
        theirs = main[main.isin([a, b])]
        now = Tables(change.after).main[theirs.index]
        shares.append(
            max(
                (now == theirs.map(dict(zip((a, b), order, strict=True)))).mean()
                for order in ((a, *change.new_topics), (*change.new_topics, a))
            )
        )
    return shares


def main() -> None:
    options = arguments(
        __doc__, settings=["20newsgroups:20", "20newsgroups:50", "bbc:10"], rounds=7, peer=1
    )
    warm_up()
    everything, summary = [], {}
    for setting in options.settings:
        name, topics = setting.split(":")
        documents = corpus(options.data, name).set_index("id")
        aside = documents["text"].iloc[::10]
        with (
            tempfile.TemporaryDirectory() as folder,
            steer.Project.create(
                Path(folder, "p.steer"), documents.drop(aside.index)[["text"]], topics=int(topics)
            ) as project,
        ):
            first, apart, sittings = project.model, merge_then_split(project, 10), []
            for sensible in (False, True):
                project.checkout(0)
                sittings.append(
                    sitting(
                        project, User(documents["label"], 1, sensible=sensible), options.rounds
                    ).assign(sensible=sensible)
                )
            words = project.model.topic_words().columns
            likelihoods = [
                completion_likelihood(model, aside.tolist(), words)
                for model in (first, project.model)
            ]
        table = pd.concat(sittings).assign(setting=setting)
        refit = np.nan
        if options.peer:
            peer = tomotopy_model(first.tokens(), int(topics))
            refit = timed(lambda: peer.train(500, workers=2))[0]
        summary[setting] = {
            "edits": len(table),
            **table[["obeyed", "in the counts", "after training", "instability", "strays"]].mean(),
            "worst kind obeyed": table.groupby("kind")["obeyed"].mean().min(),
            "median seconds": table["seconds"].median(),
            "tomotopy seconds": refit,
            "refit / median": refit / table["seconds"].median(),
            "refit / 95th percentile": refit / table["seconds"].quantile(0.95),
            "apart again": np.mean(apart),
            "apart again, worst": min(apart),
            "held-out loss": likelihoods[1] / likelihoods[0] - 1,
        }
        everything.append(table)
        report("edits", pd.DataFrame(summary), 4)
    report(
        "edits-by-kind",
        pd.concat(everything).drop(columns=["setting", "sensible"]).groupby("kind").mean(),
        4,
    )


if __name__ == "__main__":
    main()
