"""The interactive report: one offline page on which to search the documents and read them by topic."""

import json
from importlib.resources import files

import htpy as h
import numpy as np
from bokeh.embed import json_item
from bokeh.resources import Resources
from markupsafe import Markup

from steer.model import Model
from steer.support.wording import counted

from .colours import GREY, ink_on, topic_colour
from .maps import by_topic, map_figure, map_rows

# Bokeh needs eval. What matters is that nothing is loaded from anywhere.
_POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval' blob:; style-src 'unsafe-inline'; img-src data: blob:"


def explorer_html(model: Model, name: str, *, texts: bool = True) -> str:
    """The page for a `model` of the project with this `name`. Without `texts`, documents are only ids."""
    collection, rows = model.corpus.collection, map_rows(model)
    everything, colouring = np.arange(len(collection)), by_topic(model, rows)
    plot = map_figure(model, colouring, texts=texts)
    plot.toolbar.active_drag = "auto"
    plot.remove_tools(plot.select_one({"name": "lasso"}))
    topics = [
        {
            "name": model.name(t),
            "number": t,
            "words": ", ".join(model.top_words(t, 10)),
            "colour": topic_colour(t),
            "ink": ink_on(topic_colour(t)),
        }
        for t in model.topic_ids
    ]
    data = {
        "topics": [
            *topics,
            {"name": "No topic", "number": "–", "words": "", "colour": GREY, "ink": "#000"},
        ],
        "ids": collection.ids.tolist(),
        "groups": by_topic(model, everything).groups.tolist(),
        "sure": np.rint(100 * np.nan_to_num(model.confidences)).astype(int).tolist(),
        "titles": collection.labels(everything) if texts and collection.title else None,
        "texts": collection.documents["text"].tolist() if texts else None,
        "rows": rows.tolist(),
        "map": json_item(plot),
    }
    data["map"]["doc"].pop("defs", None)
    script, style = (
        files(__package__).joinpath(f"explorer.{kind}").read_text("utf-8") for kind in ("js", "css")
    )
    bokeh = Resources("inline", components=["bokeh", "bokeh-gl"])
    prompt = "Search the documents" if texts else "Search by id, or by a topic’s name or words"
    sizes = f"{counted(len(collection), 'document')} in {counted(len(topics), 'topic')}."
    head = h.head[
        h.meta(charset="utf-8"),
        h.meta(http_equiv="Content-Security-Policy", content=_POLICY),
        h.meta(name="viewport", content="width=device-width, initial-scale=1"),
        h.title[f"Topics of {name}"],
        h.style[Markup(style)],
    ]
    body = h.body[
        h.header[
            h.h1[f"Topics of {name}"],
            h.p[sizes, not texts and " Their texts were left out of this file."],
            h.input("#search", type="search", placeholder=prompt, aria_label=prompt),
        ],
        h.nav("#topics", aria_label="Topics"),
        h.main[
            h.h2("#found", aria_live="polite"),
            h.p("#words"),
            h.ol("#documents"),
            h.button("#more", type="button")["Show more"],
        ],
        h.div("#map"),
        # No text can close this element, since it has no "<".
        h.script("#data", type="application/json")[
            Markup(json.dumps(data).replace("<", "\\u003c"))
        ],
        [h.script[Markup(code)] for code in (*bokeh.js_raw, script)],
    ]
    return str(h.html(lang="en")[head, body])
