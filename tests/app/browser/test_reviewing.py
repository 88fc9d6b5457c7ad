"""Reading what an edit moved, and correcting it."""

import pandas as pd
from planted import requests, topic_of

import steer


def counts_shown(tab):
    items = tab.page.locator(".topic-item").all()
    return {i.locator(".link").inner_text(): int(i.locator(".number").inner_text()) for i in items}


def test_from_messages_to_twelve_named_themes_and_their_counts(open_app, tmp_path):
    messages = requests().set_index("id")
    messages[["text"]].to_csv(tmp_path / "messages.csv")
    tab = open_app(tmp_path)
    page = tab.page
    tab.click(page.get_by_role("button", name="messages.csv"))
    page.locator('[name="topics"]').fill("12")
    tab.click("Find the topics")

    themes = messages["label"].groupby(tab.model.labels()["topic"]).agg(lambda own: own.mode()[0])
    assert themes.nunique() == 12
    for topic, theme in themes.items():
        tab.click(page.locator(f'.topic-item[data-topic="{topic}"] .link'))
        tab.enter("Name of the topic", theme)
    topic_of = {theme: topic for topic, theme in themes.items()}

    # One odd message is moved. Those like it follow, which was not wanted.
    tab.click(page.locator(f'.topic-item[data-topic="{topic_of["Refunds"]}"] .link'))
    odd = page.locator(".document-item").first
    name = odd.get_attribute("data-document")
    assert odd.locator(".link").inner_text() == messages.at[name, "text"]
    tab.drag(odd.locator(".number"), page.locator(f'.topic-item[data-topic="{topic_of["Fees"]}"]'))
    moved = tab.workspace.change.documents()
    assert messages.at[name, "text"] in tab.strip and "10 topics unchanged" in tab.strip
    tab.click("Compare")
    items = page.locator(".moved-item")
    assert [item.get_attribute("data-document") for item in items.all()] == list(moved.index[:20])
    assert "Refunds" in items.first.inner_text() and "It resembles" in items.first.inner_text()
    tab.click(items.first.locator(".link"))
    assert "why this topic" in items.first.inner_text().lower() and items.count() == len(moved[:20])
    wrong = [other for other in moved.index[:20] if other != name]
    assert len(wrong) > 2
    for other in wrong:
        tab.click(page.locator(f'.moved-item[data-document="{other}"] input'))
    tab.click(f"Send {len(wrong)} back")
    labels = tab.model.labels()["name"]
    assert set(labels[wrong]) == {"Refunds"} and labels[name] == "Fees"

    # Twenty are checked by keyboard alone, and each wrong one gets its topic by name.
    tab.go("Teach")
    tab.click("Twenty at a time")
    shown = [row.get_attribute("data-document") for row in page.locator(".grid-row").all()]
    wanted = messages["label"][shown].to_dict() | {shown[0]: "Address"}
    for other in shown:
        if other == shown[1]:
            page.keyboard.type("?")
        elif labels[other] != wanted[other]:
            page.keyboard.type(wanted[other][:3])
        page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    tab.settle()
    del wanted[shown[1]]
    assert tab.workspace.change.edits == [
        steer.LabelDocuments({n: topic_of[t] for n, t in wanted.items()})
    ]
    assert set(shown).isdisjoint(
        r.get_attribute("data-document") for r in page.locator(".grid-row").all()
    )

    tab.go("Topics")
    listed = counts_shown(tab)
    tab.go("Documents")
    facet = page.locator('[aria-label="Topic"] .facet-value').first
    assert int(facet.locator(".number").inner_text()) == listed[facet.locator(".clip").inner_text()]
    tab.go("Export")
    with page.expect_download() as download:
        tab.click("Everything: Excel workbook")
    table = pd.read_excel(download.value.path(), "counts", engine="calamine")
    assert dict(zip(table["Topic"], table["Documents"], strict=True)) == listed
    assert set(listed) == set(messages["label"]) and sum(listed.values()) == len(messages)
    assert (tab.model.labels()["name"] == messages["label"]).mean() > 0.9


def test_followers_are_unticked_before_applying(open_app, planted_file):
    tab = open_app(planted_file)
    before = tab.model.labels()["topic"]
    tab.click("Split…")
    tab.click("Review the documents")
    names = [item.get_attribute("data-document") for item in tab.page.locator(".moved-item").all()]
    tab.click(tab.page.locator(".moved-item input").first)
    assert tab.project.version == 0
    tab.click("Apply, keeping 1 back")
    after = tab.model.labels()["topic"]
    assert tab.project.version == 1 and after[names[0]] == before[names[0]]
    assert len(names) > 2 and set(after[names[1:]]) == {4}


def test_a_takeover_is_refused_from_the_strip(open_app, planted_file):
    with steer.Project.open(planted_file) as project:
        hockey, law = (topic_of(project.model, word) for word in ("puck", "court"))
        labels = {f"hockey-{n}": law for n in range(12)} | {"law-1": law}
    tab = open_app(planted_file)
    centres, (session,) = tab.model.state.prior.centres, tab.workspace.sessions
    session.later(lambda: session.apply(steer.LabelDocuments(labels)))
    tab.button("Keep the topics as they were").wait_for()
    assert "took over" in tab.strip and tab.model.state.prior.centres != centres
    tab.click("Keep the topics as they were")
    assert tab.model.state.prior.centres == centres and hockey in tab.model.topic_ids
    assert tab.model.placed.sum() == 13 and tab.project.history()["parent"].iloc[-1] == 0


def test_a_question_is_answered_by_naming_a_topic(open_app, planted_file):
    tab = open_app(planted_file)
    tab.go("Teach")
    target = tab.page.locator(".target").get_attribute("data-document")
    other = (tab.model.labels().at[target, "topic"] + 1) % 4
    tab.choose("Choose its topic by name", other)
    assert tab.model.labels().at[target, "topic"] == other
