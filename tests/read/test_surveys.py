"""Surveys' exports, statistical packages' files, and rows that must keep their place."""

import random
from contextlib import suppress

import pandas as pd
import pyreadstat
import pytest
import rdata
from samples import QUALTRICS, SAID, SURVEYMONKEY

from steer import SteerError
from steer.exchange import write_table
from steer.read import read_documents


@pytest.mark.parametrize("headers", [2, 3])
def test_qualtrics_keeps_codes_and_wording(read, headers):
    lines = QUALTRICS.splitlines(keepends=True)
    reading = read("a.csv", "".join(lines[:headers] + lines[3:]))
    assert reading.documents.index.tolist() == [f"R_{n}" for n in range(1, 7)]
    assert reading.documents["Q1"].tolist() == [31, 32, 33, 34, 35, 36]
    assert reading.text_columns == ("Q2",) and reading.date == "StartDate"
    assert reading.questions["Q2"] == "What should the council mend?"
    assert len(reading.offers) == 3


def test_open_questions_are_joined_or_each_made_a_document(read):
    joined = read("a.csv", QUALTRICS, answers="joined").documents
    assert (
        len(joined) == 6 and SAID[0] in joined["text"].iloc[0] and SAID[5] in joined["text"].iloc[0]
    )
    each = read("a.csv", QUALTRICS.replace(f",{SAID[0]}\n", ",\n"), answers="each")
    assert len(each.documents) == 11 and any("1 blank answer" in note for note in each.notes)
    assert each.documents.loc["R_1/2", ["text", "question", "respondent", "Q1"]].tolist() == [
        SAID[5], "Q3: Is there anything else?", "R_1", 31,
    ]  # fmt: skip
    assert read("a.csv", QUALTRICS, text="Is there anything else?").text_columns == ("Q3",)


def test_surveymonkey_has_names_and_ids(read):
    documents = read("a.csv", SURVEYMONKEY).documents
    assert documents["text"].to_dict() == {f"900{n}": text for n, text in enumerate(SAID, 1)}
    assert sum("Which do you use?" in name for name in documents) == 2


def test_a_long_question_is_a_header(read):
    question = "Thinking of the last twelve months in the town where you live what would you most like to see changed and why?"
    rows = "".join(f"2024-05-0{n} 10:00:00,{text}\n" for n, text in enumerate(SAID, 1))
    reading = read("a.csv", f"Timestamp,{question}\n{rows}")
    assert reading.documents["text"].tolist() == SAID and reading.date == "Timestamp"


def test_tick_boxes_are_not_free_text(read):
    picks = ["By bus;On foot", "By bus", "On foot;By ferry", "By ferry"]
    rows = "".join(
        f"{n},{picks[n % 4]},{('Strongly agree', 'Not sure')[n % 2]}\n" for n in range(40)
    )
    with pytest.raises(SteerError, match=r"No column holds free text.*How do you travel"):
        read("a.csv", f"Number,How do you travel?,Is the town well kept?\n{rows}")


def data_file(path):
    frame = pd.DataFrame({"q1": [1.0, 2.0] * 3, "q2": pd.Series(SAID, dtype=object)})
    if path.suffix in (".rds", ".rda"):
        frame["q1"] = pd.Categorical(["Tenant", "Owner"] * 3)
        frame.columns = frame.columns.astype(object)
        rdata.write_rds(path, frame) if path.suffix == ".rds" else rdata.write_rda(
            path, {"survey": frame}
        )
    else:
        (pyreadstat.write_sav if path.suffix == ".sav" else pyreadstat.write_dta)(
            frame, str(path), column_labels=["Your home", "What should be mended?"],
            variable_value_labels={"q1": {1: "Tenant", 2: "Owner"}},
        )  # fmt: skip
    return path


@pytest.mark.parametrize("ending", [".sav", ".dta", ".rds", ".rda"])
def test_data_files_keep_their_value_labels(tmp_path, ending):
    reading = read_documents(data_file(tmp_path / f"a{ending}"))
    assert reading.documents["text"].tolist() == SAID
    assert reading.documents["q1"].tolist() == ["Tenant", "Owner"] * 3
    assert ending.startswith(".r") or reading.questions["q2"] == "What should be mended?"


@pytest.mark.slow
@pytest.mark.parametrize("ending", [".sav", ".dta", ".rds"])
def test_a_damaged_data_file_gives_documents_or_a_refusal(tmp_path, read, ending):
    whole, chance = data_file(tmp_path / f"a{ending}").read_bytes(), random.Random(0)
    with pytest.raises(SteerError, match="damaged"):
        read(f"b{ending}", whole[: len(whole) // 3])
    for _ in range(2):
        at = chance.randrange(20, len(whole))
        with suppress(SteerError):
            assert len(
                read(f"b{ending}", whole[:at] + b"\xff\xff\xff\x7f" + whole[at + 4 :]).documents
            )


def test_a_blank_answer_keeps_its_number(read):
    texts = read("a.csv", "answer\n" + "\n".join([*SAID[:2], "", *SAID[2:]]) + "\n").documents[
        "text"
    ]
    assert texts["3"] == "" and texts["7"] == SAID[5]
    lines = read("a.txt", "\n".join([*SAID, "", *SAID, *SAID]))
    assert lines.documents.index[-1] == "19" or any("blank" in note for note in lines.notes)


def test_posts_with_only_a_title_get_an_offer(read):
    content = f"id,title,text\na,Late ferry,{SAID[0]}\nb,Broken lamp,\n"
    (offer,) = read("a.csv", content).offers.values()
    assert read("a.csv", content, **offer).documents.at["b", "text"] == "Broken lamp"


def test_an_exported_table_reads_back_with_its_ids(tmp_path):
    ids = ["-a", "=1+1", "'=2", "007", " @x", "＝b"]
    write_table(
        pd.DataFrame({"text": SAID, "main_topic": 1}, pd.Index(ids, name="id")), tmp_path / "a.csv"
    )
    assert "\n=" not in (written := (tmp_path / "a.csv").read_text("utf-8")) and "' @x" in written
    assert read_documents(tmp_path / "a.csv").documents.index.tolist() == ids


@pytest.mark.parametrize(
    ("name", "values", "first"),
    [
        ("Veröffentlicht", "13.0{n}.2024", "2024-01-13"),
        ("发布时间", "2024年{n}月13日", "2024-01-13"),
        ("Дата", "2024-0{n}-13", "2024-01-13"),
        ("Parution", "1{n} février 2024", "2024-02-11"),
        ("Jahrgang", "199{n}", "1991"),
    ],
)
def test_dates_are_known_by_their_values(read, name, values, first):
    rows = "".join(f"{text},{values.format(n=n)}\n" for n, text in enumerate(SAID, 1))
    reading = read("a.csv", f"text,{name}\n{rows}")
    assert reading.date == name and str(reading.documents[name].iloc[0]).startswith(first)
