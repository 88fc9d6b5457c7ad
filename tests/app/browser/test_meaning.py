from planted import messages

import steer


def listed(tab):
    return tab.page.locator(".found-item").evaluate_all(
        "items => items.map(i => i.dataset.document)"
    )


def kinds(tab):
    return {name.split("-")[0] for name in listed(tab)}


def test_from_a_codebook_to_search_by_meaning_and_review(open_app, tmp_path):
    messages().to_csv(tmp_path / "messages.csv", index=False)
    tab = open_app(tmp_path)
    tab.click("messages.csv")
    tab.click(tab.page.get_by_label("I already know some of the topics"))
    box = tab.page.get_by_label("Your topics")
    box.fill("Money: getting paid back\nMoney: again")
    tab.click("Find the topics")
    assert "twice" in tab.strip and "again" in box.input_value()
    box.fill("<b>Money</b>: getting paid back\nPost\tmail, shipping\nAccess: authentication")
    tab.page.get_by_label("Other topics to discover").fill("1")
    tab.click("Find the topics")
    assert list(tab.model.topics()["name"][:3]) == ["<b>Money</b>", "Post", "Access"]
    assert "<b>Money</b>" in tab.page.get_by_label("Topics", exact=True).inner_text()

    tab.go("Documents")
    tab.enter("Search the text", "rainfall")
    assert not listed(tab)
    tab.click(tab.page.get_by_label("By meaning"))
    assert kinds(tab) == {"weather"}
    tab.click("Show all")
    tab.click(tab.page.locator('.found-item[data-document="login-0"] input'))
    tab.click("More like these")
    assert kinds(tab) == {"login"} and "login-0" not in listed(tab)

    tab.go("Topics")
    tab.click("What to fix")
    tab.click("Review the least sure documents")
    sureness = tab.model.labels()["confidence"]
    assert list(sureness[listed(tab)]) == sorted(sureness)[: len(listed(tab))]


def test_a_new_topic_from_a_description_and_a_box_that_outlives_an_error(open_app, planted_file):
    with steer.Project.open(planted_file) as project:
        project.apply(steer.Merge(project.model.topic_ids))
    tab = open_app(planted_file)
    box = tab.page.get_by_label("Words for a new topic")
    tab.enter("Words for a new topic", "wvwrrt")
    assert "none of the documents" in tab.strip and box.input_value() == "wvwrrt"
    tab.enter("Words for a new topic", "the work of judges and attorneys")
    assert box.input_value() == "" and "court" in tab.model.top_words(4, 5)
