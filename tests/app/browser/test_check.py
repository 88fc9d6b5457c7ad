"""The Check page, and the tests behind Groups."""

import zipfile

import pandas as pd

import steer


def test_the_slavery_case_warns_unasked(open_app, demo_file):
    tab = open_app(demo_file)
    page = tab.page
    tab.enter("Words for a new topic", "slavery slaves")
    topic = tab.workspace.change.new_topics[0]
    tab.go("Groups")
    assert [page.get_by_label(n).input_value() for n in ("Allowing for", "Counting each")] == [
        "year",
        "president",
    ]
    cautions = " ".join(page.locator(".caution").all_inner_texts())
    assert "Republican has no documents with year before 1861" in cautions
    assert "looks more common in Democratic, but allowing for year reverses that" in cautions
    assert not any(
        coin.get_attribute("aria-label").endswith(". 1.5× in Democratic")
        for coin in page.locator(f'.coin[data-topic="{topic}"]').all()
    )

    tab.go("Documents")
    tab.enter("year from", "1861")
    tab.go("Groups")
    assert "from 1861" in page.locator(".groups-page .callout").inner_text()
    assert (
        page.locator(f'.coin[data-topic="{topic}"]')
        .get_attribute("aria-label")
        .endswith("× in Republican")
    )
    tab.click("Use all documents")

    tab.click("How sure")
    tab.click(page.get_by_label("Keep for the report"))
    with page.expect_download() as download:
        tab.choose("Save the table", ".docx")
    with zipfile.ZipFile(download.value.path()) as word:
        assert (
            "allowing for year, counting each president once"
            in word.read("word/document.xml").decode()
        )
    assert len(steer.teach.kept_titles(tab.project.saved)) == 1


def test_an_audit_is_blind_and_reaches_history(open_app, planted_file):
    with steer.Project.open(planted_file) as project:
        names = project.documents()["label"].groupby(project.model.labels()["topic"]).first()
        project.apply(*(steer.Rename(topic, name) for topic, name in names.items()))
    tab = open_app(planted_file)
    page, card = tab.page, tab.page.locator(".audit")
    tab.go("Check")
    choices = card.locator(".audit-choices").inner_html()
    for number, name in enumerate(tab.project.audit.sample(12)):
        assert card.get_attribute("data-document") == name and card.locator("mark").count() == 0
        assert card.locator(".audit-choices").inner_html().count("<button") == choices.count(
            "<button"
        )
        if number < 3:
            tab.click("None fits")
        else:
            tab.enter("Find a topic to give it", name[:3])
    assert "agrees with you on 75%" in page.get_by_label("Accuracy").inner_text()
    assert "more labels" in page.get_by_label("Accuracy").inner_text()
    assert "None fits" in page.locator(".confused").inner_text() and tab.project.version == 1
    tab.click("Back")
    assert card.get_attribute("data-document") == name
    tab.go("History")
    tab.click("Accuracy")
    assert len(tab.data(page.locator(".history-page .plotted"), "marks")["name"]) == 2
    assert page.locator(".version", has_text="73% right").count() == 2


def test_a_second_coder_intruders_and_other_fits(open_app, planted_file, tmp_path):
    tab = open_app(planted_file)
    page = tab.page
    tab.go("Check")
    tab.click("A second coder")
    with page.expect_download() as download:
        tab.click("Save the sheet")
    sheet = pd.read_excel(download.value.path(), engine="calamine")
    sheet["topic (version 0)"] = tab.model.labels()["name"][sheet["id"]].array
    sheet.to_csv(tmp_path / "filled.csv", index=False)
    page.locator(".check-page input[type=file]").set_input_files(tmp_path / "filled.csv")
    page.get_by_text("Read 100 labels from Second coder.").wait_for()
    assert "Second coder and the model" in page.get_by_label("Agreement").inner_text()

    tab.click("Odd one out")
    for puzzle in steer.teach.puzzles(tab.model, "word"):
        tab.click(puzzle.choices[puzzle.intruder])
    assert "4 of 4 found" in page.get_by_label("The intruding word").inner_text()
    tab.click(page.locator(".puzzle.topics button").first)
    assert "2 of 20" in page.get_by_label("The intruding topic").inner_text()

    tab.click("Other fits")
    tab.click("Start")
    page.get_by_text("4 of 4 topics recur in every fit").wait_for()
