"""What MALLET needs to carry on from a model, and pairing its documents with a person's."""

import gzip
import os
import shutil
import subprocess
from urllib.parse import quote

import numpy as np
import pandas as pd
import pytest
from planted import planted

import steer

MALLET = os.environ.get("STEER_MALLET") or shutil.which("mallet")


def state_lines(path):
    return [
        line.split(" ")
        for line in gzip.decompress(path.read_bytes()).decode().splitlines()
        if line[0] != "#"
    ]


@pytest.fixture
def exported(project, tmp_path):
    odd = pd.DataFrame({"text": ["", "hockey flour café café"]}, ["no words", "café, late"])
    project.apply(steer.AddDocuments(odd), steer.Split(0))
    project.apply(steer.Merge([1, 2]), steer.AddPhrase("hockey flour"))
    project.export(tmp_path / "out", ["mallet", "mallet-documents"])
    return tmp_path / "out"


def test_words_are_numbered_as_the_documents_first_show_them(exported):
    numbers, expected = {}, []
    for row, line in enumerate((exported / "mallet-documents.txt").read_text("utf-8").splitlines()):
        name, _, text = line.split("\t")
        for at, word in enumerate(text.split()):
            expected.append(
                [str(row), name, str(at), str(numbers.setdefault(word, len(numbers))), word]
            )
    assert [fields[:5] for fields in state_lines(exported / "mallet-state.gz")] == expected
    assert "hockey_flour" in numbers


@pytest.mark.skipif(not MALLET, reason="no mallet on PATH; name it in STEER_MALLET")
def test_mallet_carries_on_from_the_state(exported):
    for command in (
        r"import-file --input mallet-documents.txt --output in.mallet --keep-sequence --preserve-case --token-regex \S+",
        "train-topics --input in.mallet --input-state mallet-state.gz --num-topics 4 --num-iterations 0 --output-state back.gz",
    ):
        subprocess.run([MALLET, *command.split()], cwd=exported, check=True, capture_output=True)
    sent, back = (
        [(f[0], f[3], f[5]) for f in state_lines(exported / name)]
        for name in ("mallet-state.gz", "back.gz")
    )
    assert sent == back


def write_state(path, names, texts):
    """A state in which each document's topic is its number, modulo four."""
    lines = (
        f"{n} {name} {at} 0 {word} {n % 4}\n"
        for n, name in enumerate(names)
        for at, word in enumerate(texts[n].split())
    )
    path.write_text(
        "#doc source pos typeindex type topic\n#alpha : 1 1 1 1\n#beta : 0.01\n" + "".join(lines),
        "utf-8",
    )
    return path


@pytest.mark.parametrize("source", ["file:/home/ada/texts/{}", "C:\\texts\\{}"])
def test_files_are_paired_by_the_ends_of_their_paths(tmp_path, source):
    texts = planted(40)["text"].str.lower().tolist()
    names = [f"{'ab'[n % 2]}/café {n // 2}.txt" for n in np.random.default_rng(0).permutation(40)]
    for name, text in zip(names, texts, strict=True):
        (file := tmp_path / "texts" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, "utf-8")
    state = write_state(tmp_path / "state", [source.format(quote(name)) for name in names], texts)
    with steer.import_model(tmp_path / "a.steer", state, documents=tmp_path / "texts") as project:
        assert project.model.labels()["topic"][names].tolist() == [n % 4 for n in range(40)]


def test_pairing_by_order_is_checked_against_the_tokens(tmp_path):
    texts = planted(40)["text"].str.lower().tolist()
    state = write_state(
        tmp_path / "state", ["NA"] * 40, [" ".join(w[:5] for w in text.split()) for text in texts]
    )
    with pytest.raises(steer.SteerError, match="another order"):
        steer.import_model(
            tmp_path / "a.steer",
            state,
            documents=pd.DataFrame({"text": [texts[4], *texts[1:4], texts[0], *texts[5:]]}),
        )
    with steer.import_model(
        tmp_path / "a.steer", state, documents=pd.DataFrame({"text": [*texts, "1999", ""]})
    ) as project:
        assert project.documents()["status"].tolist() == ["modelled"] * 40 + ["empty"] * 2
        assert "Documents were matched to the model's by their order." in project.origin["notes"]
