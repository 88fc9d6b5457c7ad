"""Names against WikiGold's (Balasuriya et al., 2009), and tone against the raters of Hutto and Gilbert (2014).

A name is right if it starts and ends where the annotators' does. The built-in method was revised on
WikiGold's even-numbered sentences only, so the odd ones are the fair test. VADER's authors made both
VADER and these ratings, so expect less of it on other texts.
"""

import numpy as np
import pandas as pd
from common import arguments, corpus, fitted, report, timed

import steer
from steer.analysis.english import Annotations, annotate
from steer.corpus.collection import collect
from steer.corpus.settings import TextSettings

KINDS = ["PER", "LOC", "ORG", "MISC"]


def annotated(documents: pd.DataFrame) -> Annotations:
    return annotate(collect(documents.set_index("id")[["text"]], TextSettings("en")))


def scores(found: set, wanted: set) -> dict[str, float]:
    right = len(found & wanted)
    return {
        "precision": right / len(found),
        "recall": right / len(wanted),
        "F1": 2 * right / (len(found) + len(wanted)),
    }


def main() -> None:
    data = arguments(__doc__).data
    sentences = corpus(data, "wikigold")
    result = annotated(sentences)
    print("Names by", result.method)
    found = {
        (row, start, end, KINDS[result.kinds[name]])
        for row, start, end, name, _ in result.mentions.tolist()
    }
    wanted = {(row, *entity) for row, own in enumerate(sentences["entities"]) for entity in own}
    rows = {}
    for half, name in enumerate(("even", "odd")):
        sides = [{one for one in side if one[0] % 2 == half} for side in (found, wanted)]
        rows[name, "any kind"] = scores(*({one[:3] for one in side} for side in sides))
        for kind in KINDS[:3]:
            rows[name, kind] = scores(*({one for one in side if one[3] == kind} for side in sides))
    report("names", pd.DataFrame(rows).T, 2)

    rated = corpus(data, "sentiment")
    rated = rated.assign(tone=np.nan_to_num(annotated(rated).tones.astype(float)))
    parts = {"all": rated, **dict(list(rated.groupby("source")))}
    report(
        "tone",
        pd.Series({n: part["tone"].corr(part["valence"]) for n, part in parts.items()}).to_frame(
            "Pearson"
        ),
        2,
    )
    with steer.Project.open(fitted(data, "20newsgroups"), read_only=True) as project:
        print(
            f"20 Newsgroups takes {timed(lambda: annotate(project.model.corpus.collection))[0]:.0f} s."
        )


if __name__ == "__main__":
    main()
