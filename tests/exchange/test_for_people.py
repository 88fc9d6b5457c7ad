"""The sheets that people read, and reports without texts."""

import zipfile

import pandas as pd
import pytest

import steer


def test_the_workbook_opens_on_names_and_counts(project, ids, tmp_path):
    project.apply(steer.Merge([ids["law"], ids["space"]]), steer.ExcludeDocuments(["baking-0"]))
    project.apply(steer.Rename(ids["law"], "=Both"))
    project.export(path := tmp_path / "out.xlsx")
    sheets = pd.read_excel(path, None, engine="calamine")
    assert list(sheets) == ["documents", "topics", "words", "vocabulary", "counts", "by-topic"]
    counts, texts = sheets["counts"], sheets["by-topic"]
    assert counts["Documents"].tolist() == [80, 40, 39, 1] and counts.at[0, "Topic"] == "=Both"
    assert texts["Topic"].tolist() == counts["Topic"].repeat(counts["Documents"]).tolist()
    assert texts["Text"].tolist() == project.documents()["text"][texts["Document id"]].tolist()
    with zipfile.ZipFile(path) as book:
        assert 'activeTab="4"' in book.read("xl/workbook.xml").decode()
        sheet = book.read("xl/worksheets/sheet6.xml").decode()
    assert all(part in sheet for part in ("<autoFilter", 'state="frozen"', 'width="80.7'))


def test_without_texts_no_file_quotes_a_document(project, ids, tmp_path):
    project.apply(steer.MoveDocument("law-1", ids["space"]))
    openings = [" ".join(text.split()[1:6]) for text in project.documents()["text"]]
    for texts in (True, False):
        project.export(folder := tmp_path / str(texts), texts=texts)
        files = [path for path in folder.rglob("*") if path.is_file()]
        quoting = {p.name for p in files if any(o.encode() in p.read_bytes() for o in openings)}
        assert {"report.html", "interactive-report.html", "counts.csv"} <= {p.name for p in files}
        assert {"report.html", "interactive-report.html"} <= quoting if texts else not quoting
    with pytest.raises(steer.SteerError, match="without the documents' texts"):
        project.export(tmp_path / "documents.csv", texts=False)
