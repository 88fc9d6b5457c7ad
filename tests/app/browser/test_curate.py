import numpy as np
import pandas as pd
from planted import planted

import steer

MUSIC = ["violin", "cello", "sonata", "orchestra", "conductor", "melody", "oboe", "tempo"]


def section(tab, name):
    tab.click(tab.page.locator(f'[data-section="{name}"]'))


def listed(tab, kind):
    rows = tab.page.locator(f".curate-page [data-{kind}]")
    return [row.get_attribute(f"data-{kind}") for row in rows.all()]


def test_excluding_in_bulk_and_curating_words(open_app, planted_file):
    texts = planted()["text"]
    extra = {"<b>copy</b>": texts[0], "copy 2": texts[1], "near": texts[2] + " Moon.", "blank": ""}
    with steer.Project.open(planted_file) as project:
        project.apply(steer.AddDocuments(pd.DataFrame(extra.items(), columns=["id", "text"])))
    tab = open_app(planted_file)
    tab.go("Curate")
    assert listed(tab, "document") == ["<b>copy</b>", "copy 2"]
    tab.page.get_by_label("Reason").fill("sent twice")
    tab.click("Exclude all 2")
    assert listed(tab, "document") == []
    for name, expected in (("near", ["near"]), ("short", ["blank"]), ("language", [])):
        section(tab, name)
        assert listed(tab, "document") == expected
    section(tab, "excluded")
    assert "sent twice" in tab.page.locator(".curate-item").first.inner_text()
    tab.click(tab.page.locator('[data-document="copy 2"] input'))
    tab.click("Bring back 1 ticked")
    assert tab.model.corpus.curation.excluded == {"<b>copy</b>"}

    section(tab, "vocabulary")
    tab.enter("Find a word", "Puck")
    assert listed(tab, "word") == ["puck"]
    tab.click("Stop puck")
    assert "puck" not in tab.model.topic_words()
    tab.click("Stopped or joined (1)")
    tab.click("Bring back puck")
    tab.enter("Words to join", "judge, jury")
    assert [word in tab.model.topic_words() for word in ("puck", "jury")] == [True, False]
    section(tab, "phrases")
    tab.enter("A phrase of your own", "hockey puck")
    assert "hockey puck" in tab.model.topic_words()


def test_added_documents_suggest_a_topic(open_app, planted_file, tmp_path):
    random = np.random.default_rng(0)
    reviews = [" ".join(random.choice(MUSIC, 30)) for _ in range(13)]
    ids = ["law-0", *(f"{n:03}" for n in range(12))]
    file = tmp_path / "music.csv"
    pd.DataFrame({"id": ids, "text": "see the review", "review": reviews}).to_csv(file, index=False)
    tab = open_app(planted_file)
    tab.go("Curate")
    section(tab, "add")
    tab.click("music.csv")
    assert "13 documents" in tab.page.locator(".curate-page").inner_text()
    tab.click("Choose another file")

    tab.page.locator(".curate-page input[type=file]").set_input_files(file)
    tab.page.get_by_label("Text", exact=True).select_option("review")
    tab.settle()
    tab.click("Add only the other 12")
    added = tab.project.documents()["text"][160:]
    assert added.to_dict() == dict(zip(ids[1:], reviews[1:], strict=True))
    tab.click("Preview a topic from these words")
    assert len(tab.model.topic_ids) == 4
    tab.click("Apply")
    assert set(tab.model.top_words(4, 6)) <= set(MUSIC)
    assert "calls for another topic" in tab.page.locator(".curate-page").inner_text()


def test_added_documents_are_read_as_corrected_and_numbered_on(open_app, tmp_path):
    steer.Project.create(tmp_path / "p.steer", planted(40)[["text"]], topics=4).close()
    (tmp_path / "more.csv").write_bytes(
        "text,year\nсуд court,1990\nлёд puck,1991\n".encode("koi8-r")
    )
    tab = open_app(tmp_path / "p.steer")
    tab.go("Curate")
    section(tab, "add")
    tab.click("more.csv")
    tab.choose("Encoding", "koi8-r")
    tab.click("Add 2 documents")
    added = tab.project.documents()[40:]
    assert added["text"].to_dict() == {"40": "суд court", "41": "лёд puck"}
    assert added["year"].tolist() == [1990, 1991]
