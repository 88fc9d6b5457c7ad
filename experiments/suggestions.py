"""Do the top ten suggestions improve a model, beside ten random edits?

The ten are those listed for the first model, accepted in order; one that no longer applies is passed
over. Labels are used only to score, on documents that the model had words for at the start.
"""

import numpy as np
import pandas as pd
from common import arguments, corpus, fitted, report
from simulated_user import KINDS, Tables, User

import steer
from steer.analysis.agreement import agreement
from steer.edits.update import update
from steer.teach.suggestions import suggest


def main() -> None:
    options = arguments(
        __doc__,
        settings=["20newsgroups:20", "bbc:5", "bbc:10", "comp5:5"],
        starts=["clusters", "random"],
        seeds=2,
    )
    rows = []
    for setting, start, seed in pd.MultiIndex.from_product(
        [options.settings, options.starts, range(options.seeds)]
    ):
        name, topics = setting.split(":")
        labels = corpus(options.data, name).set_index("id")["label"]
        with steer.Project.open(
            fitted(options.data, name, int(topics), seed, start=start), read_only=True
        ) as project:
            first = advised = shaken = project.model
        accepted, waiting = 0, list(suggest(first))
        while waiting and accepted < 10:
            try:
                advised, accepted = update(advised, waiting.pop(0).edits).after, accepted + 1
            except steer.SteerError:
                continue
        user = User(labels, seed, sensible=False)
        for kind in user.random.choice(KINDS, 10, replace=False):
            shaken = update(shaken, [user.edit(kind, Tables(shaken))]).after
        scored = np.flatnonzero(first.corpus.lengths)
        for arm, model in (("first", first), ("suggested", advised), ("random", shaken)):
            scores = agreement(model.main_topics[scored], labels.to_numpy()[scored])
            rows.append(
                {
                    "setting": setting,
                    "start": start,
                    "arm": arm,
                    "coherence": model.coherences.mean(),
                    **scores,
                }
            )
    table = pd.DataFrame(rows).pivot_table(
        ["coherence", "nmi", "purity", "accuracy"], ["start", "setting"], "arm", sort=False
    )
    table.loc[("mean", ""), :] = table.mean()
    report("suggestions", table)


if __name__ == "__main__":
    main()
