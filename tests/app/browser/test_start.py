import gzip

import pandas as pd
from planted import WORDS, planted


def test_choose_correct_and_fit(open_app, tmp_path):
    table = planted(80).rename(columns={"text": "Remarks", "id": "ref"})
    table["Remarks"] += " See https://shop.example/buns"
    table["note"] = "<img src=x onerror=alert(1)> café"
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "talks.csv").write_bytes(
        ("Our talks\n\n" + table.to_csv(sep=";", index=False)).encode("cp1252")
    )
    (tmp_path / "taken.steer").write_text("someone's work")
    tab = open_app(tmp_path)
    tab.click("data")
    tab.click("talks.csv")
    preview = tab.page.get_by_label("Preview")
    guesses = {
        "Encoding": "cp1252",
        "Separator": ";",
        "Row of column names": "3",
        "Text": "Remarks",
        "Date": "year",
    }
    assert {
        name: preview.get_by_label(name, exact=True).input_value() for name in guesses
    } == guesses
    assert "80 documents" in preview.inner_text()
    assert "<img src=x onerror=alert(1)> café" in preview.locator("tbody").text_content()

    tab.choose("Id", "label")
    assert "repeats 4 ids" in preview.get_by_role("alert").inner_text()
    assert tab.button("Find the topics").is_disabled()
    tab.choose("Id", "ref")
    tab.choose("Add to the text", "label")
    assert tab.page.get_by_label("Web and mail addresses").is_checked()
    tab.page.get_by_label("Number of topics").fill("4")
    tab.enter("Project name", "taken")
    assert "already a project" in tab.strip
    assert (tmp_path / "taken.steer").read_text() == "someone's work"
    tab.enter("Project name", "talks")

    assert tab.project.path.name == "talks.steer" and len(tab.model.topic_ids) == 4
    assert tab.project.documents().at["law-0", "text"].endswith("buns\n\nlaw")
    assert "shop" not in tab.model.topic_words()
    assert tab.page.url.endswith("#topics")


def test_upload_then_import_then_reopen(open_app, planted_file, tmp_path):
    lines = planted(40).to_json(orient="records", lines=True)
    rows = [dict.fromkeys(words, 1.0) for words in WORDS.values()]
    pd.DataFrame(rows).fillna(0).to_csv(tmp_path / "matrix.csv", index=False)
    tab = open_app(planted_file)
    tab.click("planted.steer")
    tab.click("Import a trained model")
    tab.click("matrix.csv")
    assert tab.button("Import the model").is_disabled()
    upload = {
        "name": "new.jsonl.gz",
        "mimeType": "application/gzip",
        "buffer": gzip.compress(lines.encode()),
    }
    tab.page.locator("input[type=file]").set_input_files(upload)
    tab.page.get_by_label("Preview").get_by_text("40 documents").wait_for()
    tab.settle()
    tab.click("Import the model")
    assert tab.project.path.name == "matrix.steer"
    assert tab.model.top_words(tab.model.topic_ids[0], 1)[0] in WORDS["hockey"]

    tab.click("matrix.steer")
    tab.click("planted.steer")
    assert len(tab.project.documents()) == 160


def test_a_file_named_on_the_command_line_is_offered_at_once(open_app, tmp_path):
    (tmp_path / "book.md").write_text(" ".join(planted(60)["text"]))
    tab = open_app(tmp_path)
    tab.workspace.source = tmp_path / "book.md"
    tab.page.reload()
    tab.settle()
    assert tab.page.get_by_label("Study them in passages").is_checked()
    tab.enter("Words in a passage", "100")
    assert tab.model.corpus.collection.chunk_counts.tolist() == [25]
