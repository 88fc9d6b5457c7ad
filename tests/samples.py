"""Small, invented imitations of what other programs export."""

import io
import json
import zipfile

import docx
import zstandard

SAID = [
    "The ferry to the island was late again on Monday",
    "Nobody has mended the lamp at the end of our lane",
    "I would like the library to open on Sunday afternoons",
    "The new cycle path floods whenever it rains",
    "Our bins were not emptied for three weeks",
    "The swimming pool is too cold for small children",
]


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


def word_file(lines):
    document, buffer = docx.Document(), io.BytesIO()
    for line in lines:
        document.add_paragraph(line)
    document.save(buffer)
    return buffer.getvalue()


def rtf(lines):
    return (
        r"{\rtf1\ansi{\fonttbl{\f0 Arial;}}" + "".join(rf"\pard {one}\par " for one in lines) + "}"
    )


def page(lines):
    return "<html><body>" + "".join(f"<p>{line}</p>" for line in lines) + "</body></html>"


def _rows(template):
    return "".join(
        template.format(n=n, text=text, other=SAID[-n]) + "\n" for n, text in enumerate(SAID, 1)
    )


QUALTRICS = (
    "StartDate,Progress,ResponseId,Q1,Q2,Q3\n"
    "Start Date,Progress,Response ID,How old are you?,What should the council mend?,Is there anything else?\n"
    + ",".join(f'"{{""ImportId"":""{name}""}}"' for name in ("startDate", "progress", "_recordId", "QID1", "QID2_TEXT", "QID3_TEXT"))
    + "\n"
    + _rows("2024-05-0{n} 10:00:00,100,R_{n},3{n},{text} and so I am writing,{other}")
)  # fmt: skip
SURVEYMONKEY = (
    "Respondent ID,Collector ID,Start Date,Which do you use?,,What should the council mend?\n"
    ",,,Bus,Ferry,Open-Ended Response\n" + _rows("900{n},77,05/1{n}/2024 10:00:00 AM,Bus,,{text}")
)


def mail(number, body, parent=None, more=""):
    reply = f"In-Reply-To: <m{parent}@example.org>\n" if parent else ""
    return (
        f"From: =?utf-8?q?Ren=C3=A9e?= <r@example.org>\nSubject: The ferry\nMessage-ID: <m{number}@example.org>\n"
        f"Date: Mon, {number} Jan 2024 10:00:00 +0100\n{reply}{more}\n{body}\n"
    )


MAILS = [
    mail(1, f"{SAID[0]}\nFrom now on I shall swim.\n\n-- \nRenée, harbour office"),
    mail(2, f"On 1 Jan 2024, Renée wrote:\n> {SAID[0]}\n\n{SAID[1]}", parent=1),
    mail(3, f"{SAID[2]}\n\n-----Original Message-----\nFrom: Renée\n\n{SAID[1]}", parent=2),
]
MBOX = "".join(f"From r@example.org Mon Jan  1 10:00:00 2024\n{one}\n" for one in MAILS)
WHATSAPP = (
    "13/01/2024, 09:00 - Messages and calls are end-to-end encrypted.\n"
    f"13/01/2024, 09:01 - Ada: {SAID[0]}\nand on Tuesday\n13/01/2024, 21:02 - +44 7700 900123: {SAID[1]}\n"
)
SLACK = zipped(
    {
        "users.json": json.dumps([{"id": "U1", "real_name": "Ada"}]),
        "channels.json": json.dumps([{"id": "C1", "name": "town"}]),
        "town/2024-01-13.json": json.dumps(
            [
                {"type": "message", "subtype": "channel_join", "user": "U1", "ts": "1705100000.1", "text": "joined"},
                {"type": "message", "user": "U1", "ts": "1705136460.000100", "thread_ts": "1705136460.000100", "text": SAID[0]},
                {"type": "message", "user": "U1", "ts": "1705136520.000200", "thread_ts": "1705136460.000100", "text": "<@U1> rain &amp; wind :smile:"},
            ]
        ),
    }
)  # fmt: skip
TELEGRAM = json.dumps(
    {
        "name": "Town", "type": "private_group", "id": 5,
        "messages": [
            {"id": 1, "type": "service", "date": "2024-01-13T08:00:00", "text": ""},
            {"id": 2, "type": "message", "date": "2024-01-13T09:01:00", "from": "Ada", "text": SAID[0]},
            {"id": 3, "type": "message", "date": "2024-01-13T09:02:00", "from": "Bo", "reply_to_message_id": 2, "text": ["It is ", {"type": "bold", "text": "always"}, " late"]},
        ],
    },
    indent=1,
)  # fmt: skip
TELEGRAM_PAGE = f"""<html><body><div class="page_header"><div class="text bold">Town</div></div><div class="history">
<div class="message default clearfix" id="message2"><div class="pull_right date details" title="13.01.2024 09:01:00 UTC+00:00">09:01</div>
<div class="from_name">Ada</div><div class="text">{SAID[0]}</div></div>
<div class="message default clearfix joined" id="message3"><div class="pull_right date details" title="13.01.2024 09:02:00 UTC+00:00">09:02</div>
<div class="reply_to details"><a href="#go_to_message2">this message</a></div><div class="text">{SAID[1]}</div></div></div></body></html>"""
TWEETS = "window.YTD.tweets.part0 = " + json.dumps(
    [
        {"tweet": {"id_str": "1000000000000000001", "full_text": SAID[0], "created_at": "Sat Jan 13 09:01:00 +0000 2024", "retweeted": False}},
        {"tweet": {"id_str": "1000000000000000002", "full_text": "rain &amp; wind", "created_at": "Sat Jan 13 09:02:00 +0000 2024", "in_reply_to_status_id_str": "1000000000000000001"}},
    ],
    indent=1,
)  # fmt: skip
TWITTER = zipped(
    {
        "data/tweets.js": TWEETS,
        "data/account.js": 'window.YTD.account.part0 = [{"account": {"username": "ada"}}]',
        "data/like.js": 'window.YTD.like.part0 = [{"like": {"fullText": "Another person wrote this"}}]',
        "Your archive.html": page(["Welcome"]),
    }
)
REDDIT = zstandard.compress(
    "\n".join(
        json.dumps({"id": key, "author": "Ada", "body": text, "link_id": "t3_p", "parent_id": parent, "created_utc": 1705136460})
        for key, text, parent in [("a", SAID[0], "t3_p"), ("b", SAID[1], "t1_a")]
    ).encode()
)  # fmt: skip


def _articles(*lines):
    return [line.format(n=n, text=SAID[n - 1]) for n in (1, 2) for line in lines]


NEXIS = _articles(
    "{n} of 2 DOCUMENTS", "The Harbour Times", "March {n}, 2024 Friday", "Headline {n}", "BYLINE: Ada Reed",
    "LENGTH: 10 words", "{text}", "LOAD-DATE: April 9, 2024", "LANGUAGE: ENGLISH", "Copyright 2024 Harbour Press",
)  # fmt: skip
NEXIS_UNI = _articles(
    "Headline {n}", "The Harbour Times", "March {n}, 2024 Friday", "Copyright 2024 Harbour Press All Rights Reserved",
    "Length: 10 words", "Byline: Ada Reed", "Body", "{text}", "Load-Date: April 9, 2024", "End of Document",
)  # fmt: skip
FACTIVA = _articles(
    "Headline {n}", "By Ada Reed", "10 words", "{n} March 2024", "The Harbour Times", "HARB", "English",
    "(c) 2024 Harbour Press", "{text}", "Document HARB00002024030{n}ek3100001",
)  # fmt: skip
FACTIVA_TAGGED = _articles(
    "HD Headline {n}", "BY Ada Reed", "WC 10 words", "PD {n} March 2024", "SN The Harbour Times", "LP", "{text}",
    "AN Document HARB00002024030{n}ek3100001",
)  # fmt: skip
PROQUEST = _articles(
    "_" * 60, "Headline {n}", "Author: Ada Reed", "Full text: {text}", "Publication title: The Harbour Times",
    "Publication date: Mar {n}, 2024", "ProQuest document ID: 55{n}", "Database: Newsstream",
)  # fmt: skip
NEWS = {
    "nexis.txt": "\n\n".join(NEXIS),
    "nexis.html": page(NEXIS),
    "nexis.docx": word_file(NEXIS_UNI),
    "nexis.rtf": rtf(NEXIS_UNI),
    "factiva.html": page(FACTIVA),
    "factiva.rtf": rtf(FACTIVA_TAGGED),
    "proquest.txt": "\n\n".join(PROQUEST),
}
RECORDS = {
    "refworks.txt": "\n".join(_articles("RT Journal Article", "A1 Reed, Ada", "T1 Headline {n}", "YR 2024", "AB {text}", "")),
    "library.enw": "\n".join(_articles("%0 Journal Article", "%A Reed, Ada", "%T Headline {n}", "%D 2024", "%X {text}", "")),
    "cnki.txt": "\n".join(_articles("SrcDatabase-来源库: 期刊", "Title-题名: Headline {n}", "Author-作者: 李一;", "Summary-摘要: {text}", "Year-年: 2024", "")),
    "records.xml": "<list>" + "".join(_articles('<item id="i{n}"><title>Headline {n}</title><year>2024</year><body>{text}</body></item>')) + "</list>",
    "letters.xml": '<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><fileDesc><titleStmt><title>Letters</title></titleStmt></fileDesc></teiHeader><text><body>'
    + "".join(_articles("<div><head>Headline {n}</head><p>{text}<note>The editor doubts it.</note></p></div>"))
    + "</body></text></TEI>",
}  # fmt: skip
BOOK = (
    "The Project Gutenberg eBook of Harbour Days\n\nThis eBook is for the use of anyone anywhere.\n\nTitle: Harbour Days\n\n"
    "*** START OF THE PROJECT GUTENBERG EBOOK HARBOUR DAYS ***\n\n" + "\n\n".join(SAID)
    + "\n\n*** END OF THE PROJECT GUTENBERG EBOOK HARBOUR DAYS ***\n\nSection 1. General Terms of Use\n"
)  # fmt: skip
SRT = f"1\n00:00:01,000 --> 00:00:03,000\n<i>{SAID[0]}</i>\n\n2\n00:00:04,000 --> 00:00:06,000\n{SAID[1]}\n"
VTT = (
    f"WEBVTT\n\nNOTE not spoken\n\n00:01.000 --> 00:03.000 align:start\n<v Ada>{SAID[0]}\n\n"
    f"00:03.000 --> 00:04.000\n<v Ada>{SAID[1]}\n\n00:04.000 --> 00:06.000\n<v Bo>{SAID[2]}\n"
)
ALL = {
    "qualtrics.csv": QUALTRICS, "monkey.csv": SURVEYMONKEY, "list.mbox": MBOX, "one.eml": MAILS[1], "chat.txt": WHATSAPP,
    "slack.zip": SLACK, "result.json": TELEGRAM, "messages.html": TELEGRAM_PAGE, "tweets.js": TWEETS, "twitter.zip": TWITTER,
    "RC_2024-01.zst": REDDIT, "book.txt": BOOK, "film.srt": SRT, "talk.vtt": VTT, **NEWS, **RECORDS,
}  # fmt: skip
