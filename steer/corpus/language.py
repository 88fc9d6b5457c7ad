"""What depends on the language: detection, stop words and the normal form of a word."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from itertools import product

import stopwordsiso

from steer.support.errors import SteerError
from steer.support.wording import quoted

from .scripts import folded, without_particle
from .settings import TextSettings

# The packaged English list drops "state", "world" and "computer". This one is grammar and filler.
_ENGLISH = """
a an the this that these those some any each every either neither no none all both few many much
more most less least several such other others another own same enough
i me my mine myself we us our ours ourselves you your yours yourself yourselves he him his himself
she her hers herself it its itself they them their theirs themselves one ones thee thou thy ye
who whom whose which what whoever whatever whichever when whenever where wherever why how
someone somebody something anyone anybody anything everyone everybody everything nobody nothing
somewhere anywhere everywhere nowhere elsewhere somehow anyway sometimes
am is are was were be been being have has had having do does did doing done
can cannot could may might must shall should will would ought
ain't aren't can't couldn't didn't doesn't don't hadn't hasn't haven't isn't mustn't shouldn't
wasn't weren't won't wouldn't i'm i've i'd i'll we're we've we'd we'll you're you've you'd you'll
he'd he'll she'd she'll it'd it'll they're they've they'd they'll dont ll ve re
about above across after against along amid among amongst around as at before behind below beside
besides between beyond by despite down during except for from in inside into near of off on onto
out outside over per since than through throughout till to toward towards under unless until up
upon via with within without
and but or nor so yet if because although though while whilst whereas whether
not yes only just also too very quite rather really almost even still already again ever never
always often once now then there here thus hence therefore however moreover furthermore otherwise
instead indeed perhaps maybe else well actually probably
thereby therein thereof thereto therefor thereafter hereby herein herewith heretofore whereby
get gets got getting go goes going went let make makes made making say says said saying like
two three etc eg ie mr mrs ms
"""
# Grammar and filler that the packaged lists lack.
_MORE = {
    "de": "bereits derzeit eigentlich etwa genau insgesamt könnten lässt lassen laut mehrere pro zudem",
    "ja": "している していた された されて される ました でした ません ている ていた という といった",
    "zh": "没有 已经 很多 现在 非常 这种 一种 一个 进行 目前 觉得 当时 认为 表示 可能 应该 其实 一直",
}
_LIGHT_VERBS = {
    "ja": "する ある いる なる できる いう 言う 思う ない よい いい やる おる",
    "ko": "하다 되다 있다 없다 같다 보다 그렇다 대하다 위하다 않다",
}
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200d\ufe0f"))
_ELIDED = re.compile(r"^(?:\w{1,2}|\w{1,5}qu|\w{1,4}ll)'")
NO_LANGUAGE = "none"
_NAMES = """
af Afrikaans, ar Arabic, bg Bulgarian, bn Bengali, br Breton, ca Catalan, cs Czech, da Danish,
de German, el Greek, en English, eo Esperanto, es Spanish, et Estonian, eu Basque, fa Persian,
fi Finnish, fr French, ga Irish, gl Galician, gu Gujarati, ha Hausa, he Hebrew, hi Hindi,
hr Croatian, hu Hungarian, hy Armenian, id Indonesian, it Italian, ja Japanese, ko Korean,
ku Kurdish, la Latin, lt Lithuanian, lv Latvian, mr Marathi, ms Malay, nl Dutch, no Norwegian,
pl Polish, pt Portuguese, ro Romanian, ru Russian, sk Slovak, sl Slovenian, so Somali, st Sotho,
sv Swedish, sw Swahili, th Thai, tl Tagalog, tr Turkish, uk Ukrainian, ur Urdu, vi Vietnamese,
yo Yoruba, zh Chinese, zu Zulu
"""
_LEMMA_CODES = {"no": "nb", "hr": "hbs"}


def languages() -> list[str]:
    return sorted(stopwordsiso.langs())


def language_names() -> dict[str, str]:
    """The English name of each language that has stop words, by code, in the order of the names."""
    known = dict(entry.split() for entry in _NAMES.split(","))
    names = {code: known.get(code, code) for code in languages()}
    return dict(sorted(names.items(), key=lambda item: item[1]))


def has_lemmas(language: str) -> bool:
    from simplemma.strategies.dictionaries.dictionary_factory import SUPPORTED_LANGUAGES

    return _LEMMA_CODES.get(language, language) in SUPPORTED_LANGUAGES


@cache
def stop_words(language: str) -> frozenset[str]:
    if language == "en":
        return frozenset(_ENGLISH.split())
    if language != NO_LANGUAGE and not stopwordsiso.has_lang(language):
        raise SteerError(
            f"There are no stop words for the language {quoted(language)}. "
            f"Use one of {', '.join(languages())}, or “{NO_LANGUAGE}”."
        )
    words = [*stopwordsiso.stopwords(language), *_MORE.get(language, "").split()]
    if language == "ja":  # ICU cuts the endings of verbs into scraps of two syllables
        words += map("".join, product(map(chr, range(ord("ぁ"), ord("ゖ"))), repeat=2))
    return frozenset(map(normal_form, words))


def identify(text: str) -> str:
    """The likeliest language of one text."""
    import py3langid

    return str(py3langid.classify(text[:2000])[0])


def detect(texts: Sequence[str]) -> str:
    """The main language of a collection. Text with no grammar to go by counts as English."""
    sample = [text[:2000] for text in texts[:: max(1, len(texts) // 200)] if text.strip()]
    words = re.findall(r"\w+", " ".join(sample).lower())

    def grammar(language: str) -> float:
        known = stop_words(language)
        return sum(word in known for word in words) / max(len(words), 1)

    if not words or grammar("en") > 0.3:
        return "en"
    groups = [" ".join(sample[start::20]) for start in range(min(20, len(sample)))]
    found = Counter(map(identify, groups)).most_common(1)[0][0]
    found = {"nb": "no", "nn": "no", "wuu": "zh", "yue": "zh"}.get(found, found)
    latin = sum(word[0] < "\u0250" for word in words) > len(words) / 2
    if not stopwordsiso.has_lang(found):
        return "en" if latin else NO_LANGUAGE
    return "en" if latin and grammar(found) < 0.05 else found


def normal_form(surface: str) -> str:
    if surface.isascii():
        return surface.lower()
    text = unicodedata.normalize("NFKC", surface.translate(_INVISIBLE))
    return text.replace("İ", "i").lower().replace("’", "'")


def stop_words_of(settings: TextSettings) -> frozenset[str]:
    """The language's stop words as a project with these settings has them."""
    language = settings.language or NO_LANGUAGE
    words = stop_words(language)
    if settings.rules < 2:
        return words
    if settings.dictionary and language == "ja":  # a dictionary leaves no scraps
        words = frozenset(stopwordsiso.stopwords(language))
    return frozenset([*map(folded, words), *_LIGHT_VERBS.get(language, "").split()])


def normaliser(settings: TextSettings) -> Callable[[str], str]:
    """The function from a word as written to its term."""
    language, stops = settings.language or NO_LANGUAGE, stop_words_of(settings)
    lemma = _lemmatiser(language) if settings.lemmas else None
    folds = settings.rules > 1
    guesses = folds and language == "ko" and not settings.dictionary

    usual = lemma is None and language != "tr" and not guesses

    def normalise(surface: str) -> str:
        if usual and surface.isascii() and "'" not in surface:
            return surface.lower()
        term = normal_form(surface.replace("I", "ı") if language == "tr" else surface)
        term = folded(term) if folds else term
        term = without_particle(term) if guesses and term not in stops else term
        if "'" in term and term not in stops:
            elides = language in ("fr", "it", "ca")
            term = _ELIDED.sub("", term) if elides else term.removesuffix("'s")
        if lemma is None or term in stops:
            return term
        return normal_form(
            lemma(term.capitalize() if language == "de" and surface[0].isupper() else term)
        )

    return normalise


def _lemmatiser(language: str) -> Callable[[str], str]:
    import simplemma

    if not has_lemmas(language):
        raise SteerError(
            f"There are no lemmas for the language {quoted(language)}. Turn lemmas off."
        )
    code = _LEMMA_CODES.get(language, language)
    return lambda term: str(simplemma.lemmatize(term, lang=code)) if term else term
