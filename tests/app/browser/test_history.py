import json

from planted import planted, topic_of

import steer


def view(tab, name):
    tab.click(name, ".history-page .tabs")


def text(tab, selector):
    return tab.page.locator(f".history-page {selector}").first.inner_text()


def test_the_views_of_a_merge(open_app, planted_file):
    with steer.Project.open(planted_file) as project:
        law, space = topic_of(project.model, "court"), topic_of(project.model, "rocket")
        project.apply(steer.Merge([law, space]), steer.Rename(law, "<i>Both</i>"))
    tab = open_app(planted_file)
    page = tab.page.locator(".history-page")
    tab.go("History")
    assert f"merged into {law} “<i>Both</i>”" in text(tab, ".compare-summary")

    page.locator(f'.flow-band[aria-label^="40 documents: {space} "]').press("Enter")
    tab.settle()
    names = page.locator("li[data-document]").evaluate_all(
        "all => all.map(n => n.dataset.document)"
    )
    assert [name.split("-")[0] for name in names] == ["space"] * 6
    tab.click("Tick them all")
    assert len(tab.workspace.sessions[0].selection.documents) == 40
    tab.click("Compare its words")
    left, right = (page.locator(".compared").nth(n).locator("mark.differs") for n in (0, 1))
    assert left.count() == right.count() > 25
    assert [side.first.get_attribute("data-topic") for side in (left, right)] == [
        f"{space}",
        f"{law}",
    ]

    view(tab, "Matches")
    assert text(tab, ".fates tbody td") == "Merged"
    tab.choose("Show", "changed")
    assert page.locator('svg [role="button"]').count() == 3
    tab.choose("Draw", "heat")
    tab.tap(page.locator(".plotted"), 0)
    assert "The words of A’s topic" in text(tab, "figure h2")
    page.locator('[data-action="choose_inspected"]').select_option(f"b {law}")
    tab.settle()
    words = tab.model.top_words(law, 40)
    assert page.locator("td .word").all_inner_texts() == words[:20]
    page.get_by_label("Frame").fill("20")
    tab.settle()
    assert page.locator("td .word").all_inner_texts() == words[20:]

    view(tab, "Neighbours")
    assert page.locator(".buddy-row").count() == 10
    for label, value in [("Plot", "parallel"), ("Colour", "column:label"), ("Rows", "spread")]:
        tab.choose(label, value)
    assert page.locator(".buddy-row").count() == 5
    page.locator('.buddy-row [data-action="buddy"][tabindex]').first.press("Enter")
    tab.settle()
    assert "<i>Both</i>" in text(tab, '[data-key="pair"]')

    view(tab, "Groupings")
    assert "A sample of 100 is drawn" in text(tab, "figcaption")

    view(tab, "Over time")
    merged = page.locator('.stream[aria-label*="Both"]')
    tab.page.keyboard.press("Tab")
    merged.focus()
    assert merged.evaluate("node => getComputedStyle(node).opacity") == "1"
    assert merged.locator(".aligned").count() == 2
    merged.press("Enter")
    tab.settle()
    assert page.locator(".stream").count() == 3
    assert page.locator("i").count() == 0


def test_refitting_branching_naming_and_saving(open_app, planted_file):
    other = planted_file.with_name("other.steer")
    steer.Project.create(other, planted(seed=9), topics=4).close()
    tab = open_app(planted_file)
    tab.go("History")
    assert "Nothing to compare yet" in text(tab, ".empty")
    tab.click("Fit")
    assert "Stable across the two fits: 4 of A’s 4 topics." in text(tab, ".compare-summary")

    tab.enter("Name this version", "Second throw")
    tab.enter("Add a note", "Just to see")
    assert tab.project.history().loc[1, ["name", "note"]].tolist() == [
        "Second throw",
        "Just to see",
    ]
    with tab.page.expect_download() as download:
        tab.click("Save its edits")
    assert json.loads(download.value.path().read_text())["edit"] == "Refit"

    tab.click(tab.page.locator('[data-version="0"] .link'))
    tab.enter("Name this version", "Second throw")
    assert "already called" in tab.strip
    tab.page.get_by_text("Fit again from this version").click()
    tab.page.locator(".refit").get_by_label("Topics").fill("2")
    tab.click("Fit")
    assert tab.project.history()["parent"].tolist()[1:] == [0, 0]
    assert "A has 4 topics and B has 2" in text(tab, ".compare-summary")
    tab.click("Compare version 1 as A")
    tab.click("Swap")
    assert "A has 2 topics and B has 4" in text(tab, ".compare-summary")
    with tab.page.expect_download() as download:
        tab.click("Save as a web page")
    assert "Version 1: Second throw" in download.value.path().read_text(encoding="utf-8")

    tab.click(tab.page.locator('[data-version="1"] .link'))
    tab.click("Go to this version")
    assert tab.project.version == 1
    tab.choose("Compare with another project", "other.steer")
    assert "compared by words alone" in text(tab, ".compare-summary")
    view(tab, "Neighbours")
    assert "no documents in common" in text(tab, ".comparison")

    other.write_bytes(b"not a project")
    tab.choose("Compare with another project", "other.steer")
    assert "other.steer" in tab.page.locator('footer [role="alert"]').inner_text()
    assert tab.project.version == 1


def test_a_long_history_is_paged_and_searched(open_app, planted_file):
    with steer.Project.open(planted_file) as project:
        for number in range(1, 61):
            project.apply(steer.Rename(0, f"Name {number}x"))
            if number % 3 == 0:
                project.undo()
    tab = open_app(planted_file)
    tab.go("History")
    assert tab.page.locator(".version").count() == 25
    assert text(tab, ".compare-summary") == "In B, topic 0 is called “Name 59x”."
    tab.enter("Find a version by word or number", "to “name 9x")
    assert tab.page.locator(".version").get_attribute("data-version") == "9"
    tab.click("Undo", ".masthead")
    assert text(tab, ".compare-summary") == "In B, topic 0 is called “Name 58x”."
