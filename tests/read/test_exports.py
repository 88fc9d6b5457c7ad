"""Conversations, news, archives and transcripts; and the guard against files that are not prose."""

import json
from contextlib import suppress

import pytest
import samples
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import SAID

from steer import SteerError
from steer.read import read_documents


@pytest.mark.parametrize("form", ["mbox", "maildir", "eml"])
def test_mail_is_threaded_and_loses_quotes_and_signatures(tmp_path, form):
    path = tmp_path / "mail"
    if form == "mbox":
        path.write_text(samples.MBOX, "utf-8")
    for number, message in enumerate(samples.MAILS if form != "mbox" else ()):
        file = path / (f"{number}.eml" if form == "eml" else f"cur/170{number}.M1.host")
        file.parent.mkdir(exist_ok=True, parents=True)
        file.write_text(message, "utf-8")
    reading = read_documents(path)
    documents, ids = reading.documents, reading.documents.index.tolist()
    assert documents["text"].tolist() == [f"{SAID[0]}\nFrom now on I shall swim.", *SAID[1:3]]
    assert documents["parent_id"].fillna("").tolist() == ["", *ids[:2]]
    assert set(documents["thread"]) == {ids[0]} and set(documents["author"]) == {"Renée"}
    assert str(documents[reading.date].iloc[0]).startswith("2024-01-01 09:00")
    assert "harbour office" in read_documents(path, text="whole message").documents["text"].iloc[0]


def test_mail_in_parts_gives_its_text_and_not_its_attachments(read):
    body = (
        "--b\nContent-Type: text/html; charset=iso-8859-1\nContent-Transfer-Encoding: quoted-printable\n\n"
        "<p>The caf=E9 is shut</p><blockquote>Is it open?</blockquote>\n"
        "--b\nContent-Type: text/plain\nContent-Disposition: attachment\n\nminutes\n--b--"
    )
    message = samples.mail(1, body, more='Content-Type: multipart/mixed; boundary="b"\n')
    assert read("a.eml", message).documents["text"].tolist() == ["The café is shut"]


@pytest.mark.parametrize(
    "stamp",
    [
        "13/01/2024, 21:0{} - ",
        "1/13/24, 9:0{}\u202fPM - ",
        "\u200e[13.01.24, 21:0{}:00] ",
        "[2024-01-13, 9:0{}:00 p.m.] ",
        "13-01-2024 21:0{} - ",
        "2024/1/13 下午9:0{} - ",
    ],
)
def test_whatsapp_in_its_several_forms(read, stamp):
    chat = f"{stamp.format(1)}Ada: {SAID[0]}\nand on Tuesday\n{stamp.format(2)}\u202a+44 7700 900123\u202c: {SAID[1]}\n"
    documents = read("chat.txt", chat).documents
    assert documents["text"].tolist() == [f"{SAID[0]}\nand on Tuesday", SAID[1]]
    assert documents["author"].tolist() == ["Ada", "+44 7700 900123"]
    assert str(documents["date"].iloc[0]) == "2024-01-13 21:01:00"


@pytest.mark.parametrize(
    ("name", "reply"),
    [
        ("slack.zip", "@Ada rain & wind"),
        ("result.json", "It is always late"),
        ("messages.html", SAID[1]),
        ("twitter.zip", "rain & wind"),
        ("RC_2024-01.zst", SAID[1]),
    ],
)
def test_a_message_is_a_document_with_its_author_date_thread_and_parent(read, name, reply):
    reading = read(name, samples.ALL[name])
    documents = reading.documents
    assert documents["text"].tolist() == [SAID[0], reply]
    assert documents["parent_id"].iloc[1] == documents.index[0]
    assert documents["thread"].nunique() == 1 and documents["author"].iloc[0].lower() == "ada"
    assert str(documents[reading.date].iloc[0]).startswith("2024-01-13 09:01")


def test_tweets_alone_keep_their_long_ids(read):
    assert read("tweets.js", samples.TWEETS).documents.index[1] == "1000000000000000002"


@pytest.mark.parametrize("name", samples.NEWS)
def test_an_article_is_a_document_without_its_labels(read, name):
    reading = read(name, samples.NEWS[name])
    documents = reading.documents
    assert documents["text"].tolist() == SAID[:2]
    assert documents[reading.title].tolist() == ["Headline 1", "Headline 2"]
    assert documents[reading.date].dt.strftime("%F").tolist() == ["2024-03-01", "2024-03-02"]
    assert set(documents["author"]) == {"Ada Reed"}
    assert set(documents["publication"]) == {"The Harbour Times"}


@pytest.mark.parametrize("name", samples.RECORDS)
def test_a_record_is_a_document(read, name):
    reading = read(name, samples.RECORDS[name])
    assert [text.split("\n")[-1] for text in reading.documents["text"]] == SAID[:2]
    assert reading.documents[reading.title].tolist() == ["Headline 1", "Headline 2"]


def test_xml_follows_no_entity_and_has_a_limit_to_its_depth(read, tmp_path):
    (tmp_path / "private.txt").write_text("private")
    outside = f'<!DOCTYPE a [<!ENTITY x SYSTEM "{(tmp_path / "private.txt").as_uri()}">]><a>rye &x; bread</a>'
    assert read("a.xml", outside).documents["text"].tolist() == ["rye bread"]
    growing = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    with suppress(SteerError):
        text = read(
            "a.xml", f'<!DOCTYPE a [<!ENTITY e0 "ha">{growing}]><a>rye &e12;</a>'
        ).documents["text"]
        assert text.tolist() == ["rye"]
    with pytest.raises(SteerError, match="nested"):
        read("a.xml", "<a>" * 60 + "rye" + "</a>" * 60)


def test_a_gutenberg_book_loses_its_licence(read):
    assert read("book.txt", samples.BOOK).documents["text"].tolist() == SAID
    (whole,) = read("books.zip", samples.zipped({"a.txt": samples.BOOK})).documents["text"]
    assert whole.split() == " ".join(SAID).split()


def test_transcripts_have_speakers_and_no_timestamps(read):
    turns = read("talk.vtt", samples.VTT).documents
    assert turns[["speaker", "text"]].to_numpy().tolist() == [
        ["Ada", " ".join(SAID[:2])],
        ["Bo", SAID[2]],
    ]
    films = read("a.zip", samples.zipped({"a.srt": samples.SRT, "b.srt": samples.SRT})).documents
    assert films["text"].to_dict() == dict.fromkeys(["a.srt", "b.srt"], "\n".join(SAID[:2]))


def test_bibtex_commands_become_characters(read):
    entry = (
        "@article{k,\n author = {{Bread and Roses Trust} and Lee, B},\n title = {Rye},\n"
        r" abstract = {A baker{\textquoteright}s \emph{Secale} rose (p{\textless}0.05).}" "\n}"
    )  # fmt: skip
    (record,) = read("a.bib", entry).documents.to_dict("records")
    assert record["text"] == "A baker’s Secale rose (p<0.05)."
    assert ["Bread and Roses Trust", "Lee, B"] in [
        list(one) for one in record.values() if isinstance(one, list)
    ]


def test_ris_keywords_on_continued_lines_stay_apart(read):
    entry = "TY  - JOUR\nTI  - Rye\nKW  - sour dough\nrye\nwild yeast\nAB  - It rose.\nER  - \n"
    assert list(read("a.ris", entry).documents["keywords"].iloc[0]) == [
        "sour dough",
        "rye",
        "wild yeast",
    ]


def lines(template):
    return "\n".join(template.format(n=n, text=SAID[n % 6]) for n in range(10, 40))


NOT_PROSE = {
    "structured data": "var saved = "
    + json.dumps([{"liked": False, "said": text} for text in SAID], indent=1),
    "markup": lines('<row n="{n}"><cell>{text}</cell></row>'),
    "timestamps": lines("Jan 13 09:{n}:00 harbour ferryd[{n}]: {text}"),
    "repeated tags": lines("BEGIN:NOTE\nUID:{n}\nSUMMARY:{text}\nEND:NOTE"),
    "program code": lines("def ferry_{n}(late):\n    wait = late * {n}\n    return wait"),
    "numbers": lines("{n}.5 0.{n}1 77{n} 1{n}"),
}


@pytest.mark.parametrize("kind", NOT_PROSE)
def test_a_file_that_is_not_prose_is_refused_unless_forced(read, kind):
    with pytest.raises(SteerError, match=f"looks like .*{kind}.*--format lines"):
        read("a.txt", NOT_PROSE[kind])
    assert len(read("a.txt", NOT_PROSE[kind], format="lines").documents) > 20
    with pytest.raises(SteerError, match="--format document"):
        read("a.zip", samples.zipped(dict.fromkeys(["a.txt", "b.txt"], NOT_PROSE[kind])))


@pytest.mark.parametrize(
    "template",
    ["{text} (at 9:{n} or so)", "Q: Why number {n}?\nA: {text}", "{text} #ferry @town https://example.org/{n}", "{n}. {text}"],
)  # fmt: skip
def test_untidy_prose_passes_the_guard(read, template):
    assert len(read("a.txt", lines(template)).documents) >= 30


@pytest.mark.parametrize("name", samples.ALL)
def test_damaged_exports_give_documents_or_a_refusal(read, name):
    whole = samples.ALL[name]
    whole = whole.encode() if isinstance(whole, str) else whole
    marks = [
        b"",
        b"\n",
        b"null",
        b"[",
        b"{",
        b'"',
        b"<",
        b"\xff",
        b"\0",
        b"99999999999999999999",
        b"\\",
    ]

    @settings(max_examples=20)
    @given(
        st.lists(
            st.tuples(
                st.integers(0, len(whole)),
                st.sampled_from([0, 1, 9, 90, 10**6]),
                st.sampled_from(marks),
            ),
            min_size=1,
            max_size=3,
        )
    )
    def check(wounds):
        data = whole
        for at, lost, mark in wounds:
            data = data[:at] + mark + data[at + lost :]
        with suppress(SteerError):
            documents = read(name, data).documents
            assert documents.index.is_unique and not documents["text"].hasnans

    check()
