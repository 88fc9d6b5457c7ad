"""One example of every edit on the planted project, with the test of whether it was obeyed."""

import pandas as pd
from planted import main_topic

import steer
from steer import edits
from steer.analysis.topics.quality import log_likelihood
from steer.model.rules import MapPosition

QUESTION = steer.Question("hockey-1", ("law-0", "space-0"))
NEW = pd.DataFrame(
    {
        "id": ["new-1", "new-2"],
        "text": ["Zamboni puck rink goalie.", "The zamboni, hockey and ice."],
    }
)


def examples(t):
    """By kind: (edits that set the scene, the edit, obeyed(model, change)). `t` is topic ids by theme."""
    hockey, law, space = t["hockey"], t["law"], t["space"]

    def top(model, topic, n):
        return model.top_words(topic, n)

    def share(model, document, topic):
        return model.document_topics().at[document, topic]

    def case(edit, obeyed, *scene):
        return scene, edit, obeyed

    stop, exclude = steer.StopWord("puck"), steer.ExcludeDocuments(["law-1"])
    return {
        "Merge": case(
            steer.Merge([hockey, law]),
            lambda m, c: (
                law not in m.topics().index
                and set(top(m, hockey, 20)) <= {*top(c.before, hockey, 20), *top(c.before, law, 20)}
            ),
        ),
        "Split": case(
            steer.Split(hockey, ["court", "judge"]),
            lambda m, c: (
                {"court", "judge"} <= set(top(m, c.new_topics[0], 20))
                and main_topic(m, "law-3") == c.new_topics[0]
            ),
            steer.Merge([hockey, law]),
        ),
        "CreateTopic": case(
            steer.CreateTopic(["comet", "crust"]),
            lambda m, c: {"comet", "crust"} <= set(top(m, c.new_topics[0], 20)),
        ),
        "DeleteTopic": case(steer.DeleteTopic(law), lambda m, c: law not in m.document_topics()),
        "Rename": case(steer.Rename(law, "Law"), lambda m, c: m.topics().at[law, "name"] == "Law"),
        "Lock": case(
            steer.Lock(law),
            lambda m, c: (
                (m.topic_words().loc[law] - c.before.topic_words().loc[law]).abs().max() < 1e-12
            ),
        ),
        "Unlock": case(steer.Unlock(law), lambda m, c: not m.state.locks, steer.Lock(law)),
        "MoveWord": case(
            steer.MoveWord("puck", hockey, law),
            lambda m, c: "puck" in top(m, law, 10) and "puck" not in top(m, hockey, 100),
        ),
        "AddWord": case(steer.AddWord("crater", law), lambda m, c: "crater" in top(m, law, 10)),
        "RemoveWord": case(
            steer.RemoveWord("hockey", hockey),
            lambda m, c: m.topic_words().at[hockey, "hockey"] == 0,
        ),
        "RankWord": case(
            steer.RankWord("hockey", hockey, 7), lambda m, c: top(m, hockey, 7)[-1] == "hockey"
        ),
        "LinkWords": case(
            steer.LinkWords(["puck", "yeast"]),
            lambda m, c: m.topic_words()[["puck", "yeast"]].idxmax().nunique() == 1,
        ),
        "SeparateWords": case(
            steer.SeparateWords("puck", "hockey"),
            lambda m, c: (
                not any({"puck", "hockey"} <= set(top(m, k, 20)) for k in m.topics().index)
            ),
        ),
        "WeightWord": case(
            steer.WeightWord("rink", 5.5), lambda m, c: top(m, hockey, 1) == ["rink"]
        ),
        "StopWord": case(
            stop, lambda m, c: "puck" not in m.topic_words() and "puck" not in m.tokens().sum()
        ),
        "StopWords": case(
            steer.StopWords(["Puck", "oven", "zamboni"]),
            lambda m, c: not {"puck", "oven"} & set(m.tokens().sum()) and "“zamboni”" in c.summary,
        ),
        "MustLink": case(
            steer.MustLink("law-1", "space-1"),
            lambda m, c: main_topic(m, "law-1") == main_topic(m, "space-1"),
        ),
        "CannotLink": case(
            steer.CannotLink("law-1", "law-2"),
            lambda m, c: main_topic(m, "law-1") != main_topic(m, "law-2"),
        ),
        "MoveDocument": case(
            steer.MoveDocument("law-1", space), lambda m, c: main_topic(m, "law-1") == space
        ),
        "LabelDocuments": case(
            steer.LabelDocuments({"law-1": space, "hockey-2": law, "law-2": law}),
            lambda m, c: (
                [main_topic(m, n) for n in ("law-1", "hockey-2", "law-2")] == [space, law, law]
            ),
        ),
        "RemoveDocument": case(
            steer.RemoveDocument("law-1", law), lambda m, c: share(m, "law-1", law) == 0
        ),
        "MovePassage": case(
            steer.MovePassage("law-1", 0, 150, space), lambda m, c: share(m, "law-1", space) > 0.35
        ),
        "Answer": case(
            steer.Answer(QUESTION, ["law-0"]),
            lambda m, c: (
                main_topic(m, "hockey-1") == main_topic(m, "law-0") != main_topic(m, "space-0")
            ),
        ),
        "AddDocuments": case(
            steer.AddDocuments(NEW),
            lambda m, c: main_topic(m, "new-1") == hockey and "zamboni" in m.tokens()["new-2"],
        ),
        "ExcludeDocuments": case(
            exclude, lambda m, c: m.document_topics().loc["law-1"].isna().all()
        ),
        "IncludeDocuments": case(
            steer.IncludeDocuments(["law-1"]), lambda m, c: main_topic(m, "law-1") == law, exclude
        ),
        "JoinWords": case(
            steer.JoinWords(["judge", "jury"]),
            lambda m, c: (
                m.tokens().sum().count("judge")
                == sum(word in ("judge", "jury") for word in c.before.tokens().sum())
            ),
        ),
        "AddPhrase": case(
            steer.AddPhrase("Court judge"),
            lambda m, c: m.topic_words()["court judge"].idxmax() == law,
        ),
        "RestoreWord": case(
            steer.RestoreWord("puck"), lambda m, c: "puck" in top(m, hockey, 5), stop
        ),
        "Lift": case(
            steer.Lift(1),
            lambda m, c: "crater" not in top(m, law, 10),
            steer.AddWord("crater", law),
        ),
        "Train": case(
            steer.Train(20),
            # These edits leave tokens astray in documents that they did not touch, until a full sweep.
            lambda m, c: log_likelihood(m) > log_likelihood(c.before) + 0.01,
            *(steer.MovePassage(f"law-{n}", 0, 90, space) for n in range(8)),
            steer.DeleteTopic(t["baking"]),
        ),
        "MoveTerm": case(
            edits.MoveTerm("referee", law), lambda m, c: m.topic_words()["referee"].idxmax() == law
        ),
        "RelateTerms": case(
            edits.RelateTerms("oven", "puck", 0.2), lambda m, c: "oven" in top(m, hockey, 30)
        ),
        "ResizeTerm": case(
            edits.ResizeTerm("launch", 5),
            lambda m, c: (
                m.topic_words().at[space, "launch"]
                > 1.3 * c.before.topic_words().at[space, "launch"]
            ),
        ),
        "PinTerm": case(
            edits.PinTerm("flour", x=0.25, y=0.75),
            lambda m, c: (
                m.state.rules_of(MapPosition) == [MapPosition("flour", 0.25, 0.75, edit=1)]
            ),
        ),
        "PromoteSubtopic": case(
            edits.PromoteSubtopic(f"{hockey}.1", 2),
            lambda m, c: (
                {main_topic(m, "law-3"), main_topic(m, "hockey-3")} == {hockey, *c.new_topics}
            ),
            steer.Merge([hockey, law]),
        ),
        "Refit": case(
            steer.Refit(3, seed=1), lambda m, c: list(m.topics().index) == c.new_topics == [4, 5, 6]
        ),
    }


KINDS = list(examples({"hockey": 0, "law": 1, "space": 2, "baking": 3}))
