import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pypdfium2
import pytest
from bokeh.embed import json_item
from PIL import Image
from planted import planted

import steer
from steer import plots
from steer.analysis.documents import document_places
from steer.plots import paper


def source(figure, name):
    return figure.select_one({"name": name}).data


def test_the_figures_show_the_models_tables(project, ids):
    model, law = project.model, ids["law"]
    sizes = source(plots.topic_sizes(model), "marks")
    assert sizes["note"] == ["40"] * 4 and sizes["name"][0].endswith(model.name(model.by_size[0]))
    assert source(plots.topic_words(model, law, 5), "marks")["name"] == model.top_words(law, 5)
    groups = source(plots.topic_by_group(model, law, "label"), "marks")
    share = model.document_topics()[law].filter(like="law").mean()
    assert groups["note"][groups["name"].index("law")].startswith(f"{100 * share:.3g}% (")
    assert len(source(plots.topic_trends(model, by="year"), "marks")["name"]) == 30
    assert source(plots.topic_similarity(model), "marks")["note"][::5] == ["100%"] * 4
    assert json_item(plots.topic_trends(model, [law], "year"))["doc"]["roots"]
    for bad in (
        lambda: plots.topic_trends(model, by="label"),
        lambda: plots.topic_by_group(model, law, "x"),
    ):
        with pytest.raises(steer.SteerError, match="column"):
            bad()


def test_like_documents_lie_together_and_stay_put(project, ids):
    first = source(plots.document_map(project.model), "points")
    places, themes = (
        np.column_stack([first["x"], first["y"]]),
        project.documents()["label"].to_numpy(),
    )
    gaps = np.linalg.norm(places[:, None] - places, axis=2) + np.eye(160)
    assert (themes[gaps.argmin(axis=1)] == themes).all()

    more = planted(12, seed=3).assign(id=lambda table: "new " + table["id"])
    project.apply(
        steer.Merge([ids["law"], ids["space"]]), steer.StopWord("puck"), steer.AddDocuments(more)
    )
    with steer.Project.open(project.path, read_only=True) as again:
        for model in (project.model, again.model):
            later = document_places(model)
            assert (later[:160] == places).all()
            nearest = np.linalg.norm(later[160:, None] - places, axis=2).argmin(axis=1)
            assert list(themes[nearest]) == list(more["label"])
    assert len(set(source(plots.document_map(project.model), "points")["group"])) == 3


@pytest.mark.parametrize(
    "texts", [["red green", "green"], ["red green", "", "red"], ["red green blue"] * 50]
)
def test_odd_collections_have_a_map(tmp_path, texts):
    with steer.Project.create(
        tmp_path / "p.steer", pd.DataFrame({"text": texts}), topics=1
    ) as project:
        points = source(plots.document_map(project.model), "points")
    assert len(points["x"]) == len(texts) and np.isfinite([points["x"], points["y"]]).all()


def test_a_large_map_is_an_even_sample(project, monkeypatch):
    monkeypatch.setattr("steer.plots.maps.MOST_POINTS", 100)
    drawn = source(plots.document_map(project.model, texts=False), "points")
    assert len(set(drawn["id"])) == 100 and drawn["label"] == drawn["id"]


def lines(*names):
    table = pd.DataFrame(
        {"value": [0.1, 0.3], "low": [0, 0.2], "high": [0.2, 0.4]}, ["1850", "1860"]
    )
    return plots.Lines(
        "Costs $5 and $6", "year", "Share", [plots.Series(n, table) for n in names], percent=True
    )


def test_a_chart_for_print_is_white_titled_labelled_and_named(tmp_path):
    chart = lines("Whig <party>", "_Демократы")
    wanted = {"Costs $5 and $6", "year", "Share", "Whig <party>", "_Демократы", "1860", "30%"}
    assert [plots.print_chart(chart, tmp_path / f"c{end}") for end in plots.PRINT_ENDINGS] == [
        []
    ] * 3
    assert wanted <= {
        text.strip() for text in ElementTree.parse(tmp_path / "c.svg").getroot().itertext()
    }
    text = pypdfium2.PdfDocument(tmp_path / "c.pdf")[0].get_textpage().get_text_range()
    assert all(item in text for item in wanted)
    with Image.open(tmp_path / "c.png") as image:
        assert round(image.info["dpi"][0]) == 300 and image.getpixel((1, 1)) == (255,) * 4
    assert (
        len(set(re.findall(r"stroke-dasharray: [\d.,]+", (tmp_path / "c.svg").read_text("utf-8"))))
        == 1
    )


def test_a_script_that_no_font_has_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(paper, "_installed", lambda fonts=paper._installed()[:1]: fonts)  # noqa: B008
    (note,) = plots.print_chart(lines("体育", "b"), tmp_path / "c.pdf")
    assert "“体”" in note and "Install a font" in note
