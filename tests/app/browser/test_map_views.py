import numpy as np
from planted import WORDS, topic_of
from scipy.spatial import ConvexHull

import steer
from steer.model.rules import WordRule


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def trace(tab, points, *, release=True):
    mouse = tab.page.mouse
    mouse.move(*points[0])
    mouse.down()
    for point in points[1:]:
        mouse.move(*point, steps=2)
    if release:
        mouse.up()
        tab.settle()


def show(open_app, path, view, *, fuse=()):
    """The app at one view, with the topics of some words merged."""
    with steer.Project.open(path) as project:
        if fuse:
            project.apply(steer.Merge([topic_of(project.model, word) for word in fuse]))
    tab = open_app(path)
    tab.go("Map")
    tab.click(view)
    return tab


def test_distances(open_app, planted_file):
    tab = show(open_app, planted_file, "Distances")
    page, (hockey, space, law) = (
        tab.page,
        (topic_of(tab.model, w) for w in ("puck", "rocket", "court")),
    )

    def disc(topic):
        return page.locator(f'.map-discs [data-topic="{topic}"] .disc')

    tab.click(disc(space).locator(".."))
    page.locator('.map-word[data-word="rocket"]').hover()
    assert page.get_by_text("Where “rocket” is used").is_visible()
    assert float(disc(law).get_attribute("r")) < 0.4 * float(disc(space).get_attribute("r"))

    tab.drag(page.locator('.map-word[data-word="orbit"]'), disc(law).locator(".."))
    assert topic_of(tab.model, "orbit") == law

    tab.choose("Clusters", 2)
    assert page.locator(".map-regions [data-member]").count() == 2
    tab.click("Whole collection")
    assert {"hockey", "flour"} <= set(page.locator(".map-word .word").all_inner_texts())

    trace(tab, [middle(disc(space)), middle(disc(hockey))], release=False)
    assert "Merge into" in page.locator(".map-tip").inner_text()
    page.keyboard.press("Escape")
    page.mouse.up()
    tab.settle()
    assert space in tab.model.topic_ids

    trace(tab, [middle(disc(space)), middle(disc(hockey))])
    assert space not in tab.model.topic_ids
    assert topic_of(tab.model, "rocket") == hockey
    assert page.locator(".map-discs > g").count() == 3


def test_relations(open_app, planted_file):
    tab = show(open_app, planted_file, "Relations", fuse=("puck", "flour"))
    page, fused, law = tab.page, topic_of(tab.model, "puck"), topic_of(tab.model, "court")

    def node(topic, word):
        return page.locator(f'.map-boxes [data-topic="{topic}"] [data-word="{word}"] circle')

    baking = [word for word in WORDS["baking"] if node(fused, word).count()]
    dots = np.array([middle(node(fused, word)) for word in baking])
    around = np.concatenate([dots + step for step in ([-18, 0], [18, 0], [0, -18], [0, 18])])
    loop = around[ConvexHull(around).vertices]
    trace(tab, np.roll(loop, -loop[:, 1].argmax(), axis=0).tolist())
    assert page.locator(".node.ticked").all_text_contents() == sorted(
        baking, key=page.locator(".map-word .word").all_inner_texts().index
    )
    tab.click(f"Split off these {len(baking)} words")
    new = max(tab.model.topic_ids)
    assert (topic_of(tab.model, "flour"), topic_of(tab.model, "puck")) == (new, fused)

    trace(tab, [middle(node(new, "oven")), middle(node(law, "court"))])
    assert topic_of(tab.model, "oven") == law
    tab.click("Remove dough")
    assert tab.model.topic_words().loc[new, "dough"] == 0
    tab.enter("Add a word to this topic", "comet")
    assert "comet" in tab.model.top_words(new)
    for verb, words in (
        ("Keep apart", ["flour", "yeast"]),
        ("Belong together", ["sugar", "butter"]),
    ):
        for word in words:
            tab.click(page.get_by_role("checkbox", name=f"Tick {word}", exact=True))
        tab.click(verb)
    assert topic_of(tab.model, "flour") != topic_of(tab.model, "yeast")
    assert {"sugar", "butter"} <= {rule.word for rule in tab.model.state.rules_of(WordRule)}

    # Zooming needs no server.
    frame = page.locator(f'.map-boxes [data-topic="{law}"] .frame')
    width = float(frame.get_attribute("width"))
    page.mouse.move(*middle(frame))
    page.evaluate(
        "() => { WebSocket.prototype.send = () => { throw new Error('a round trip'); }; }"
    )
    page.mouse.wheel(0, -400)
    page.wait_for_function(
        "([topic, width]) => document.querySelector(`[data-topic='${topic}'] .frame`).getAttribute('width') > 2 * width",
        arg=[law, width],
    )


def test_subtopics(open_app, planted_file):
    tab = show(open_app, planted_file, "Subtopics", fuse=("puck", "flour"))
    page, fused = tab.page, topic_of(tab.model, "puck")
    tab.choose("Subtopics in each", 2)
    crumbs = page.locator(".map-crumbs")

    def click_at(point):
        page.mouse.click(*point)
        tab.settle()
        page.wait_for_selector('.map-stage svg[aria-busy="false"]')

    flour = page.locator(".map-rings .label", has_text="flour").last
    page.mouse.move(*middle(flour))
    assert "flour" in page.locator(".map-centre").text_content()
    click_at(middle(flour))
    number = crumbs.locator("[aria-current]").inner_text().split()[0]
    assert number in (f"{fused}.1", f"{fused}.2")
    assert page.locator(f'.map-rings [data-number="{number}.1.1"]').count() == 1
    assert page.locator(".map-overview .here").count() == 1

    click_at(middle(page.locator(".map-centre circle")))
    assert crumbs.locator("[aria-current]").inner_text().split()[0] == str(fused)
    tab.click(f"Make it a topic: {number}")
    assert (topic_of(tab.model, "flour"), topic_of(tab.model, "puck")) == (
        max(tab.model.topic_ids),
        fused,
    )
    tab.click("All topics")
    assert crumbs.inner_text() == "All topics"
