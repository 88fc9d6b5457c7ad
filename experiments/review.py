"""What does reviewing teach? Accuracy on new texts, beside controls.

The person knows the labels of the project's documents, and takes each class to be the topic that the
first fit's best one-to-one match gives it.

grids      Five grids of twenty documents are confirmed or corrected, as chosen by steer or at random.
followers  Forty questions are answered. After each, the person reads the ten least sure documents
           that followed, and sends back those that were right before. The control reads none.
"""

from pathlib import Path

import numpy as np
from common import LABELLED, arguments, divided, edited, over_corpora, report

import steer
from steer.experiment import truthful
from steer.teach import ask, doubtful_batch


def measure(data: Path, name: str, seed: int) -> dict:
    parts, random = divided(data, name, seed), np.random.default_rng(seed)
    homes = parts.labels.map(parts.topic_of_class(parts.model)).dropna().astype(int)
    homes = homes[parts.model.labels()["topic"].notna()]
    found = {"the first fit": parts.accuracy(parts.model)}
    for arm in ("random", "chosen"):
        model = parts.model
        for _ in range(5):
            shown = (
                doubtful_batch(model).index if arm == "chosen" else random.choice(homes.index, 20)
            )
            model = edited(model, steer.LabelDocuments(homes[homes.index.isin(shown)])).after
        found[f"five {arm} grids"] = parts.accuracy(model)
    for arm in ("unread", "reviewed"):
        model, sent = parts.model, 0
        for _ in range(40):
            question = ask(model)
            change = edited(model, steer.Answer(question, truthful(question, parts.labels, random)))
            model = change.after
            if arm == "reviewed":
                read = change.documents().query("confidence < 1").head(10)["before"]
                if len(wrong := read[read == homes.reindex(read.index)]):
                    model, sent = (
                        edited(model, steer.LabelDocuments(wrong)).after,
                        sent + len(wrong),
                    )
        found[f"40 answers, followers {arm}"] = parts.accuracy(model)
    return found | {"documents sent back": sent}


def main() -> None:
    table = over_corpora(measure, arguments(__doc__, corpora=LABELLED, seeds=3))
    report("review", table.assign(mean=table.mean(axis=1)))


if __name__ == "__main__":
    main()
