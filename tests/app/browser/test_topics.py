"""The rest of the Topics page, and what holds on every page."""

import threading

from driver import Tab
from planted import main_topic, planted, topic_of

import steer

MARKUP = '<img src=x onerror="window.ran=1"><b class="injected">'


def choose(tab, word):
    topic = topic_of(tab.model, word)
    tab.click(tab.page.locator(f'[data-topic="{topic}"] .link'))
    return topic


def test_edits_on_words(open_app, planted_file):
    tab = open_app(planted_file)
    page, law = tab.page, choose(tab, "court")

    def on_word(word):
        tab.click(page.locator(f'[data-word="{word}"] .link'))

    tab.enter("Add a word or phrase", "cratre")
    assert "“crater”" in tab.strip and tab.project.version == 0
    tab.enter("Add a word or phrase", "the")
    tab.click("Bring back “the”")
    assert "the" in tab.model.top_words(law, 10)
    tab.click("Remove judge")
    assert "judge" not in tab.model.top_words(law, 100)
    tab.drag(page.locator('[data-word="trial"] .meter'), page.locator('[data-word="court"]'))
    assert tab.model.top_words(law, 1) == ["trial"]
    on_word("court")
    tab.enter("Put at place", "6")
    assert tab.model.top_words(law, 6)[-1] == "court"
    on_word("jury")
    tab.enter("Keep apart from", "verdict")
    assert not {"jury", "verdict"} <= set(tab.model.top_words(law, 100))
    on_word("appeal")
    tab.enter("Belongs with", "puck")
    assert topic_of(tab.model, "appeal") == topic_of(tab.model, "puck")
    on_word("statute")
    tab.enter("Each use counts", "2.5")
    assert "2.5 times" in tab.strip
    on_word("statute")
    tab.click("Stop this word")
    assert "statute" not in tab.model.topic_words()
    tab.click("Model")
    tab.click("Withdraw")
    assert "statute" in tab.model.topic_words()


def test_edits_on_topics_and_documents(open_app, planted_file):
    tab = open_app(planted_file)
    page, space, law = tab.page, topic_of(tab.model, "rocket"), choose(tab, "court")
    first, second = (
        page.locator(".document-item").nth(n).get_attribute("data-document") for n in range(2)
    )
    tab.click(page.locator(f'[data-document="{first}"] .link'))
    assert page.locator(".sheet .prose").inner_text() == tab.project.documents().at[first, "text"]
    assert page.locator(".sheet .prose mark").count() > 30
    tab.click(page.get_by_label("Similar documents follow"))
    tab.choose("Move to", space)
    tab.click("Move")
    assert main_topic(tab.model, first) == space and "1 document moved" in tab.strip
    tab.click(tab.page.locator(f'[data-document="{second}"]').get_by_title("Not about this topic"))
    assert tab.model.document_topics().at[second, law] == 0

    tab.click("Lock")
    assert tab.button("Delete").is_disabled()
    tab.click("Unlock")
    tab.enter("Words for a new topic", "comet crater")
    assert {"comet", "crater"} <= set(tab.model.top_words(4))
    tab.click("Delete")
    assert 4 not in tab.model.topic_ids
    page.keyboard.press("Control+z")
    tab.settle()
    assert 4 in tab.model.topic_ids
    tab.click("Model")
    tab.enter("Passes through the text", "3")
    assert "Trained for 3 sweeps" in tab.strip


def test_staging_advice_and_the_number_of_topics(open_app, planted_file):
    tab = open_app(planted_file)
    space, law = topic_of(tab.model, "rocket"), choose(tab, "court")
    tab.click("Collect several edits")
    tab.click("Remove judge")
    tab.choose("Merge with", space)
    tab.page.reload()
    tab.settle()
    assert "2 edits waiting" in tab.strip
    tab.click("Preview")
    tab.click("Topics, before and after")
    assert (
        "This topic is gone" in tab.page.locator(".sheet").inner_text() and tab.project.version == 0
    )
    tab.click("Apply")
    assert (
        list(tab.project.history()["edits"]) == [[], ["RemoveWord", "Merge"]]
        and "waiting" not in tab.strip
    )

    tab.click("What to fix")
    tab.click(tab.page.locator(".suggestion", has_text="Two subjects").get_by_role("button"))
    tab.click("Apply")
    assert (
        main_topic(tab.model, "law-1") != main_topic(tab.model, "space-1")
        and law in tab.model.topic_ids
    )
    tab.click("What to fix")
    tab.click("Quality of each topic")
    assert tab.page.locator(".sheet td", has_text="Clear").count() == 4
    tab.click("Close")
    tab.click("Model")
    tab.click("Try other numbers")
    assert len(tab.data(tab.page.locator(".sheet .plotted").first, "marks")["name"]) >= 5


def test_two_tabs_stay_in_step_and_a_stale_edit_is_refused(open_app, planted_file, browser):
    one = open_app(planted_file)
    two = Tab(browser, one.requests[0], one.workspace)
    gate = threading.Event()
    one.workspace.worker.submit(gate.wait, 60)  # holds the queue, so that both act on version 0
    one.button("Delete").click()
    one.page.get_by_role("button", name="Cancel").wait_for()
    two.button("Lock").click()
    while len(one.workspace.jobs) < 2:
        two.page.wait_for_timeout(20)
    gate.set()
    two.page.get_by_text("changed in another tab").wait_for()
    assert one.project.version == 1 and two.page.locator(".topic-item").count() == 3
    two.click("Lock")
    one.page.get_by_text("Locked", exact=True).wait_for()
    two.close()


def test_cancel_leaves_the_project_as_it_was(open_app, planted_file):
    tab = open_app(planted_file)
    tab.click("Model")
    tab.page.get_by_label("Passes through the text").fill("100000")
    tab.button("Train").click()
    tab.page.locator("footer").get_by_text("Training").wait_for()
    tab.click("Cancel", "footer")
    assert "Cancelled" in tab.strip and tab.project.version == 0


def test_markup_stays_text_on_every_page_and_nothing_leaves_the_machine(open_app, tmp_path):
    documents = planted().assign(title=MARKUP, **{MARKUP: lambda frame: frame["label"] + MARKUP})
    documents["text"] = MARKUP + documents["text"]
    documents["id"] += MARKUP
    with steer.Project.create(
        tmp_path / "a&b's.steer", documents.drop(columns="label"), id="id", topics=4
    ) as project:
        project.apply(*(steer.Rename(topic, MARKUP) for topic in range(4)))
        project.annotate(1, name=MARKUP, note=MARKUP)
    tab = open_app(project.path)
    assert MARKUP in tab.page.locator(".topic-item").first.inner_text()
    tab.enter("Add a word or phrase", MARKUP)
    tab.click(tab.page.locator(".document-item .link").first)
    assert MARKUP in tab.page.locator(".sheet .prose").inner_text()
    tab.click("Close")
    for name in (
        "Teach",
        "Map",
        "Documents",
        "Words",
        "Groups",
        "History",
        "Curate",
        "Export",
        "a&b's.steer",
    ):
        tab.go(name)
        views = tab.page.locator("main > div:not([hidden]) .tabs").first.get_by_role("button")
        for place in range(max(views.count(), 1)):
            if views.count():
                tab.click(views.nth(place))
            assert tab.page.locator("#steer img, .injected").count() == 0, name
    assert tab.page.evaluate("window.ran") is None
    assert all(tab.page.url.split("/#")[0] in url for url in tab.requests if "://" in url)


def test_the_keyboard_keeps_its_place_and_no_arrow_key_edits(open_app, planted_file):
    tab = open_app(planted_file)
    page = tab.page

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
            tab.settle()
        return page.locator(":focus")

    page.get_by_label("Find a topic by name or word").focus()
    assert press("Tab", "Enter").get_attribute("aria-label") == "Name of the topic"
    page.get_by_label("Merge with").focus()
    press("ArrowDown", "ArrowDown")
    assert len(tab.model.topic_ids) == 4
    press("Enter")
    assert len(tab.model.topic_ids) == 3

    page.locator(".word-item button.quiet").nth(2).focus()
    assert press("Enter").get_attribute("aria-label").startswith("Remove ")
    assert tab.project.version == 2

    tab.go("Documents")
    page.locator(".found-item .document").first.focus()
    press("Shift+Tab", "Tab")
    assert press("Enter").inner_text() == "← All found"
