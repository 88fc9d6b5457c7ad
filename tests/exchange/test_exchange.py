import csv
import gzip
import json
import pickle
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from planted import WORDS, planted
from selectolax.lexbor import LexborHTMLParser

import steer
from steer.exchange import excel
from steer.exchange.tables import write_table
from steer.importing import import_model
from steer.project import export

IDS = ["007", "NA", "123456789012345678", "-5", "1e5", "é"]
RISKY = ["=1+1", "+SUM(A1)", "@cmd", " -2+3", "<r>x</r>", "two\r\nlines"]


def read_back(path, **options):
    texts = {"dtype": str, "keep_default_na": False}
    if path.suffix == ".xlsx":
        return pd.read_excel(path, engine="calamine", **texts, **options)
    if path.suffix == ".jsonl":
        return pd.DataFrame(map(json.loads, path.read_text("utf-8").splitlines()))
    if path.suffix == ".parquet":
        return pd.read_parquet(path)
    return pd.read_csv(path, sep="\t" if path.suffix == ".tsv" else ",", **texts)


@pytest.mark.parametrize("ending", [".csv", ".tsv", ".xlsx", ".parquet", ".jsonl"])
def test_ids_survive_and_formulas_stay_text(tmp_path, ending):
    frame = pd.DataFrame({"=heading": RISKY, "big": 10**17 + 1}, pd.Index(IDS, name="id"))
    notes = write_table(frame, tmp_path / f"table{ending}")
    back = read_back(tmp_path / f"table{ending}")
    mark = "'" if ending in (".csv", ".tsv") else ""
    assert list(back["id"]) == IDS
    assert list(back[f"{mark}=heading"]) == [mark + text for text in RISKY[:4]] + RISKY[4:]
    assert int(back["big"][0]) == 10**17 + 1
    assert ["5 cells" in note for note in notes] == [True] * len(mark)


def test_excel_limits_are_reported_and_nothing_is_cut(tmp_path, monkeypatch):
    frame = pd.DataFrame({"text": ["short", "ab" * 40_000, "😀" * 20_000, None]})
    (note,) = write_table(frame, tmp_path / "long.xlsx")
    cells = read_back(tmp_path / "long.xlsx").filter(like="text")
    assert "2 longer values" in note
    assert ["".join(row) for row in cells.to_numpy()] == list(frame["text"].fillna(""))
    assert max(len(cell.encode("utf-16-le")) // 2 for cell in cells.to_numpy().flat) == 32_767
    monkeypatch.setattr(excel, "MOST_ROWS", 4)
    with pytest.raises(steer.SteerError, match=r"5 rows.*CSV or Parquet"):
        write_table(frame, tmp_path / "tall.xlsx")
    assert [path.name for path in tmp_path.iterdir()] == ["long.xlsx"]


@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".parquet"])
def test_every_document_is_exported_with_its_status_and_shares(project, run, tmp_path, ending):
    extra = pd.DataFrame({"id": ["007"], "text": [""], "topic_0": ["mine"]})
    project.apply(steer.AddDocuments(extra), steer.ExcludeDocuments(["law-1"], reason="draft"))
    assert run("export", project.path, "-o", tmp_path / f"out{ending}")[0] == 0
    table = read_back(tmp_path / f"out{ending}").set_index("id")
    assert list(table.index) == list(project.documents().index)
    assert list(table.loc["law-1", ["label", "status", "reason_excluded"]]) == [
        "law",
        "excluded",
        "draft",
    ]
    assert list(table.loc["007", ["status", "topic_0 (2)"]]) == ["empty", "mine"]
    shares = table[[f"topic_{topic}" for topic in range(4)]].apply(pd.to_numeric)
    np.testing.assert_allclose(shares, project.model.document_topics(), rtol=1e-12)


def test_a_folder_gets_everything_and_is_not_overwritten(project, run, tmp_path):
    project.apply(steer.ExcludeDocuments(["law-1"]), steer.Rename(0, "A <b> & c"))
    project.saved.put("sets", "Mine", {"kind": "words", "items": ["puck"], "colour": "#000"})
    out, model = tmp_path / "out", project.model
    export(project, out)
    topics = read_back(out / "topics.csv")
    assert (topics["name"][0], topics["words"][1]) == ("A <b> & c", ", ".join(model.top_words(1)))
    np.testing.assert_allclose(pd.read_csv(out / "words.csv", index_col=0).T, model.topic_words())
    curated = read_back(out / "corpus.jsonl").set_index("id")["tokens"].str.split()
    assert curated.to_dict() == model.tokens().drop("law-1").to_dict()
    assert read_back(out / "sets.csv").to_numpy().tolist() == [["Mine", "words", "puck"]]
    assert (out / "edits.jsonl").read_text("utf-8") == project.script()
    chart = ElementTree.parse(out / "charts" / "topic-sizes.svg")
    assert "0 A <b> & c" in list(chart.getroot().itertext())
    inputs = json.loads((out / "ldavis.json").read_text())
    np.testing.assert_allclose(inputs["doc_topic_dists"], model.document_topics().dropna())
    assert (
        sum(inputs["doc_lengths"])
        == sum(inputs["term_frequency"])
        == model.tokens().str.len().sum()
    )
    code, _, error = run("export", project.path, "-o", out)
    assert (code, "--overwrite" in error) == (2, True)
    export(project, tmp_path / "out.zip")
    with zipfile.ZipFile(tmp_path / "out.zip") as archive:
        assert set(archive.namelist()) == {p.relative_to(out).as_posix() for p in out.rglob("*.*")}
    export(project, tmp_path / "out.xlsx")
    sheets = read_back(tmp_path / "out.xlsx", sheet_name=None)
    assert list(sheets) == [
        "documents",
        "topics",
        "words",
        "vocabulary",
        "sets",
        "counts",
        "by-topic",
    ]


@pytest.mark.parametrize(
    ("name", "what", "remedy"),
    [
        ("out.docx", None, ".xlsx"),
        ("out.csv", "report", ".html"),
        ("out.csv", "everything", "documents"),
        ("out.csv", ["topics", "words"], "folder"),
        ("missing/out.csv", None, "Create it"),
    ],
)
def test_an_impossible_export_names_the_remedy(project, tmp_path, name, what, remedy):
    with pytest.raises(steer.SteerError, match=remedy):
        export(project, tmp_path / name, what=what)
    assert not (tmp_path / name).exists()


def test_the_report_has_the_edits_of_this_branch_and_nothing_that_loads(project, tmp_path):
    project.apply(steer.Rename(1, "Abandoned"))
    project.undo()
    changes = [
        project.apply(steer.Rename(0, "<script src=x></script>")),
        project.apply(
            steer.StopWord("puck"), steer.AddDocuments(pd.DataFrame({"id": ["n"], "text": ["ice"]}))
        ),
    ]
    export(project, tmp_path / "report.html")
    page = LexborHTMLParser((tmp_path / "report.html").read_text("utf-8"))
    edits = [item.text() for item in page.css("#edits li")]
    assert all(change.summary in text for change, text in zip(changes, edits, strict=True))
    facts = {term.text(): term.next.text() for term in page.css("dt")}
    assert [facts[name] for name in ("Seed", "Language", "Further stop words")] == [
        "0",
        "en",
        "puck",
    ]
    assert "Topic 0: <script src=x></script>" in [item.text() for item in page.css("h3")]
    assert len(page.css(".topic")) == 4
    assert page.css("script, link, [src], [href]:not([href^='#'])") == []


def test_mallet_state_goes_out_and_comes_back_token_for_token(project, run, tmp_path):
    export(project, tmp_path / "state.gz")
    planted()[::-1].to_csv(tmp_path / "documents.csv", index=False)
    documents = ["--documents", tmp_path / "documents.csv"]
    assert run("import", tmp_path / "state.gz", "-o", tmp_path / "a.steer")[0] == 0
    assert run("import", tmp_path / "state.gz", "-o", tmp_path / "b.steer", *documents)[0] == 0
    with steer.Project.open(tmp_path / "a.steer") as bare:
        assert bare.model.topic_words().equals(project.model.topic_words())
        assert (bare.model.state.assignments == project.model.state.assignments).all()
    with steer.Project.open(tmp_path / "b.steer") as full:
        assert full.model.document_topics()[::-1].equals(bare.model.document_topics())
        assert list(full.documents()["text"]) == list(planted()["text"][::-1])
        corpus = full.model.corpus
        spans = zip(*corpus.spans(corpus.tokens_in([0])), strict=True)
        assert [corpus.collection.text(0)[a:b] for a, b in spans] == full.model.tokens().iloc[0]
        assert full.apply(steer.RemoveWord(full.model.top_words(0)[0], 0)).honoured


def test_a_real_mallet_state(reference_data, tmp_path):
    source = reference_data / "samples" / "mallet-state.gz"
    with import_model(tmp_path / "a.steer", source) as project:
        assert project.model.document_topics().shape == (1265, 50)
        export(project, tmp_path / "again.gz")
    theirs, ours = (
        [line.split(" ") for line in gzip.decompress(path.read_bytes()).decode().splitlines()[3:]]
        for path in (source, tmp_path / "again.gz")
    )
    assert len(ours) == 107_561
    assert [(f[1], f[4], f[5]) for f in ours] == [(f[1], f[4], f[5]) for f in theirs]


STATE = b"#doc source pos typeindex type topic\n#alpha : 0.1 0.1\n#beta : 0.01\n0 NA 0 0 ice 1\n"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("state.gz", gzip.compress(STATE * 50)[:-12], "cut short"),
        ("state.txt", STATE + b"1 NA 0\n", "Line 5"),
        ("state.txt", STATE + b"1 NA 0 0 ice 2\n", "2 topics"),
        ("state.txt", STATE.replace(b"#beta", b"#"), "#beta"),
        ("model.bin", b"LDA\0\0one\0\0TPTK" + bytes(20), "damaged"),
        ("matrix.csv", b"ice,puck\n0.5,-0.5\n0.5,0.5\n", "negative"),
        ("matrix.csv", b"ice,puck\n0.5,0.5\n0.2,0.8\n", "--documents"),
        ("notes.txt", b"hello", "not a model"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_model_file_names_the_cause(run, tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    code, _, error = run("import", tmp_path / name, "-o", tmp_path / "a.steer")
    assert (code, cause in error) == (2, True), error
    assert not (tmp_path / "a.steer").exists()


class Tripwire:
    """Makes a file if it is ever unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def trained_by_tomotopy(kind="LDAModel", **settings):
    import tomotopy

    model = getattr(tomotopy, kind)(seed=0, **settings)
    for text in planted(40)["text"]:
        model.add_doc([*text.strip(".").split(), "New York"])
    model.train(30, workers=1)
    return model


@pytest.mark.parametrize("saved", [False, True])
def test_tomotopy_comes_token_for_token_and_its_pickle_stays_shut(tmp_path, saved):
    peer = trained_by_tomotopy(k=4, min_cf=3)
    peer.init_params = Tripwire(tmp_path / "unpickled")
    peer.save(str(tmp_path / "model.bin"))
    import_model(tmp_path / "a.steer", tmp_path / "model.bin" if saved else peer).close()
    with steer.Project.open(tmp_path / "a.steer") as project:
        model = project.model
    assert model.state.assignments.tolist() == [t for d in peer.docs for t in d.topics if t >= 0]
    theirs = [peer.get_topic_word_dist(topic) for topic in range(4)]
    np.testing.assert_allclose(model.topic_words()[list(peer.used_vocabs)], theirs, rtol=1e-4)
    np.testing.assert_allclose(
        model.document_topics(), [d.get_topic_dist() for d in peer.docs], rtol=1e-4
    )
    assert not (tmp_path / "unpickled").exists()


def test_another_kind_of_tomotopy_file_is_not_misread_as_lda(tmp_path):
    trained_by_tomotopy("HDPModel").save(str(tmp_path / "model.bin"))
    with pytest.raises(steer.SteerError, match="another kind"):
        import_model(tmp_path / "a.steer", tmp_path / "model.bin")


@pytest.mark.parametrize("name", ["lda.model", "lda.gz", "lda.pkl", "lda.npz"])
def test_pickles_are_refused_unopened(tmp_path, name):
    wire, path = Tripwire(tmp_path / "unpickled"), tmp_path / name
    if path.suffix == ".npz":
        np.savez(path, phi=np.ones((2, 1)), vocab=np.array([wire]))
    else:
        data = pickle.dumps(wire, 0 if path.suffix == ".pkl" else None)
        path.write_bytes(gzip.compress(data) if path.suffix == ".gz" else data)
    with pytest.raises(steer.SteerError, match="pickle"):
        import_model(tmp_path / "a.steer", path, documents=planted())
    assert not (tmp_path / "unpickled").exists()


@pytest.mark.parametrize("form", ["frame", "array", "csv", "bare csv", "exported", "npz"])
def test_a_topic_word_matrix_gives_the_same_topics(project, tmp_path, form):
    table = project.model.topic_words()
    model, words = tmp_path / ("matrix.npz" if form == "npz" else "matrix.csv"), None
    if form == "frame":
        model = table.rename(index={2: "Named"}, columns=str.upper)
    elif form == "array":
        model, words = table.to_numpy() * 1000, list(table.columns)
    elif form == "csv":
        table.to_csv(model, sep=";", decimal=",", quoting=csv.QUOTE_ALL)
    elif form == "bare csv":
        table.to_csv(model, header=False, index=False)
        (words := tmp_path / "words.txt").write_text("\n".join(table.columns) + "\n")
    elif form == "exported":
        export(project, model, what="words")
    else:
        export(project, model)
    with import_model(tmp_path / "a.steer", model, documents=planted(), words=words) as made:
        distances = (made.model.topic_words() - table).abs().sum(axis=1, skipna=False) / 2
        assert distances.max() < 0.02
        assert (made.model.main_topics == project.model.main_topics).all()
        assert made.model.state.names == ({2: "Named"} if form == "frame" else {})


def test_a_matrix_for_other_documents_is_refused(tmp_path):
    with pytest.raises(steer.SteerError, match="few of the model's words"):
        import_model(tmp_path / "a.steer", np.eye(2), words=["oboe", "cello"], documents=planted())


def test_a_scikit_learn_pipeline_keeps_its_topics(tmp_path):
    from sklearn.decomposition import NMF
    from sklearn.feature_extraction.text import CountVectorizer
    from sklearn.pipeline import make_pipeline

    pipeline = make_pipeline(CountVectorizer(stop_words=["the"]), NMF(4, random_state=0))
    theirs = pipeline.fit_transform(planted()["text"]).argmax(axis=1)
    with import_model(tmp_path / "a.steer", pipeline, documents=planted()) as project:
        assert project.model.main_topics.tolist() == theirs.tolist()
    with pytest.raises(steer.SteerError, match="get_feature_names_out"):
        import_model(tmp_path / "b.steer", pipeline[-1], documents=planted())


def test_a_gensim_model_keeps_its_topics(tmp_path):
    gensim = pytest.importorskip("gensim")
    texts = [text.strip(".").split()[1:] for text in planted()["text"]]
    dictionary = gensim.corpora.Dictionary(texts)
    seeds = [
        [10.0 if w in words else 0.01 for w in dictionary.values()] for words in WORDS.values()
    ]
    bags = [dictionary.doc2bow(text) for text in texts]
    peer = gensim.models.LdaModel(
        bags, 4, dictionary, eta=np.array(seeds), passes=5, random_state=0
    )
    with import_model(tmp_path / "a.steer", peer, documents=planted()) as project:
        assert project.model.main_topics.tolist() == [0, 1, 2, 3] * 40
        assert [project.model.top_words(t, 1)[0] for t in range(4)] == [
            peer.show_topic(t)[0][0] for t in range(4)
        ]
