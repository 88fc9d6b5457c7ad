"""Static vectors, codebooks, descriptions, search by meaning, and labels."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from planted import WORDS, messages, planted, same_model, topic_of

import steer
from steer.analysis.topics.scoring import accuracy

CODEBOOK = {"Money": "getting paid back", "Post": "mail, shipping", "Access": "authentication"}


@pytest.fixture
def short(tmp_path):
    with steer.Project.create(tmp_path / "short.steer", messages(), topics=4) as project:
        yield project


def kinds(ids):
    return {name.split("-")[0] for name in ids}


def test_word_vectors_join_texts_that_share_no_word(short, tmp_path):
    labels = messages()["label"].to_numpy()
    with steer.Project.create(
        tmp_path / "p.steer", messages(), topics=4, embeddings="none"
    ) as bare:
        assert accuracy(bare.model.main_topics, labels) < 0.6
    assert accuracy(short.model.main_topics, labels) > 0.9


def test_other_languages_are_modelled_without_them(tmp_path):
    models = [
        steer.Project.create(
            tmp_path / f"{kind}.steer", messages(), topics=4, language="de", embeddings=kind
        )
        for kind in ("auto", "none")
    ]
    assert same_model(*(project.model for project in models))
    for project in models:
        project.close()


def test_the_default_needs_no_network_and_no_torch(tmp_path):
    messages().to_csv(tmp_path / "in.csv", index=False)
    code = (
        "import sys, steer\n"
        "def refuse(event, _):\n"
        "    assert event not in ('socket.connect', 'socket.getaddrinfo'), event\n"
        "sys.addaudithook(refuse)\n"
        "model = steer.Project.create('p.steer', 'in.csv', topics=4).model\n"
        "assert model.similar('rainfall', 1)[0].startswith('weather')\n"
        "assert not {'torch', 'wordllama', 'huggingface_hub'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def test_a_codebook_names_its_topics_and_others_are_discovered(tmp_path):
    with steer.Project.create(
        tmp_path / "p.steer", messages(), topics=CODEBOOK, other_topics=1
    ) as project:
        labels = project.model.labels()
    assert list(project.model.topics()["name"][:3]) == list(CODEBOOK)
    found = labels["topic"].groupby(messages()["label"].to_numpy()).agg(lambda t: t.mode()[0])
    assert found.to_dict() == {"refund": 0, "delivery": 1, "login": 2, "weather": 3}


def test_a_codebook_works_on_long_texts_and_in_any_language(tmp_path):
    codebook = {"Sport": "puck", "Courts": "jury, verdict", "Food": "yeast", "Sky": "orbit"}
    with steer.Project.create(
        tmp_path / "p.steer", planted(), topics=codebook, language="none"
    ) as project:
        names = project.model.labels()["name"]
    assert list(names[:4]) == ["Sport", "Food", "Sky", "Courts"] and set(names.value_counts()) == {
        40
    }


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"topics": {}}, "codebook is empty"),
        ({"topics": {" ": "x"}}, "no name"),
        ({"topics": {"A": "puck", "A ": "jury"}}, "twice"),
        ({"topics": {"A": 3}}, "texts for names"),
        ({"topics": 4, "other_topics": 2}, "goes with a codebook"),
        ({"topics": {"A": "puck"}, "other_topics": -1}, "0 or more"),
        ({"topics": {"A": "puck"}, "start": "random"}, "itself the start"),
        ({"topics": {"Zeta": "zamboni"}, "language": "none"}, "No word of “Zeta. zamboni”"),
    ],
)
def test_a_bad_codebook_is_refused(tmp_path, options, cause):
    with pytest.raises(steer.SteerError, match=cause):
        steer.Project.create(tmp_path / "p.steer", planted(40), **options)
    assert not list(tmp_path.glob("*.steer"))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("book.csv", 'Name,Description\nMoney,getting paid back\nPost,"mail, shipping"\n'),
        ("book.csv", "Money;getting paid back\nPost;mail, shipping\n"),
        (
            "book.tsv",
            "\ufeffcode\tdefinition\r\nMoney\tgetting paid back\r\n\r\nPost\tmail, shipping\r\n",
        ),
        (
            "book.csv",
            'Our study,,\nDefinition,Added by,Theme\ngetting\u00a0paid back,A,Money\n"mail, shipping",B,Post\n',
        ),
        ("book.txt", "Money: getting paid back\nPost: mail, shipping\n"),
    ],
)
def test_the_command_reads_a_codebook_and_writes_labels(run, tmp_path, name, content):
    source, project, out = (tmp_path / file for file in ("in.csv", "p.steer", "out.csv"))
    messages().to_csv(source, index=False)
    (tmp_path / name).write_bytes(content.encode())
    assert (
        run("fit", source, "-o", project, "--topics", tmp_path / name, "--other-topics", 2)[0] == 0
    )
    with steer.Project.open(project) as opened:
        assert opened.origin["codebook"] == {"Money": "getting paid back", "Post": "mail, shipping"}
    assert run("infer", project, source, "-o", out, "--labels")[0] == 0
    table = pd.read_csv(out, index_col="id")
    assert (
        list(table) == ["topic", "name", "confidence", "fits"]
        and table.at["delivery-0", "name"] == "Post"
    )


def test_words_that_the_corpus_lacks_count_by_their_meaning(short):
    short.apply(steer.Merge(short.model.topic_ids))
    for edit in (
        steer.CreateTopic(["rainfall", "storm"]),
        steer.CreateTopic(description="It is raining"),
    ):
        change = short.preview(edit)
        labels = change.after.labels()["topic"]
        assert change.honoured and kinds(labels.index[labels == 4]) == {"weather"}
        assert (labels[short.documents()["text"].str.contains("rain")] == 4).mean() > 0.8
    assert (
        "does not have “rainfall”, so it was counted by meaning"
        in short.preview(steer.CreateTopic(["rainfall", "storm"])).summary
    )


def test_a_word_with_no_meaning_is_passed_over_unless_it_is_all_there_is(project):
    assert (
        "“wvwrrt”, so it was passed over"
        in project.preview(steer.CreateTopic(["wvwrrt", "comet"])).summary
    )
    with pytest.raises(steer.UnknownWord):
        project.preview(steer.CreateTopic(["wvwrrt"]))


@pytest.mark.parametrize(
    ("description", "theme"), [("judges and attorneys", "law"), ("rockets", "space")]
)
def test_a_split_follows_a_description(project, ids, description, theme):
    project.apply(steer.Merge([ids["law"], ids["space"]]))
    labels = project.apply(steer.Split(ids["law"], description=description)).after.labels()["topic"]
    assert kinds(labels.index[labels == 4]) == {theme} and (labels == 4).sum() == 40


def test_search_by_meaning(short, project):
    assert kinds(short.model.similar("forgotten passphrase", 10)) == {"login"}
    assert kinds(project.model.similar("attorneys and judges")) == {"law"}
    assert project.model.similar(project.documents().at["space-7", "text"], 1) == ["space-7"]
    assert (
        project.model.similar("")
        == project.model.similar("?!")
        == project.model.similar("jury", 0)
        == []
    )
    excluded = project.apply(steer.ExcludeDocuments(["law-1"])).after.similar("jury", 1000)
    assert len(excluded) == 159 and "law-1" not in excluded


def test_labels_are_less_sure_of_a_mixed_text_and_flag_a_strange_one(project, ids):
    model = project.apply(steer.Rename(ids["law"], "Law"), steer.ExcludeDocuments(["law-1"])).after
    own = model.labels()
    assert list(own) == ["topic", "name", "confidence"] and own.index.equals(
        model.document_topics().index
    )
    assert own.loc["law-0"].tolist() == [ids["law"], "Law", pytest.approx(1, abs=0.05)]
    assert own.loc["law-1"].isna().all()
    assert own["topic"].value_counts().sort_index().tolist() == list(model.topics()["documents"])
    texts = {
        "clear": " ".join(WORDS["law"]),
        "mixed": " ".join(WORDS["law"][:6] + WORDS["space"][:6]),
        "strange": " ".join(words[5] for words in WORDS.values()) + " mortgage tulip saxophone" * 9,
        "unknown": "zamboni",
    }
    new = model.labels(pd.Series(texts))
    assert new.at["clear", "confidence"] > 0.95 > 0.85 > new.at["mixed", "confidence"]
    assert new["fits"][["clear", "strange", "unknown"]].tolist() == [True, False, False]
    assert pd.isna(new.at["unknown", "topic"]) and model.labels([]).empty


def test_a_text_gets_the_same_topics_alone_and_in_company(short):
    texts = list(messages(40, seed=3)["text"])
    together = short.model.infer(texts).to_numpy()
    np.testing.assert_array_equal(
        together[:5], [short.model.infer(t).to_numpy()[0] for t in texts[:5]]
    )
    assert topic_of(short.model, "parcel") == together[1].argmax()


def test_a_good_split_is_not_said_to_make_topics_less_clear(short):
    summary = short.apply(steer.Split(topic_of(short.model, "rain"))).summary
    assert "moved" in summary and "clear" not in summary
