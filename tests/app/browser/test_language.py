"""Word lists, profiles, names and conversations, as a person uses them."""

import pytest
from planted import CROPS, letters

import steer


def test_growing_a_list_judging_it_and_steering_with_it(open_app, letters_file):
    tab = open_app(letters_file)
    page, words = tab.page, tab.page.locator(".grown .link")
    tab.go("Words")
    tab.click("Word lists")
    page.get_by_label("Name of the list").fill("<b>Crops</b>")
    tab.enter("Words to start from", "wheat, cotton")
    assert set(words.all_inner_texts()[:10]) >= set(CROPS[2:])
    tab.click("rice")
    why = page.get_by_label("Why it was found")
    assert set(why.locator("mark").all_inner_texts()) == {"rice"}
    tab.click(why.locator(".filter-chip").first)
    assert "___" in why.locator("h2").inner_text() and "maize" in why.inner_text()

    tab.click("Words found")
    tab.click("Reject rice")
    tab.click("Accept maize")
    tab.choose("Find", 20)
    tab.click("Grow again")
    assert (
        not {"rice", "maize"} & set(words.all_inner_texts())
        and "was " in page.locator(".grown").inner_text()
    )
    tab.click("Filter by them")
    tab.click("Make a topic")
    assert (
        tab.model.names[2] == "<b>Crops</b>"
        and "wheat" in tab.model.top_words(2)
        and tab.project.version == 1
    )
    tab.click("Undo")
    tab.click("Leave them out")
    assert "rice" in tab.model.topic_words() and "maize" not in tab.model.topic_words()

    page.reload()
    tab.settle()
    tab.go("Documents")
    tab.click(page.get_by_label("<b>Crops</b> (word list)").locator(".facet-value").first)
    value = page.locator('.facet-value[aria-pressed="true"] .clip').inner_text()
    having = letters()["text"].str.lower().str.contains(value).sum()
    assert page.locator(".documents-count").inner_text().startswith(f"{having} of")


def test_comparing_two_words_before_joining_them(open_app, letters_file):
    tab = open_app(letters_file)
    page, passages = tab.page, tab.page.get_by_label("Passages")
    tab.go("Words")
    tab.enter("Find a word", "cheap")
    tab.click("Edit…")
    tab.enter("Not sure? See it beside", "treaty")
    assert "would blur topics" in page.locator(".profile .callout").inner_text()
    tab.click(page.locator(".profile-sense").first)
    assert set(passages.locator("mark").all_inner_texts()) == {"cheap"}
    tab.click(page.get_by_label("treaty, very negative"))
    assert all("hateful" in text for text in passages.locator(".snippet").all_inner_texts())
    page.get_by_label("abroad › embassy: 60 uses").press("Enter")
    tab.settle()
    assert "abroad › embassy: 60 uses" in passages.inner_text()
    tab.choose("By", "author")
    tab.click(page.get_by_label("treaty, Mary"))
    count = len(letters().query("author == 'Mary' and desk == 'abroad'"))
    assert f"Mary: {count} uses" in passages.inner_text()
    tab.click("Join as one word…")
    tab.click("Apply")
    assert "treaty" not in tab.model.topic_words()


def test_names_become_filters_groups_and_stop_words(open_app, letters_file):
    tab = open_app(letters_file)
    page = tab.page
    tab.go("Documents")
    tab.click("Find names and tone")
    tab.click(
        page.get_by_label("people (estimated)").locator(".facet-value", has_text="John Okafor")
    )
    assert (
        page.locator(".documents-count")
        .inner_text()
        .startswith(f"{(letters()['author'] == 'John').sum()} of")
    )
    tab.click("Show all")

    tab.go("Groups")
    tab.choose("Compare by", "tone")
    tab.click("How sure")
    assert "hold up" in page.locator(".explore h2").first.inner_text()
    tab.click("Names and tone")
    tab.choose("Show", "places")
    tab.click("Spain")
    tab.choose("Order", "worst")
    assert "hateful" in page.get_by_label("Passages").locator(".snippet").first.inner_text()
    assert "estimates" in page.get_by_label("Names", exact=True).inner_text()
    tab.click("All documents")
    assert "Tone of the documents" in page.locator(".names-tab").inner_text()
    assert page.get_by_label("Passages").locator("h2").inner_text() == f"{len(letters())} documents"
    tab.click("Stop all people’s names…")
    tab.click(page.locator(".sheet").get_by_label("okafor"))
    tab.click("Stop 7 words")
    assert "okafor" in tab.model.topic_words() and "john" not in tab.model.topic_words()
    assert len(tab.project.standing()) == 1


def test_a_branch_is_moved_and_made_a_topic(open_app, letters_file):
    tab = open_app(letters_file)
    page, bars = tab.page, tab.page.locator(".conversation svg g:has(.hit)")
    tab.go("Documents")
    tab.click("Conversations")
    lefts = [bar.locator("rect:not(.hit)").first.bounding_box()["x"] for bar in bars.all()]
    assert lefts[0] < lefts[1] == lefts[4] < lefts[2] == lefts[3] == lefts[5]
    author = letters()["author"][:6]
    page.get_by_label(f"Tick the messages of {author[0]}").locator("text").hover()
    assert page.locator(".message.lit").count() == (author == author[0]).sum()

    tab.click(bars.nth(1))
    assert tab.workspace.sessions[0].selection.documents == ["m1", "m2", "m3"]
    other = int(tab.model.labels().at["m6", "topic"])
    tab.choose("Move the ticked documents to", other)
    tab.click("Move")
    assert set(tab.model.labels().loc[["m1", "m2", "m3"], "topic"]) == {other}
    tab.click(bars.nth(4))
    tab.click("Make a topic")
    assert set(tab.model.labels().loc[["m4", "m5"], "topic"]) == {2}


def mailbox(frame):
    return "".join(
        f"From a@example.org Mon Jan  1 10:00:00 2024\nFrom: {row.author} <{row.author}@example.org>\nSubject: News\n"
        f"Message-ID: <{row.id}@x>\n"
        + f"In-Reply-To: <{row.parent_id}@x>\n" * isinstance(row.parent_id, str)
        + f"\n{row.text}\n\n"
        for row in frame.itertuples()
    )


def chat(frame):
    return "".join(
        f"13/01/2024, 09:{n:02} - {row.author}: {row.text}\n"
        for n, row in enumerate(frame.itertuples())
    )


@pytest.mark.parametrize(
    ("name", "write", "messages"), [("list.mbox", mailbox, 6), ("chat.txt", chat, 30)]
)
def test_a_mail_archive_and_a_chat_have_conversations(name, write, messages, open_app, tmp_path):
    (tmp_path / name).write_text(write(letters(48)))
    steer.Project.create(tmp_path / "p.steer", tmp_path / name, topics=2).close()
    tab = open_app(tmp_path / "p.steer")
    tab.go("Documents")
    tab.click("Conversations")
    assert tab.page.locator(".message").count() == messages
    assert (
        tab.page.locator(".message strong")
        .first.inner_text()
        .startswith(letters(48).at[0, "author"])
    )


def test_documents_that_are_no_messages_have_no_such_view(open_app, planted_file):
    tab = open_app(planted_file)
    tab.go("Documents")
    assert tab.button("Clusters").count() == 1 and tab.button("Conversations").count() == 0
