import shutil
from pathlib import Path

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


@pytest.mark.parametrize(
    ("language", "text", "words"),
    [
        (
            "en",
            "Salt &amp; pepper &gt; the caf&eacute;&#39;s sugar &amp;amp; rye",
            "salt pepper café sugar rye",
        ),
        ("ar", "مَدْرَسَة مدرسة مـــدرسة", "مدرسة مدرسة مدرسة"),
        ("he", 'מנכ"ל מנכ״ל "ספרייה"', 'מנכ"ל מנכ"ל ספרייה'),
        ("ja", "猫が庭で魚を食べました。", "猫 庭 魚 食べる"),
        ("ko", "학생들이 집에서 책을 읽었습니다.", "학생 집 책 읽다"),
    ],
)
def test_scripts_and_entities_give_true_words(tokens, language, text, words):
    assert tokens([text], language=language)[1] == words.split()


@pytest.mark.parametrize(
    ("language", "text", "words"),
    [
        ("ja", "庭に猫がいました。魚があります。", "庭 猫 魚"),
        ("ko", "학생들이 집에서 책을", "학생 집 책"),
    ],
)
def test_japanese_and_korean_without_a_dictionary(tokens, monkeypatch, language, text, words):
    monkeypatch.setattr("steer.corpus.morphemes.find_spec", lambda name: None)
    assert tokens([text], language=language)[1] == words.split()


def test_a_format_1_project_cuts_new_texts_as_it_cut_its_own(tmp_path):
    old = shutil.copy(Path(__file__).parents[1] / "data" / "format-1.steer", tmp_path)
    with steer.Project.open(old) as project:
        project.apply(steer.AddDocuments(pd.DataFrame({"text": ["rye &amp; oats"]}, ["new"])))
    with steer.Project.open(old) as project:
        assert "amp" in project.model.corpus.collection.terms


def test_chinese_words_of_one_character_place_a_text_but_are_not_listed(tmp_path):
    texts = [f"新闻 今天 报道 {word} {word}" for word in ("球", "房") for _ in range(10)]
    options = {"topics": 2, "language": "zh", "max_share": 1.0}
    with steer.Project.create(
        tmp_path / "a.steer", pd.DataFrame({"text": texts}), **options
    ) as project:
        model = project.model
    assert "球" not in model.topic_words()
    topics = model.labels(["新闻 球", "新闻 房"])["topic"].tolist()
    assert topics == model.labels()["topic"].iloc[[0, -1]].tolist() and topics[0] != topics[1]
