"""What edits teach the prior, judged on texts that the project never saw."""

import numpy as np
import pandas as pd
import pytest
from planted import WORDS, agreement_with_infer, main_topic, planted, topic_of

import steer
from steer.analysis.topics.scoring import accuracy
from steer.edits import MoveTerm
from steer.experiment.oracle import truthful

NEW = planted(80, seed=9).set_index("id")


def homes(model):
    """By theme: the topics that `infer` gives to new texts."""
    found = model.infer(NEW["text"]).idxmax(axis=1)
    return {theme: set(topics) for theme, topics in found.groupby(NEW["label"])}


def answer(project, times, column="label"):
    labels, changes = project.documents()[column], []
    for _ in range(times):
        question = project.ask()
        changes.append(project.apply(steer.Answer(question, truthful(question, labels, None))))
    return changes


def made_up(random, vocabulary, count):
    return " ".join(random.choice(vocabulary, count))


@pytest.fixture
def nested(tmp_path):
    """Nine topics for nine subjects, of a person who thinks in three classes of three."""
    random, rows = np.random.default_rng(0), []
    for group, subject, _ in np.ndindex(3, 3, 20):
        broad = [f"broad{'abc'[group]}{letter}" for letter in "abcdefghijklmno"]
        fine = [f"fine{'abc'[group]}{'abc'[subject]}{letter}" for letter in "abcdefghijklmno"]
        text = f"{made_up(random, broad, 15)} {made_up(random, fine, 25)}"
        rows.append({"text": text, "label": f"class {group}"})
    with steer.Project.create(
        tmp_path / "nested.steer", pd.DataFrame(rows), topics=9, language="none"
    ) as made:
        yield made


def test_answers_reach_new_texts(tmp_path):
    """The person sorts by a second, fainter trait of the texts, which the first fit passes over."""
    random, moods = (
        np.random.default_rng(0),
        {"glad": "joy cheer smile", "sad": "grief tears gloom"},
    )

    def texts(count):
        for n in range(count):
            theme, mood = ("law", "space")[n % 2], list(moods)[n // 2 % 2]
            words = made_up(random, WORDS[theme], 7), made_up(random, moods[mood].split(), 2)
            yield {"text": " ".join(words), "label": mood}

    own, new = pd.DataFrame(texts(200)), pd.DataFrame(texts(100))
    with steer.Project.create(tmp_path / "p.steer", own, topics=2, language="none") as project:
        before = project.model
        answer(project, 40)
        scores = [
            accuracy(model.labels(new["text"])["topic"].to_numpy(int), new["label"].to_numpy())
            for model in (before, project.model)
        ]
    assert scores[0] < 0.6 and scores[1] > 0.9


def test_answers_that_tick_several_topics_drain_none_and_offer_the_merge(nested):
    sizes, changes = nested.model.topics()["documents"], answer(nested, 30)
    assert list(sizes) == [20] * 9 and nested.model.topics()["documents"].equals(sizes)
    assert agreement_with_infer(nested.model) == 1
    assert all(change.honoured for change in changes)
    twins = next(change.twins[0] for change in changes if change.twins)
    labels = nested.documents()["label"]
    assert len(twins) > 1 and labels[np.isin(nested.model.main_topics, twins)].nunique() == 1


def test_an_answer_does_not_undo_what_was_placed_by_hand(project, ids):
    project.apply(
        steer.MoveDocument("law-1", ids["space"]),
        steer.MoveDocument("law-2", ids["law"]),
        steer.MustLink("hockey-1", "baking-1"),
    )
    clashing = [
        steer.Answer(steer.Question("law-1", ["law-2", "space-0"]), ["law-2"]),
        steer.Answer(steer.Question("hockey-1", ["baking-1"]), []),
    ]
    for edit in clashing:
        change = project.apply(edit)
        assert not change.honoured and "by hand" in change.summary
    answer(project, 15)
    model = project.model
    assert main_topic(model, "law-1") == ids["space"] and main_topic(model, "law-2") == ids["law"]
    assert main_topic(model, "hockey-1") == main_topic(model, "baking-1")


def test_a_move_that_upsets_an_earlier_one_leaves_nothing_for_a_later_edit_to_mend(demo_file):
    with steer.Project.open(demo_file) as project:
        model = project.model
        vectors = model.state.space.vectors.astype(float)
        alike = np.argsort(-vectors @ vectors[0])[:6]
        others = [topic for topic in model.by_size if topic not in model.main_topics[alike]]
        for place, row in enumerate(alike):
            moved = project.apply(
                steer.MoveDocument(model.corpus.ids[row], others[place % 2])
            ).after
            word = moved.top_words(others[-1], 400)[-1]
            later = project.preview(steer.RemoveWord(word, others[-1])).after
            assert later.state.prior.documents == moved.state.prior.documents
            assert list(later.main_topics[alike]) == list(moved.main_topics[alike])


@pytest.mark.parametrize("spread", [True, False])
def test_a_moved_document_teaches_its_text_unless_told_not_to(project, ids, spread):
    model = project.apply(steer.MoveDocument("law-1", ids["space"], spread=spread)).after
    inferred = model.infer(project.documents().at["law-1", "text"]).idxmax(axis=1)[0]
    assert inferred == ids["space" if spread else "law"]
    assert homes(project.apply(steer.Lift(1)).after)["law"] == {ids["law"]}


@pytest.mark.parametrize("on_the_map", [True, False])
def test_a_moved_word_takes_its_subject_along_also_in_texts_that_lack_it(project, ids, on_the_map):
    project.apply(steer.Merge([ids["hockey"], ids["baking"]]))
    edit = (
        MoveTerm("oven", ids["law"])
        if on_the_map
        else steer.MoveWord("oven", ids["hockey"], ids["law"])
    )
    model = project.apply(edit).after
    assert homes(model) == {
        theme: {topic} for theme, topic in {**ids, "baking": ids["law"]}.items()
    }
    assert model.infer("flour dough yeast butter").idxmax(axis=1)[0] == ids["law"]
    assert homes(project.apply(steer.Lift(2)).after)["baking"] == {ids["hockey"]}


def test_moving_a_word_that_is_typical_of_its_topic_does_not_empty_it(project, ids):
    change = project.apply(steer.MoveWord("puck", ids["hockey"], ids["law"]))
    assert change.moved == 0 and homes(change.after)["hockey"] == {ids["hockey"]}


def test_a_split_shares_out_just_its_own_texts(project, ids):
    project.apply(steer.Merge([ids["law"], ids["space"]]))
    found = homes(project.apply(steer.Split(ids["law"]), steer.Split(ids["hockey"], parts=3)).after)
    assert found["law"] | found["space"] == {ids["law"], 4} and found["law"] != found["space"]
    assert found["hockey"] <= {ids["hockey"], 5, 6} and found["baking"] == {ids["baking"]}


def test_a_later_topic_that_shares_a_seed_takes_its_own_documents(tmp_path):
    random = np.random.default_rng(1)
    flying = ["bat", "cave", "wings", "moth", "dusk", "roost", "echo", "colony", "fur"]
    rows = {f"animal{n}": made_up(random, flying, 20) for n in range(24)}
    rows |= {
        f"{theme}{n}": made_up(random, WORDS[theme], 20)
        for theme in ("law", "baking")
        for n in range(40)
    }
    for n in range(
        6
    ):  # the sport is a small part of documents that are mostly about something else
        filler = made_up(random, WORDS[("law", "baking")[n % 2]], 20)
        rows[f"sport{n}"] = (
            f"{made_up(random, ['umpire', 'bowler', 'pitch'], 4)} {filler} {('wicket', 'innings')[n % 2]}"
        )
    frame = pd.DataFrame({"id": list(rows), "text": list(rows.values())})
    with steer.Project.create(tmp_path / "p.steer", frame, topics=2) as project:
        project.apply(steer.CreateTopic(["bat", "cave", "wings"]))
        change = project.apply(steer.CreateTopic(["bat", "wicket", "innings"]))
    found = change.after.labels()["topic"]
    assert change.honoured and list(found.index[found == 2]) == [f"animal{n}" for n in range(24)]
    assert list(found.index[found == 3]) == [f"sport{n}" for n in range(6)]


def test_a_seeded_topic_keeps_its_subject_through_training(tmp_path):
    frame, random = planted(120), np.random.default_rng(2)
    frame = frame[frame["label"] != "law"].reset_index(drop=True)
    # Twenty-four documents share a tail on law, and only a quarter of those also speak of glaciers.
    frame.loc[:23, "text"] += [" " + made_up(random, WORDS["law"], 30) for _ in range(24)]
    frame.loc[:5, "text"] += " glacier moraine" * 4
    with steer.Project.create(tmp_path / "p.steer", frame, topics=3, language="none") as project:
        for edit in (steer.CreateTopic(["glacier", "moraine"]), steer.Train(100)):
            found = project.apply(edit).after.labels()["topic"]
            taken = set(found.index[found == 3])
            assert taken >= set(frame["id"][:6]) and len(taken) <= 7


def test_a_topic_lists_only_words_that_it_has(tmp_path):
    texts = ["oak ash elm yew fir", "cod eel pike carp bass", "violin viola"] * 6
    with steer.Project.create(
        tmp_path / "p.steer", pd.DataFrame({"text": texts}), topics=3
    ) as project:
        model, topic = project.model, topic_of(project.model, "violin")
        assert (
            sorted(model.top_words(topic))
            == sorted(model.topics().at[topic, "words"])
            == ["viola", "violin"]
        )
        assert (
            sorted(model.name(topic).split(", ")) == ["viola", "violin"]
            and len(model.top_words(topic, 500)) == 2
        )


@pytest.mark.parametrize(
    "make", [lambda t: steer.AddWord("crater", t), lambda t: steer.RankWord("crater", t, 2)]
)
def test_a_raised_word_brings_tokens_and_keeps_some(project, ids, make):
    word, column = project.model.corpus.word_index["crater"], project.model.column(ids["law"])
    assert project.model.state.word_counts[word, column] == 0
    for edit in (make(ids["law"]), steer.Train(30)):
        assert project.apply(edit).after.state.word_counts[word, column] > 0


def test_added_documents_get_the_topics_that_infer_gave_them(project, ids):
    project.apply(
        steer.Merge([ids["hockey"], ids["baking"]]),
        steer.MoveWord("oven", ids["hockey"], ids["law"]),
    )
    expected = project.model.infer(NEW["text"]).idxmax(axis=1)
    model = project.apply(steer.AddDocuments(NEW.rename(index="new {}".format)[["text"]])).after
    assert list(model.labels()["topic"][160:]) == list(expected)


def test_documents_on_a_new_subject_can_be_given_a_topic(project):
    random, music = (
        np.random.default_rng(0),
        ["violin", "cello", "sonata", "oboe", "choir", "tempo"],
    )
    new = pd.DataFrame(
        {
            "id": [f"m{n}" for n in range(20)],
            "text": [made_up(random, music, 12) for _ in range(20)],
        }
    )
    project.apply(steer.AddDocuments(new))
    model = project.apply(steer.CreateTopic(["violin"])).after
    assert (
        model.topics().at[4, "documents"] == 20 and model.infer("oboe choir").idxmax(axis=1)[0] == 4
    )


def test_plain_lda_stays_plain_until_an_edit_teaches_it(tmp_path):
    with steer.Project.create(tmp_path / "p.steer", planted(), topics=4, start="random") as project:
        published = steer.MustLink("law-0", "law-1", method="clda")
        model = project.apply(steer.Train(5), published, steer.Rename(0, "First")).after
        assert not model.state.learns
        change = project.apply(steer.AddWord("crater", topic_of(model, "rocket")))
        assert (
            change.after.state.learns
            and change.moved == 0
            and "learns from every edit" in change.summary
        )


def test_a_merged_topic_does_not_hold_up_a_word_that_was_then_given_less_weight(demo_file):
    with steer.Project.open(demo_file) as project:
        a, b = project.model.by_size[:2]
        merged = project.apply(steer.Merge([a, b])).after
        (topic,) = {a, b} & set(merged.topic_ids)
        word, *others = merged.top_words(topic, 20)
        before = project.apply(steer.StopWords(others)).after.topic_words()
        after = project.apply(steer.WeightWord(word, 0.02)).after.topic_words()
    assert after.at[topic, word] < 0.03 * before.at[topic, word]
