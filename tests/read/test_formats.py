"""References, bags of words, folders, the limits, and damaged input."""

import gzip
import io
import shutil
import zipfile
from contextlib import suppress

import docx
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from steer import SteerError
from steer.read import read_documents
from steer.support import limits

REFERENCES = {
    "a.ris": "TY  - JOUR\nAU  - Müller, A\nAU  - Lee, B\nTI  - On rye\nPY  - 2016///\nAB  - It rose by 5%\nin a day.\nER  - \n\nTY  - BOOK\nT1  - Oats\n",
    "pubmed.txt": "PMID- 11\nTI  - On rye\nDP  - 2016\nAB  - It rose by 5% \n      in a day.\nFAU - Müller, A\nFAU - Lee, B\n\nPMID- 12\nTI  - Oats\n",
    "savedrecs.txt": "FN Clarivate\nVR 1.0\nPT J\nAU Müller, A\n   Lee, B\nTI On rye\nAB It rose by 5%\n   in a day.\nPY 2016\nER\n\nPT J\nTI Oats\nER\n\nEF",
    "a.bib": 'Scopus\n\n@article{k,\n author = {M{\\"u}ller, A and Lee, B},\n title = {On {rye}},\n year = 2016,\n abstract = {It rose by 5\\%\n in a day.}\n}\n@book{k,\n title = {Oats}\n}\n',
}
BAGS = {"a.ldac": "2 0:2 2:1\n0\n1 1:1\n", "docword.a.txt": "3\n3\n3\n1 1 2\n1 3 1\n3 2 1\n"}


def pdf(text):
    content = f"BT /F1 12 Tf 20 100 Td ({text}) Tj ET" if text else ""
    return (
        "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        "3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 300 200]/Contents 4 0 R/Resources<</Font<</F1"
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>>endobj\n"
        f"4 0 obj<</Length {len(content)}>>stream\n{content}\nendstream endobj\ntrailer<</Root 1 0 R>>"
    ).encode()


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize("name", REFERENCES)
def test_references(read, name):
    reading = read(name, REFERENCES[name])
    documents = reading.documents
    assert documents["text"].tolist() == ["It rose by 5% in a day.", ""]
    assert documents[reading.title].tolist() == ["On rye", "Oats"]
    assert documents[reading.date].iloc[0] == 2016
    assert documents["authors"].iloc[0] == ["Müller, A", "Lee, B"]


def test_text_between_two_fields_of_a_reference_hides_neither(read):
    reading = read("a.bib", REFERENCES["a.bib"].replace("2016,", "2016, see \x1b[0m"))
    assert reading.documents["text"].iloc[0] == "It rose by 5% in a day."
    assert "no field" in reading.notes[0]


@pytest.mark.parametrize("name", BAGS)
def test_bags_of_words(read, tmp_path, name):
    with pytest.raises(SteerError, match="vocabulary"):
        read(name, BAGS[name])
    both = read("both.zip", zipped({name: BAGS[name], "vocab.txt": "the\nU.S.\nrye bread\n"}))
    assert both.documents["text"].tolist() == ["the the rye_bread", "", "U.S."]
    assert both.verbatim
    (tmp_path / "vocab.txt").write_text("the\n")
    with pytest.raises(SteerError, match="within the vocabulary of 1 word"):
        read(name, BAGS[name])


def test_plain_text_by_line_paragraph_or_mallet_line(read):
    assert len(read("a.txt", "Rye, salt.\nOats, milk.\n\nFigs, honey.\n").documents) == 3
    wrapped = read("a.txt", "The dough was\nleft to rise.\n\n" * 3).documents
    assert wrapped["text"].tolist() == ["The dough was\nleft to rise."] * 3
    for gap in " \t":
        lines = "".join(f"d{n}{gap}food{gap}rye and oats\n" for n in range(4))
        assert read("a.txt", lines).documents.loc["d3"].tolist() == ["rye and oats", "food"]


def test_a_folder_and_its_zip_file_survive_bad_files(tmp_path):
    folder = tmp_path / "papers"
    (folder / "old").mkdir(parents=True)
    files = {
        "10.txt": "Café".encode("cp1252"),
        "9.md": b"---\nauthor: Ann\n---\n# Rye\n\nSome *good* [bread](http://a.example).",
        "old/page.html": b"<title>Oats</title><script>x()</script><p>Por<b>ridge</b></p><p>&amp; milk",
        "paper.pdf": pdf("Wheat prices"),
        "scan.pdf": pdf(""),
        "broken.docx": b"PK\x03\x04 no more",
        "photo.jpg": b"\xff\xd8",
        ".hidden": b"x",
    }
    for name, content in files.items():
        (folder / name).write_bytes(content)
    letter = docx.Document()
    letter.add_paragraph("Dear miller")
    letter.add_table(1, 1).cell(0, 0).text = "Barley"
    letter.save(folder / "letter.docx")
    for source in (folder, shutil.make_archive(folder, "zip", tmp_path, "papers")):
        reading = read_documents(source)
        assert list(reading.documents["text"].items()) == [
            ("9.md", "Rye\nSome good bread."),
            ("10.txt", "Café"),
            ("letter.docx", "Dear miller\nBarley"),
            ("old/page.html", "Porridge\n& milk"),
            ("paper.pdf", "Wheat prices"),
        ]
        assert reading.documents.loc["old/page.html", ["title", "folder"]].tolist() == [
            "Oats",
            "old",
        ]
        assert reading.documents.at["9.md", "author"] == "Ann"
        for name, cause in {
            "scan.pdf": "scanned",
            "broken.docx": "damaged",
            "photo.jpg": "not text",
            "10.txt": "cp1252",
        }.items():
            assert any(name in note and cause in note for note in reading.notes)


def test_a_link_out_of_a_folder_is_not_followed(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "private.txt").write_text("private")
    (tmp_path / "in" / "a.txt").write_text("rye")
    (tmp_path / "in" / "b.txt").symlink_to(tmp_path / "private.txt")
    reading = read_documents(tmp_path / "in")
    assert reading.documents["text"].tolist() == ["rye"] and "“b.txt”" in reading.notes[0]


def test_several_exports_are_joined(read):
    export = REFERENCES["pubmed.txt"]
    reading = read(
        "a.zip",
        zipped({"a.txt": export, "b.txt": export.replace("PMID- 1", "PMID- 2"), "c.json": "{"}),
    )
    assert reading.documents["source file"].to_dict() == {
        "11": "a.txt",
        "12": "a.txt",
        "21": "b.txt",
        "22": "b.txt",
    }
    assert any("“c.json”" in note for note in reading.notes)


@pytest.mark.parametrize(
    ("name", "count", "text"),
    [
        ("scopus.csv", 135, "Abstract"),
        ("web-of-science.txt", 71, "AB"),
        ("references.ris", 20, "abstract"),
        ("scopus.bib", 24, "abstract"),
        ("pubmed.txt", 10, "abstract"),
        ("mallet-lines.tsv", 200, "text"),
        ("reuters.ldac", 395, "text"),
    ],
)
def test_files_as_people_saved_them(reference_data, name, count, text):
    reading = read_documents(reference_data / "samples" / name)
    assert (len(reading.documents), reading.text_columns) == (count, (text,))
    assert reading.documents["text"].str.len().mean() > 300


REFUSED = {
    "empty.csv": (b"", "no documents"),
    "header.csv": (b"id,text\n", "no documents"),
    "cut.csv.gz": (gzip.compress(b"text\n" + bytes(range(65, 91)) * 50)[:-12], "damaged"),
    "cut.xlsx": (b"PK\x03\x04 and no more", "damaged"),
    "image.csv": (bytes(range(256)) * 4, "not text"),
    "deep.json": (b"[" * 100_000, "nested"),
    "deep.jsonl": (b'{"text": "a", "b": ' + b"[" * 60 + b"]" * 60 + b"}", "nested"),
    "deep.html": (b"<div>" * 50_000, "nested"),
    "wide.csv": (b"text" + b",a" * 6000, "columns"),
    "bomb.txt.gz": (gzip.compress(b"rye\n" * 1_000_000), "unpacks"),
    "bomb.zip": (zipped({"a.txt": b"rye " * 1_000_000}), "unpacks"),
    "huge.ldac": (b"1 0:999999999999\n", "characters"),
    "docword.huge.txt": (b"999999999999\n1\n1\n1 1 1\n", "documents"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusals_name_the_cause(read, tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 100_000)
    (tmp_path / "vocab.txt").write_text("rye\n")
    content, cause = REFUSED[name]
    with pytest.raises(SteerError, match=cause):
        read(name, content)


def test_a_far_off_cell_is_refused_before_the_sheet_is_built(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "text")
        sheet.write("ZZ200000", "stray")
    with pytest.raises(SteerError, match="200,000 rows and 702 columns"):
        read_documents(tmp_path / "a.xlsx")


SEEDS = {
    **REFERENCES,
    **BAGS,
    "a.csv": 'id,text,date,size\n1,"rye, oats",31/01/2024,1.5\n2,figs,2024-02-01T10:00Z,(3)\n',
    "a.tsv": "1\tfood\trye and oats\n2\tfood\tfigs\n",
    "a.json": '{"data": [{"id": 1, "text": "rye", "date": 1700000000, "a": {"b": [1]}}, "oats"]}',
    "a.jsonl": '{"text": "rye", "tags": ["a"]}\n{"text": "figs", "year": 1999}\n',
    "a.md": "---\ndate: 2020-01-01\n---\n# Rye\n<b>oats</b>\n",
}
PIECES = st.binary(max_size=3) | st.sampled_from(
    [
        b'"',
        b"\n",
        b"\r",
        b",",
        b"\t",
        b"{",
        b"}",
        b"[]",
        b"null",
        b"\\ud800",
        b"\xff\xfe",
        b"9" * 20,
    ]
)


@pytest.mark.parametrize("name", SEEDS)
@settings(max_examples=20)
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), PIECES), min_size=1, max_size=3))
def test_a_damaged_file_gives_sound_documents_or_a_message(tmp_path_factory, name, damage):
    folder, data = tmp_path_factory.mktemp("fuzz"), bytearray(SEEDS[name].encode())
    for share, length, piece in damage:
        place = int(share * len(data))
        data[place : place + length] = piece
    (folder / "vocab.txt").write_text("rye\noats\nfigs\n")
    (folder / name).write_bytes(data)
    with suppress(SteerError):
        documents = read_documents(folder / name).documents
        assert documents.index.is_unique and not documents.index.hasnans
        assert documents.columns.is_unique and documents.columns[0] == "text"
        assert documents["text"].dtype == "str" and not documents["text"].hasnans
