"""One HTML page with the topics and how they were made. It has no script and loads nothing."""

import json
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import htpy as h
import numpy as np
import pandas as pd
from markupsafe import Markup

from steer import __version__
from steer.analysis.curation.checks import exclusions
from steer.analysis.documents.passages import densest
from steer.analysis.documents.typical import typical_first
from steer.analysis.topics.quality import topic_quality
from steer.corpus import language
from steer.model import Model
from steer.support.wording import counted, without_flags

from .evidence import Evidence, evidence_html, methods_html

Charts = Mapping[str, Callable[[], str]]  # by name, what makes each as SVG
_EXAMPLES = 3
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_STARTS = {
    "clusters": "Collapsed Gibbs sampling, started from clusters of similar documents, with up to three spare topics started from common words",
    "random": "Collapsed Gibbs sampling, started at random",
    "tomotopy": "Collapsed Gibbs sampling by tomotopy",
    "import": "Imported; see the notes above",
}
_STYLE = Markup("""
body { font: 15px/1.5 Helvetica, Arial, sans-serif; color: #23262a; background: #fff;
  max-width: 900px; margin: 40px auto; padding: 0 20px; overflow-wrap: anywhere; }
h1, h2, h3, blockquote { font-family: Charter, Georgia, serif; }
h1 { font-size: 32px; margin: 0; }
h2 { font-size: 24px; margin: 44px 0 8px; border-bottom: 2px solid #23262a; }
h3 { font-size: 18px; margin: 22px 0 2px; }
p { margin: 4px 0 10px; }
a { color: #17665f; margin-right: 14px; }
svg { max-width: 100%; height: auto; }
.soft, dt, summary { color: #62666c; }
.topic { border-bottom: 1px solid #ddd8cc; padding-bottom: 14px; break-inside: avoid; }
.sides { display: flex; flex-wrap: wrap; gap: 20px; align-items: flex-start; }
blockquote { border-left: 2px solid #ddd8cc; padding-left: 10px; }
.sides > div { flex: 1 1 380px; font-size: 13.5px; }
blockquote { margin: 0 0 8px; color: #62666c; }
dl { display: grid; grid-template-columns: 200px 1fr; gap: 4px 16px; }
dd { margin: 0; }
li { margin-bottom: 8px; }
table { border-collapse: collapse; width: 100%; margin: 10px 0; font-size: 13.5px; border-block: 2px solid #23262a; }
th, td { padding: 2px 8px; text-align: right; overflow-wrap: normal; }
th { border-bottom: 1px solid #23262a; }
th:first-child, td:first-child { text-align: left; }
.warn { color: #8a5300; }
.references { font-size: 13.5px; }
summary, code { font-size: 12.5px; }
""")


@dataclass(frozen=True)
class Provenance:
    """How a version came to be."""

    name: str
    origin: Mapping[str, Any]
    first: Model
    steps: pd.DataFrame  # the rows of the history from the second version to this one
    script: str  # a line for each step
    evidence: Evidence


def report_html(
    model: Model, provenance: Provenance, drawings: Charts, *, texts: bool = True
) -> str:
    """Without `texts`, it quotes no document, and gives the edits only as they were recorded."""
    charts = {name: Markup(draw()) for name, draw in drawings.items()}  # their texts are escaped
    corpus, order = model.corpus, model.by_size
    sizes = f"{counted(len(order), 'topic')} in {counted(len(corpus.ids), 'document')}"
    trends = any(name.endswith("time") for name in charts)
    head = h.head[
        h.meta(charset="utf-8"),
        h.meta(http_equiv="Content-Security-Policy", content=_POLICY),
        h.meta(name="viewport", content="width=device-width, initial-scale=1"),
        h.title[f"Topics of {provenance.name}"],
        h.style[_STYLE],
    ]
    body = h.body[
        h.h1[f"Topics of {provenance.name}"],
        h.p(".soft")[f"{sizes}, after {counted(len(provenance.steps), 'change')} by hand."],
        h.nav[
            [
                h.a(href=f"#{part.lower()}")[part]
                for part in ("Overview", "Topics", "Checks", "Methods")
            ]
        ],
        h.h2("#overview")["Overview"],
        h.p(".soft")["Each document is counted once, under its main topic."],
        charts["topic-sizes"],
        h.h2("#topics")["Topics"],
        h.p(".soft")[
            "Each topic's likeliest words are shown with their shares of it.",
            texts and " Beside them are its most typical documents.",
            trends and " The line is its average share of a document, on a scale of its own.",
        ],
        [_topic(model, topic, charts, texts) for topic in order],
        evidence_html(model, provenance.evidence, charts.__getitem__),
        h.h2("#methods")["Methods"],
        methods_html(
            model, provenance.origin, sum(map(len, provenance.steps["edits"])), provenance.evidence
        ),
        _documents(model, provenance.origin),
        _preprocessing(model),
        _settings(model, provenance),
        _edits(model, provenance, texts),
    ]
    return str(h.html(lang="en")[head, body])


def _topic(model: Model, topic: int, charts: Mapping[str, Markup], texts: bool) -> h.Node:
    quality, collection = topic_quality(model).loc[topic], model.corpus.collection
    having = np.flatnonzero(model.state.document_counts[:, model.column(topic)])

    def example(row: int) -> h.Node:
        start, end = densest(model, row, topic, 180)
        text = collection.text(row)
        return [
            bool(collection.title) and h.strong(dir="auto")[collection.label(row, 120)],
            h.blockquote(dir="auto")["… " * bool(start), text[start:end], " …" * (end < len(text))],
        ]

    return h.section(".topic", id=f"topic-{topic}")[
        h.h3[f"Topic {topic}: {model.name(topic)}"],
        h.p(".soft")[
            f"{counted(quality['documents'], 'document')}, and {quality['share']:.1%} of all words. "
            f"{quality['reason']} "
            f"Coherence (NPMI) {quality['npmi']:.2f}."
        ],
        h.div(".sides")[
            charts[f"topic-{topic}-words"],
            h.div[
                [
                    example(int(row))
                    for row in typical_first(model, topic, having)[:_EXAMPLES]
                    if texts
                ],
                charts.get(f"topic-{topic}-over-time"),
            ],
        ],
    ]


def _facts(title: str, facts: Mapping[str, h.Node]) -> h.Node:
    return [h.h3[title], h.dl[[[h.dt[name], h.dd[fact]] for name, fact in facts.items() if fact]]]


def _documents(model: Model, origin: Mapping[str, Any]) -> h.Node:
    statuses = Counter(model.corpus.status.tolist())
    reasons = Counter(reason or "no reason given" for reason in exclusions(model)["reason"])
    return _facts(
        "Documents",
        {
            "Source": origin["source"],
            "Modelled": f"{statuses['modelled']:,}",
            "With no word to model": f"{statuses['empty']:,}",
            "Excluded": "; ".join(f"{count:,} ({why})" for why, count in reasons.items()) or "0",
            "Notes": without_flags(" ".join(origin["notes"])),
            "Questions": [
                h.div[f"{code}: {asked}"] for code, asked in origin.get("questions", {}).items()
            ],
        },
    )


def _preprocessing(model: Model) -> h.Node:
    corpus = model.corpus
    settings, curation = corpus.collection.settings, corpus.curation
    standard = [] if settings.verbatim else sorted(language.stop_words_of(settings))
    rule = (
        "Taken as given, with none left out"
        if settings.verbatim
        else "Nouns, verbs and adjectives, in the forms that a dictionary gives them"
        if settings.dictionary
        else "Runs of letters and digits, in lower case; numbers and single letters left out"
    )
    least = (
        settings.min_documents
        or "automatic: 1 below 30 documents, 2 below 1,000, 3 below 10,000, else 5"
    )
    share = settings.max_share or "automatic: 0.6, or no limit below 100 documents or 500 words"
    return _facts(
        "Preprocessing",
        {
            "Language": settings.language,
            "Words": rule,
            "Stripped from the text": ", ".join(settings.strip) or "Nothing",
            "Lemmas": "Yes" if settings.lemmas else "No",
            "Phrases found": f"{len(corpus.collection.phrases):,}"
            if settings.phrases
            else "Not sought",
            "Long documents": f"Cut into pieces of about {settings.chunk:,} words"
            if settings.chunk
            else "Kept whole",
            "Stop words": bool(standard)
            and h.details[h.summary[f"A standard list of {len(standard):,}"], ", ".join(standard)],
            "Further stop words": ", ".join([*settings.stop_words, *sorted(curation.stopped)]),
            "Fewest documents for a word": not settings.verbatim and str(least),
            "Largest share of documents": not settings.verbatim and str(share),
            "Words and phrases added": ", ".join(curation.added),
            "Words joined": "; ".join(f"{word} → {other}" for word, other in curation.joined),
            "Result": f"{counted(len(corpus.words), 'token')} of {counted(len(corpus.vocabulary), 'different word')}",
        },
    )


def _settings(model: Model, provenance: Provenance) -> h.Node:
    origin, state = provenance.origin, model.state
    alphas = zip(model.topic_ids, state.alpha, strict=True)
    return _facts(
        "Model and settings",
        {
            "Model": "Latent Dirichlet allocation"
            + ", with a prior learned for each document" * state.learns,
            "Software": f"steer {__version__}",
            "First fit": _STARTS.get(origin["start"], origin["start"]),
            "Sweeps": "Until converged" if origin["sweeps"] is None else str(origin["sweeps"]),
            "Seed": str(state.seed),
            "Topics": f"{len(provenance.first.topic_ids)} at first, {len(model.topic_ids)} now",
            "Mean coherence (NPMI)": f"{provenance.first.coherences.mean():.3f} at first, {model.coherences.mean():.3f} now",
            "Word prior (beta)": f"{state.beta:g}",
            "Topic prior (alpha)": ", ".join(f"{topic}: {alpha:.3g}" for topic, alpha in alphas),
            "Version": str(model.version),
        },
    )


def _edits(model: Model, provenance: Provenance, texts: bool) -> h.Node:
    lines = [line for line in provenance.script.split("\n") if line]
    items = [
        h.li[
            h.span(".soft")[f"{step.time:%Y-%m-%d %H:%M} UTC. "],
            step.summary
            if texts
            else f"{', '.join(step.edits)}. {counted(step.moved, 'document')} moved.",
            bool(step.name) and f" Version named “{step.name}”.",
            bool(step.note) and h.em[f" Note: {step.note}"],
            h.details[h.summary["Exactly as recorded"], h.code[_without_texts(line)]],
        ]
        for step, line in zip(provenance.steps.itertuples(), lines, strict=True)
    ]
    standing = [h.li[description] for description in model.state.standing.values()]
    return [
        h.h3["Every edit, in order"],
        h.ol("#edits")[items] if items else h.p["None: this is the model as it was first made."],
        texts and bool(standing) and [h.h3["Edits that still bind the model"], h.ul[standing]],
    ]


def _without_texts(line: str) -> str:
    """A line of the script, with added documents reduced to their ids."""
    data = json.loads(line)
    for edit in data if isinstance(data, list) else [data]:
        if isinstance(edit.get("source"), dict):
            edit["source"] = {"ids": edit["source"]["id"]["values"]}
    return json.dumps(data, ensure_ascii=False)
