"""The real command on the demo: every basic edit through the page, an undo, and a restart."""

import os
import sys

from driver import Tab, command_server
from planted import main_topic, same_model, topic_of

import steer

# CI names the `steer` of a wheel installed outside the checkout.
COMMAND = (
    [os.environ["STEER_COMMAND"]]
    if "STEER_COMMAND" in os.environ
    else [sys.executable, "-m", "steer_cli"]
)


def test_edit_undo_and_restart(browser, tmp_path):
    def stored():
        with steer.Project.open(tmp_path / "demo.steer", read_only=True) as project:
            return project.model

    with command_server([*COMMAND, "demo"], tmp_path) as address:
        tab, first = Tab(browser, address), stored()
        page = tab.page
        assert "token" not in page.url and len(first.document_topics()) > 10_000
        a, b, c = (
            int(page.locator(".topic-item").nth(n).get_attribute("data-topic")) for n in range(3)
        )

        def topic(number):
            return page.locator(f'[data-topic="{number}"]')

        tab.click(topic(a).locator(".link"))
        tab.enter("Name of the topic", "The nation")
        assert stored().topics().at[a, "name"] == "The nation" in topic(a).inner_text()

        word = first.top_words(a)[0]
        tab.drag(page.locator(f'[data-word="{word}"] .meter'), topic(b))
        assert word in stored().top_words(b, 10) and word not in stored().top_words(a, 100)
        assert f"Moved “{word}”" in tab.strip and page.locator(f'[data-word="{word}"]').count() == 0

        left, right = (
            page.locator(".document-item").nth(n).get_attribute("data-document") for n in range(2)
        )
        for name in (left, right):
            tab.click(page.locator(f'[data-document="{name}"] input'))
        shared = main_topic(stored(), right)
        tab.click("Keep apart")
        tab.click(page.get_by_role("button", name="This one stays").last)
        assert main_topic(stored(), left) != main_topic(stored(), right) == shared

        linked = []
        for number in (b, c):
            tab.click(topic(number).locator(".link"))
            linked.append(page.locator(".document-item").first.get_attribute("data-document"))
            tab.click(page.locator(".document-item input").first)
        tab.click("Belong together")
        tab.click(page.locator(f'.sheet [data-topic="{c}"] button.primary'))
        assert {main_topic(stored(), name) for name in linked} == {c}
        assert page.locator('[data-key="ticked documents"]').count() == 0

        for number in (b, c):
            tab.click(topic(number).locator("input"))
        tab.click("Merge")
        assert c not in stored().topics().index and topic(c).count() == 0

        tab.click("Split…")
        assert page.locator(".sheet .sides .card").count() == 2 and len(stored().topics()) == 19
        tab.click("Split like this")
        kept = stored()
        assert list(kept.topics().index)[-1] == 20
        tab.click("Compare")
        tab.click("Topics, before and after")
        assert "This topic is new" in page.locator(".sheet").inner_text()
        tab.click("Close")

        tab.click(topic(topic_of(kept, "navy")).locator(".link"))
        tab.click(page.locator('[data-word="navy"] input'))
        tab.click("Split off")
        assert "navy" in stored().top_words(21)
        tab.click("Undo")
        assert same_model(stored(), kept) and topic(21).count() == 0
        assert tab.errors == [] and all(
            address.split("/?")[0] in url for url in tab.requests if "://" in url
        )
    page.wait_for_selector(".disconnected")

    with command_server([*COMMAND, "demo"], tmp_path) as address:
        tab = Tab(browser, address)
        assert same_model(stored(), kept) and tab.page.locator(".topic-item").count() == 20
        assert "The nation" in tab.page.locator(f'[data-topic="{a}"]').inner_text()
        tab.click("Redo")
        assert "navy" in stored().top_words(21)
        tab.close()
