import json

from planted import planted

import steer
from steer.teach.codes import Codebook
from steer_app.pages.teach import turns


def on_screen(tab):
    names = tab.page.locator(".teach-questions [data-document]").evaluate_all(
        "nodes => nodes.map(node => node.dataset.document)"
    )
    return names[0], names[1:]


def press(tab, *keys):
    for key in keys:
        tab.page.keyboard.press(key)
    tab.settle()


def matching_place(tab):
    target, anchors = on_screen(tab)
    return 1 + [name.split("-")[0] for name in anchors].index(target.split("-")[0])


def anchor(tab, place):
    return tab.page.locator(".anchor").nth(place - 1)


def last_edit(tab):
    return json.loads(tab.project.script().splitlines()[-1])


def test_answering_by_keyboard_and_by_dragging(open_app, planted_file):
    tab = open_app(planted_file)
    tab.go("Teach")
    first, question = on_screen(tab), tab.project.ask()
    assert first == (question.target, list(question.anchors))
    place = matching_place(tab)
    assert tab.page.locator(f'.target .prose mark[data-places*="{place}"]').count() > 2

    press(tab, "s")
    assert on_screen(tab)[0] != first[0] and len(tab.project.history()) == 1
    press(tab, "u")
    assert on_screen(tab) == first

    press(tab, str(place), "Enter")
    assert last_edit(tab)["same"] == [first[1][place - 1]] and on_screen(tab)[0] != first[0]
    followers = tab.project.history()["followers"].iloc[-1]
    assert tab.page.locator(".verdict").inner_text().startswith(f"{followers} document")
    press(tab, "u")
    assert on_screen(tab) == first and tab.project.steps() == (False, True)

    tab.drag(tab.page.locator(".target h3"), anchor(tab, place))
    assert last_edit(tab)["same"] == [first[1][place - 1]]

    tab.click(tab.page.get_by_label("Drag to several"))
    anchors, version = on_screen(tab)[1], tab.project.version
    for place in (1, 2):
        tab.drag(tab.page.locator(".target h3"), anchor(tab, place))
    assert tab.project.version == version
    press(tab, "Enter")
    assert last_edit(tab)["same"] == anchors[:2]
    assert len(tab.data(tab.page.locator(".effects .plotted"), "marks")["name"]) == 2
    tab.click("Merge them…")
    assert len(tab.model.topic_ids) == 4
    tab.click("Apply")
    assert len(tab.model.topic_ids) == 3


def test_no_question_is_answered_twice_even_when_staged(open_app, planted_file, monkeypatch):
    monkeypatch.setattr(turns, "DOUBLE_PRESS", 3600)
    tab = open_app(planted_file)
    tab.go("Teach")
    target = on_screen(tab)[0]
    tab.button("None of these").evaluate("button => { button.click(); button.click(); }")
    tab.settle()
    press(tab, "n")  # the next question is on screen by now
    assert len(tab.project.history()) == 2 and last_edit(tab)["same"] == []
    tab.click("Make a topic…")
    tab.click("Apply")
    assert tab.model.document_topics().loc[target].idxmax() == 4

    tab.click("Collect several edits")
    tab.page.get_by_text("Advanced").click()
    tab.choose("Choose questions", "max_entropy")
    tab.click(tab.page.get_by_label("Use the published method"))
    tab.page.get_by_text("Advanced").click()
    question = tab.project.ask("max_entropy", method="clda")
    assert on_screen(tab) == (question.target, list(question.anchors))
    tab.button("Belongs with this").evaluate("button => { button.click(); button.click(); }")
    tab.settle()
    assert tab.workspace.staged == [steer.Answer(question, question.anchors[:1], method="clda")]
    assert on_screen(tab)[0] != question.target
    press(tab, "u")
    assert tab.workspace.staged == [] and on_screen(tab)[0] == question.target


def test_settling_running_out_and_a_single_topic(open_app, tmp_path, monkeypatch):
    monkeypatch.setattr(turns, "DOUBLE_PRESS", 0)
    with steer.Project.create(tmp_path / "few.steer", planted(20), topics=4) as project:
        for _ in range(10):
            question = project.ask()
            theme = question.target.split("-")[0]
            project.apply(steer.Answer(question, [a for a in question.anchors if theme in a]))
    tab = open_app(project.path)
    tab.go("Teach")
    assert len(tab.data(tab.page.locator(".effects .plotted"), "marks")["name"]) == 10
    assert "stopped changing much" in tab.page.locator(".verdict").inner_text()
    first, skipped = on_screen(tab), 0
    while tab.page.locator(".target").count() and skipped < 20:
        press(tab, "s")
        skipped += 1
    tab.click(f"Ask the {skipped} skipped again")
    assert on_screen(tab) == first

    tab.project.apply(steer.Merge(tab.model.topic_ids))
    tab.go("Teach")
    tab.click("Split it in two…")
    tab.click("Apply")
    assert len(on_screen(tab)[1]) == 2


def test_a_code_from_definition_to_deletion(open_app, planted_file):
    tab = open_app(planted_file)
    book, name = Codebook(tab.project), "<b>sport</b>"
    rows = tab.page.locator(".code-document")

    def say(row, verdict):
        tab.click(row.get_by_role("button", name=verdict, exact=True))
        return row.get_attribute("data-document")

    tab.go("Teach")
    tab.click("Codes")
    tab.enter("Name of a new code", name)
    assert tab.page.locator(".coding h2").inner_text() == name
    for query, verdict in (("hockey puck goalie", "Yes"), ("flour oven dough", "No")):
        tab.enter("Search for examples", query)
        marked = [say(rows.nth(place), verdict) for place in range(3)]
        assert {book[name].marks[document] for document in marked} == {verdict == "Yes"}
    assert "No score yet" in tab.page.locator(".code-state").inner_text()

    tab.click("2. Correct a batch")
    tab.choose("Choose", "relevance")
    tab.enter("How many", "5")
    batch = list(book.propose(name, 5, "relevance").index)
    assert [say(rows.nth(0), "No"), say(rows.nth(1), "Not sure")] == batch[:2]
    tab.click("Propose a batch")
    assert "Save this batch first" in tab.strip
    tab.click("Save 4 marks")
    assert [book[name].marks.get(document) for document in batch] == [False, None, True, True, True]
    assert rows.count() == 5 and not any(
        row.get_attribute("data-document") in batch for row in rows.all()
    )

    tab.click("3. Use it")
    code = book[name]
    assert rows.locator(".pill").all_inner_texts() == ["Marked by you"] * 6 + ["Proposed"] * 4
    tab.click(f"Exclude these {len(code.members)}")
    status = tab.project.documents()["status"]
    assert set(status.index[status == "excluded"]) == set(code.members)

    tab.click("Marked no (4)")
    tab.click("Tick these 4")
    tab.enter("Name of a new code", "food")
    tab.click("Ticked (4)")
    tab.click("Mark all yes")
    assert book["food"].yes == code.no

    tab.click("Delete code…")
    tab.click("Keep it")
    assert list(book.all()) == [name, "food"]
    tab.click("Delete code…")
    tab.click("Delete for good")
    assert list(book.all()) == [name]
