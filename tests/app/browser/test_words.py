import pandas as pd
from planted import topic_of

from steer.analysis.words.association import associated_words
from steer.analysis.words.rankings import word_ranks
from steer_app.components.sets import saved_sets


def test_following_a_word_through_ranks_contexts_and_groups(open_app, planted_file):
    tab = open_app(planted_file)
    page, model = tab.page.locator(".words-page"), tab.model
    hockey, uses = topic_of(model, "puck"), model.tokens().map(lambda words: words.count("puck"))
    tab.go("Words")
    tab.enter("Find a word", "Puck, oven")
    assert page.locator("h1").inner_text() == "puck"
    tab.choose("Best words", "information gain")
    rank = word_ranks(model, "puck", "information gain").at[hockey, "puck"]
    assert page.locator(f'g[data-topic="{hockey}"] .rank').text_content() == f"{rank:.0f}"
    page.locator(f'g[data-topic="{topic_of(model, "oven")}"]').press("Enter")
    tab.settle()
    assert page.get_by_label("The topic's words").locator("h2 .badge").inner_text() == str(
        topic_of(model, "oven")
    )

    tab.click("In context")
    assert page.locator(".contexts mark").all_inner_texts() == ["puck"] * 30
    tab.choose("Its documents", "frequency")
    company = associated_words(model, "puck", "frequency", least_here=5, least_overall=20)
    assert page.locator(".lifts .word").all_inner_texts() == list(company.index[:30])
    with tab.page.expect_download() as download:
        page.locator('[data-found="documents"]').get_by_text("Export").click()
    assert set(pd.read_csv(download.value.path())["id"]) == set(uses.index[uses > 0])

    tab.click("Over time and groups")
    tab.tap(page.locator(".plotted").last, "hockey")
    here = uses[uses.index.str.startswith("hockey") & (uses > 0)]
    assert page.get_by_label("Uses in context").locator("h2").inner_text() == f"{here.sum()} uses"
    tab.click(f"Open {len(here)} documents")
    assert "#documents" in tab.page.url
    assert tab.workspace.sessions[0].selection.documents == list(here.index)


def test_pinned_words_are_saved_and_edited_on_the_spot(open_app, planted_file):
    tab = open_app(planted_file)
    tab.go("Words")
    tab.enter("Find a word", "pukc")
    assert "“puck”" in tab.strip
    tab.enter("Find a word", "puck goalie")
    finder = tab.page.get_by_label("Choose words")
    finder.get_by_label("Name for a set").fill("<b>ice</b>")
    tab.click(finder.get_by_text("Save set"))
    assert saved_sets(tab.project, "words")["<b>ice</b>"].items == ["puck", "goalie"]
    tab.click(finder.get_by_text("Clear"))
    tab.choose("Pin a saved set", "<b>ice</b>")
    tab.click(finder.get_by_role("button", name="Leave out", exact=True))
    assert {"puck", "goalie"}.isdisjoint(tab.model.topic_words().columns)
    assert tab.page.locator(".words-page h1").inner_text() in tab.model.topic_words().columns
