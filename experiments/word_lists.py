"""Growing lists of chemicals and of diseases from ten seeds, on the sentences of BC5CDR (Li et al., 2016).

Seeds are drawn at random from each kind's hundred commonest names, afresh for each trial, and each list
is grown alone. A found word or phrase is right if most of its uses are annotated as exactly that kind of
name; the lenient figure counts any that is so annotated at least once.
"""

from collections import Counter

import numpy as np
import pandas as pd
from common import arguments, corpus, fitted, report, timed

import steer
from steer.analysis.words import Wanted, grow
from steer.analysis.words.patterns import places_of


def main() -> None:
    options = arguments(__doc__, trials=10)
    with steer.Project.open(fitted(options.data, "bc5cdr", 20), read_only=True) as project:
        model, collection = project.model, project.model.corpus.collection
    written: dict[str, Counter] = {"Chemical": Counter(), "Disease": Counter()}
    for text, entities in corpus(options.data, "bc5cdr")[["text", "entities"]].to_numpy():
        for start, end, kind in entities:
            written[kind][text[start:end].lower()] += 1
    names = {kind: Counter() for kind in written}
    for kind, found in written.items():
        for name, count in found.items():
            names[kind][" ".join(collection.split(name))] += count

    def uses(name: str) -> int:
        return len(places_of(collection, [collection.term_index[t] for t in name.split()]))

    rows = []
    for kind, known in names.items():
        for trial in range(options.trials):
            common = [name for name, _ in known.most_common(100)]
            wanted = {kind: Wanted(np.random.default_rng(trial).choice(common, 10, False).tolist())}
            for evidence in ("both", "patterns", "meaning"):
                seconds, grown = timed(lambda: grow(model, wanted, 50, evidence)[kind].words.index)
                strict = sum(2 * known[name] > uses(name) for name in grown) / 50
                lenient = sum(name in known for name in grown) / 50
                rows.append((kind, evidence, strict, lenient, seconds))
                if trial == 0 and evidence == "both":
                    print(kind, ", ".join(name + "*" * (name not in known) for name in grown))
    table = pd.DataFrame(rows, columns=["kind", "evidence", "right", "lenient", "seconds"])
    summary = {"right": ["mean", "min"], "lenient": ["mean", "min"], "seconds": "median"}
    report("word lists", table.groupby(["kind", "evidence"]).agg(summary), 2)


if __name__ == "__main__":
    main()
