import pandas as pd
import pytest

import steer


@pytest.fixture
def tokens(tmp_path):
    """tokens(texts, **options): the language that was used, and the first text's modelled words."""

    def fit(texts, **options):
        frame = pd.DataFrame({"text": texts * 2})
        options = {"topics": 1, "sweeps": 1, "start": "random", "overwrite": True, **options}
        with steer.Project.create(tmp_path / "a.steer", frame, **options) as project:
            model = project.model
        return model.corpus.collection.settings.language, list(model.tokens().iloc[0])

    return fit


@pytest.mark.parametrize(
    ("language", "text", "kept", "dropped"),
    [
        (
            "de",
            "Die Regierung hat über die Straße und den Haushalt gesprochen.",
            "regierung straße haushalt",
            "die über und",
        ),
        (
            "fr",
            "Le gouvernement a parlé de l'économie et des impôts dans la ville.",
            "économie impôts",
            "le des dans",
        ),
        (
            "ru",
            "Правительство обсудило бюджет и налоги, но не было решения.",
            "правительство бюджет",
            "но было",
        ),
        ("zh", "我们的政府今天讨论了经济和教育的问题。", "政府 经济 教育", "我们 的"),
        (
            "ja",
            "政府は経済と教育について議論しました。コンピューターもあります。",
            "政府 経済 コンピューター",
            "について した ます",
        ),
        ("th", "รัฐบาลและประชาชนพูดถึงเศรษฐกิจของประเทศ", "รัฐบาล เศรษฐกิจ", "และ ของ"),
        (
            "hi",
            "सरकार ने शिक्षा और अर्थव्यवस्था के बारे में किसानों से बात की है।",
            "शिक्षा अर्थव्यवस्था किसानों",
            "और में",
        ),
    ],
)
def test_the_language_is_detected_and_its_words_found(tokens, language, text, kept, dropped):
    found, words = tokens([text])
    assert found == language
    assert set(kept.split()) <= set(words)
    assert not set(dropped.split()) & set(words)


def test_lemmas(tokens):
    assert tokens(["The mice were running in the houses."], lemmas=True)[1] == [
        "mouse",
        "run",
        "house",
    ]
    assert tokens(["Die Häuser und die Kinder"], language="de", lemmas=True)[1] == ["haus", "kind"]
    with pytest.raises(steer.SteerError, match="no lemmas"):
        tokens(["政府讨论经济"], language="zh", lemmas=True)


def test_phrases(tokens):
    texts = [f"On social security, the {word} of it." for word in ["budget", "reform", "cost"] * 5]
    assert tokens(texts)[1] == ["social", "security", "budget"]
    assert tokens(texts, phrases=True)[1] == ["social security", "budget"]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        (
            "quotes",
            "From: Ann Lee\nBob wrote:\n> stale crumbs\nfresh bread\n-----Original Message-----\nmould",
        ),
        ("copyright", "fresh bread © 2021 Baker Press. All rights reserved."),
        ("signatures", "fresh bread\n-- \nAnn Lee, baker"),
        ("urls", "fresh https://shop.example/buns?page=two bread ann@shop.example"),
        ("markup", '<style>p {color: red}</style><span class="loaf">fresh</span>&nbsp;bread'),
    ],
)
def test_stripping(tokens, kind, text):
    assert tokens([text], language="en", strip=[kind])[1] == ["fresh", "bread"]
    assert len(tokens([text], language="en")[1]) > 2


def test_an_address_ends_where_chinese_begins(tokens):
    assert tokens(["政府http://a.example/page经济"], language="zh", strip=["urls"])[1] == [
        "政府",
        "经济",
    ]
