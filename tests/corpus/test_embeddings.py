"""A person's own embeddings."""

import pickle
import sys

import numpy as np
import pandas as pd
import pytest
from planted import ERRANDS, messages, same_model

import steer
from steer.analysis.topics.scoring import accuracy
from steer.edits.script import read_script

MESSAGES, NEW = messages(), messages(20, seed=4).assign(id=lambda frame: "new-" + frame["id"])


def embed(texts):
    """Knows what each message is about, as no count of its words does."""
    hits = [
        [any(w in text for w in words.split("|")) for words in ERRANDS.values()] for text in texts
    ]
    return np.array(
        [[*hit, len(text) / 100, 1] for hit, text in zip(hits, texts, strict=True)], float
    )


def create(folder, embeddings, name="p"):
    return steer.Project.create(
        folder / f"{name}.steer", MESSAGES, topics=4, language="none", embeddings=embeddings
    )


def right(model, frame=MESSAGES, **options):
    found = model.infer(frame["text"], **options).idxmax(axis=1)
    return accuracy(found.to_numpy(), frame["label"].to_numpy())


def test_every_form_gives_the_same_model(tmp_path):
    vectors = embed(MESSAGES["text"])
    np.save(tmp_path / "v.npy", vectors)
    pd.DataFrame({"id": MESSAGES["id"], "v": list(vectors)})[::-1].to_parquet(
        tmp_path / "lists.parquet"
    )
    pd.DataFrame(vectors).add_prefix("d").to_parquet(tmp_path / "wide.parquet")
    with create(tmp_path, embed) as first:
        assert right(first.model, NEW) == 1
    forms = [
        vectors,
        vectors.tolist(),
        tmp_path / "v.npy",
        str(tmp_path / "lists.parquet"),
        tmp_path / "wide.parquet",
    ]
    for number, form in enumerate(forms):
        with create(tmp_path, form, number) as project:
            assert same_model(project.model, first.model)


def test_a_reopened_project_works_and_says_how_to_embed_new_texts(tmp_path):
    with create(tmp_path, embed) as made:
        model = made.apply(steer.MoveDocument("login-1", 0)).after
    with steer.Project.open(made.path) as project:
        assert same_model(project.model, model) and project.model.similar("parcel", 1)[
            0
        ].startswith("delivery")
        assert project.preview(steer.Split(1), steer.Train(2), steer.Refit(3)).honoured
        for needs in (
            lambda: project.model.infer(["rain"]),
            lambda: project.apply(steer.AddDocuments(NEW)),
        ):
            with pytest.raises(steer.SteerError, match="Give embeddings="):
                needs()
        expected = model.infer(NEW["text"])
        assert project.model.infer(NEW["text"], embeddings=embed(NEW["text"])).equals(expected)
        with pytest.raises(steer.SteerError, match="have 3 dimensions, and the project's have 6"):
            project.model.infer(["rain"], embeddings=np.ones((1, 3)))
    with steer.Project.open(made.path, embeddings=embed) as project:
        assert project.model.infer(NEW["text"]).equals(expected)
    transformer = pickle.loads(pickle.dumps(steer.TopicTransformer(made.path, embeddings="none")))
    np.testing.assert_array_equal(
        transformer.set_params(embeddings=embed).transform(NEW["text"]), expected
    )


def test_added_documents_replay_without_the_function(tmp_path):
    with create(tmp_path, embed) as project:
        model, script = project.apply(steer.AddDocuments(NEW)).after, project.script()
    assert accuracy(model.main_topics[-20:], NEW["label"].to_numpy()) == 1
    with create(tmp_path, embed(MESSAGES["text"]), "replay") as replay:
        assert same_model(replay.apply(*read_script(script)[0][1]).after, model)
    with steer.Project.open(replay.path) as reopened:
        assert same_model(reopened.model, model)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (np.ones((239, 4)), r"shape \(239, 4\), and there are 240 documents"),
        (np.ones(240), r"shape \(240,\)"),
        (np.ones((240, 1)), "2 to 8,192 dimensions"),
        (
            np.where(np.arange(960).reshape(240, 4) == 21, np.nan, 1),
            "NaN .* 1 row, first for document number 6",
        ),
        (np.full((240, 4), 1e300), "infinity"),
        ([[1, 2]] * 239 + [[1]], "all of one length"),
        (lambda texts: np.ones((3, 4)), "shape"),
        (
            pd.DataFrame({"id": ["refund-0"], "a": [1.0], "b": [2.0]}),
            "no row with the id “delivery-0”",
        ),
        ("missing.npy", "Cannot read embeddings"),
        (None, "shape"),
    ],
)
def test_bad_embeddings_are_refused(tmp_path, bad, cause):
    with pytest.raises(steer.SteerError, match=cause):
        create(tmp_path, bad)
    assert not list(tmp_path.glob("*.steer"))


def test_a_pickled_array_is_never_loaded(tmp_path):
    np.save(tmp_path / "v.npy", np.array([{"a": 1}] * 240), allow_pickle=True)
    with pytest.raises(steer.SteerError, match="Cannot read embeddings"):
        create(tmp_path, tmp_path / "v.npy")


def test_a_project_without_them_takes_none(project):
    with pytest.raises(steer.SteerError, match="made without embeddings of your own"):
        project.model.infer(["puck"], embeddings=np.ones((1, 4)))


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "sentence_transformers", None)
    with pytest.raises(steer.SteerError, match=r"\[embeddings\]"):
        create(tmp_path, "some/model")


@pytest.fixture
def model2vec_folder(tmp_path):
    """A real model2vec model, made of the static vectors that steer installs."""
    model2vec = pytest.importorskip("model2vec")
    from tokenizers import Tokenizer

    from steer.corpus import static

    cutter = Tokenizer.from_file(str(static.data_folder() / static.PIECES))
    model = model2vec.StaticModel(
        static._files()[1][:, :64].copy(), cutter, {"model_type": "model2vec"}
    )
    model.save_pretrained(tmp_path / "static")
    return tmp_path / "static"


@pytest.fixture
def minilm():
    pytest.importorskip("sentence_transformers")
    return "sentence-transformers/all-MiniLM-L6-v2"


@pytest.mark.parametrize("kind", ["model2vec_folder", "minilm"])
def test_the_command_uses_a_real_model(kind, request, run, tmp_path):
    name, path, out = request.getfixturevalue(kind), tmp_path / "p.steer", tmp_path / "out.parquet"
    MESSAGES.to_csv(tmp_path / "in.csv", index=False)
    NEW.to_parquet(tmp_path / "new.parquet")
    assert run("fit", tmp_path / "in.csv", "-o", path, "--topics", 4, "--embeddings", name)[0] == 0
    code, _, errors = run("infer", path, tmp_path / "new.parquet", "-o", out)
    assert code == 2 and f"--embeddings {name}" in errors
    assert run("infer", path, tmp_path / "new.parquet", "-o", out, "--embeddings", name)[0] == 0
    assert (
        accuracy(pd.read_parquet(out)["main_topic"].to_numpy(int), NEW["label"].to_numpy()) >= 0.75
    )
