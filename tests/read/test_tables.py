import datetime
import gzip
import json
import lzma
import unicodedata
import zipfile

import pandas as pd
import pytest
import xlsxwriter

from steer import SteerError
from steer.read import read_documents

TABLE = pd.DataFrame(
    {
        "id": ["007", "123456789012345678", "NA"],
        "title": ["Café", "Orbit", "Bread"],
        "text": ['Crème brûlée, with a "crust"\nof sugar.', "The rocket flew; it landed.", ""],
        "date": pd.to_datetime(["2024-01-02", "2024-03-25", "2023-11-30"]).as_unit("us"),
        "score": [1.5, -1234.25, 3.0],
        "votes": [12, 35, 4],
    }
)
CSV = TABLE.to_csv(index=False, lineterminator="\n")
RECORDS = TABLE.astype({"date": "str"}).to_dict("records")
LINES = "".join(json.dumps(record) + "\n" for record in RECORDS)
SAVED = {
    "plain.csv": CSV,
    "mark.CSV": CSV.encode("utf-8-sig"),
    "unicode.txt": TABLE.to_csv(index=False, sep="\t").encode("utf-16"),
    "unmarked.csv": CSV.encode("utf-16-le"),
    "windows.csv": CSV.replace("\n", "\r\n").encode("cp1252"),
    "mac.csv": CSV.replace("\n", "\r").encode("mac-roman"),
    "stray.csv": CSV.encode().replace("é".encode(), b"\xe9", 1),
    "apart.csv": unicodedata.normalize("NFD", CSV),
    "german.csv": TABLE.to_csv(index=False, sep=";", decimal=",", date_format="%d.%m.%Y"),
    "american.csv": TABLE.to_csv(index=False, date_format="%m/%d/%Y"),
    "spelled.csv": TABLE.to_csv(index=False, date_format="%d %b %Y"),
    "declared.csv": "sep=|\n" + TABLE.to_csv(index=False, sep="|"),
    "report.csv": "Survey\nDate,2024-05-01\n\n" + CSV + ",,,,,\nTotal,,,,-1229.75,51\n",
    "packed.csv.xz": lzma.compress(CSV.encode()),
    "lines.jsonl.gz": gzip.compress(LINES.encode()),
    "lines.json": LINES,
    "array.jsonl": json.dumps(RECORDS, indent=1),
    "wrapped.json": json.dumps({"count": 3, "result": {"items": RECORDS}}),
    "columns.json": json.dumps(TABLE.astype({"date": "str"}).to_dict("list")),
    "pandas.json": TABLE.to_json(date_format="iso"),
    "slack.json": "// export\n" + json.dumps(RECORDS)[:-1] + ",]",
    "table.parquet": TABLE.to_parquet(),
}


def assert_is_the_table(reading):
    expected = TABLE.set_index("id")[["text", "title", "date", "score", "votes"]]
    pd.testing.assert_frame_equal(reading.documents, expected)
    assert (reading.title, reading.date, reading.numbered) == ("title", "date", False)


@pytest.mark.parametrize("name", SAVED)
def test_a_table_is_the_same_however_it_was_saved(read, name):
    assert_is_the_table(read(name, SAVED[name]))


def test_spaces_round_ids_go_unless_they_tell_ids_apart(read):
    assert list(read("a.tsv", "text\tid\nRye\ta \nOats\tb\0\n").documents.index) == ["a", "b"]
    assert list(read("a.tsv", "text\tid\nRye\ta \nOats\ta\n").documents.index) == ["a ", "a"]
    assert list(read("a.jsonl", '{"id": "a ", "text": "Rye"}').documents.index) == ["a "]


def test_a_question_names_a_column_only_if_it_is_not_one_of_many(read):
    question = "What did you make of the bread that we sent?"
    asked = "".join(f"{n}\tfood\tWhy does loaf number {n} rise so slowly?\n" for n in range(5))
    assert len(read("a.tsv", f"NaN\tfood\t{question}\n{asked}").documents) == 6
    answers = "".join(f"{n}\tLoaf number {n} was a little too dry for me.\n" for n in range(5))
    assert read("a.tsv", f"person\t{question}\n{answers}").text_columns == (question,)


def test_a_workbook_is_read_from_the_sheet_with_the_documents(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"default_date_format": "d/m/yy"}) as book:
        book.add_worksheet("Notes").write_column(0, 0, ["About", "Collected in spring."])
        sheet = book.add_worksheet("Data")
        sheet.write(0, 1, "Our survey")
        for row, cells in enumerate([TABLE.columns, *TABLE.itertuples(index=False)], 2):
            sheet.write_row(row, 1, cells)
    reading = read_documents(tmp_path / "a.xlsx")
    assert_is_the_table(reading)
    assert "“Notes”" in reading.notes[0] and "“Our survey”" in reading.notes[1]
    assert_is_the_table(read_documents(tmp_path / "a.xlsx", header_row=3))
    notes = read_documents(tmp_path / "a.xlsx", sheet="notes", header_row=1).documents
    assert notes["text"].tolist() == ["Collected in spring."]


def test_an_opendocument_sheet(tmp_path):
    kind, space = (
        "application/vnd.oasis.opendocument.spreadsheet",
        "urn:oasis:names:tc:opendocument:xmlns",
    )
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>"
        for row in [("id", "text"), ("01", "Rye bread")]
    )
    spaces = " ".join(f'xmlns:{name}="{space}:{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", kind)
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="A">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    assert read_documents(tmp_path / "a.ods").documents["text"].to_dict() == {"01": "Rye bread"}


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1251", "Правительство обсудило новый закон о выборах и бюджет на следующий год."),
        ("koi8-r", "Правительство обсудило новый закон о выборах и бюджет на следующий год."),
        ("cp1253", "Η κυβέρνηση συζήτησε τον νέο νόμο για τις εκλογές και τον προϋπολογισμό."),
        (
            "cp1250",
            "Rząd omówił nową ustawę o wyborach, a także budżet na przyszły rok i podwyżkę płac.",
        ),
        ("gbk", "政府讨论了新的选举法和明年的预算。"),
        ("big5", "政府討論了新的選舉法和明年的預算。"),
        ("shift_jis", "政府は新しい選挙法と来年の予算について話し合った。"),
        ("euc_jp", "政府は新しい選挙法と来年の予算について話し合った。"),
        ("euc_kr", "정부는 새로운 선거법과 내년 예산을 논의했다."),
    ],
)
def test_a_code_page_is_guessed_and_reported(read, encoding, text):
    reading = read("a.csv", f'id,text\n1,"{text}"\n'.encode(encoding))
    assert reading.documents["text"].tolist() == [text]
    assert "was guessed" in reading.notes[0]


def test_a_code_page_that_shows_only_late_in_the_file(read):
    reading = read("a.csv", ("text\n" + "plain words\n" * 30_000 + "café\n").encode("cp1252"))
    assert (len(reading.documents), reading.documents["text"].iloc[-1]) == (30_001, "café")


def test_columns_are_guessed_and_can_be_named_in_any_case(read):
    content = "Doc ID,Headline,Remarks,Year,status\na,Rye,Bread needs a very hot oven,1999,new\nb,Moon,,2001,old\n"
    guessed = read("a.csv", content)
    assert (guessed.text_columns, guessed.id_column) == (("Remarks",), "Doc ID")
    assert (guessed.title, guessed.date) == ("Headline", "Year")
    assert guessed.documents["source status"].tolist() == ["new", "old"]
    joined = read("a.csv", content, text=["headline", "REMARKS"], id="")
    assert joined.documents["text"].to_dict() == {
        "1": "Rye\n\nBread needs a very hot oven",
        "2": "Moon",
    }
    assert joined.documents["Headline"].tolist() == ["Rye", "Moon"]
    with pytest.raises(SteerError, match=r"no column “body”.*“Remarks”"):
        read("a.csv", content, text="body")


def test_repeated_ids_are_named(read):
    with pytest.raises(SteerError, match=r"repeats 1 id: “x”.*--number-rows"):
        read("a.csv", "id,text\nx,one thing\ny,another\nx,a third\n")
    reading = read("a.csv", "doc_id,text\nx,one thing\nx,another\n")
    assert reading.numbered and "“x”" in reading.notes[0]


def test_what_is_ambiguous_stays_as_written_until_told(read):
    content = "text;date;size;zip\nrye;01/02/2024;1.234;01234\noats;03/04/2024;2.500;99999\n"
    reading = read("a.csv", content)
    assert reading.documents.iloc[0].tolist() == ["rye", "01/02/2024", "1.234", "01234"]
    assert "“01/02/2024”" in reading.notes[0] and "“1.234”" in reading.notes[1]
    assert reading.date is None
    for day_first, month in ((True, 2), (False, 1)):
        assert read("a.csv", content, day_first=day_first).documents["date"].iloc[0].month == month


def test_a_bad_date_among_good_ones_is_kept_beside_them(read):
    days = ["1790-01-08", "1850-12-02", "1901-12-03", "soon"]
    documents = read("a.csv", "text,date\n" + "".join(f"rye,{day}\n" for day in days)).documents
    assert documents["date"].dt.year.tolist()[:3] == [1790, 1850, 1901]
    assert documents["date as written"].tolist() == days


def test_stray_quotation_marks_swallow_no_row(read):
    texts = ['"Never, he said', "a plain row", 'it was 12"']
    reading = read(
        "a.tsv", "id\ttext\n" + "".join(f"{n}\t{text}\n" for n, text in enumerate(texts))
    )
    assert reading.documents["text"].tolist() == texts
    with pytest.raises(SteerError, match="starts on line 3"):
        read("a.csv", 'id,text\n1,"fine, really"\n2,"never closed\n3,lost\n')


def test_uneven_rows_are_reported(read):
    reading = read("a.csv", "id,text\n1,salt, flour and water\n2\n3,rye\n")
    assert reading.documents["text"].tolist() == ["salt, flour and water", "", "rye"]
    assert "row 3" in reading.notes[0] and "row 2" in reading.notes[1]
    with pytest.raises(SteerError, match="Row 3 has 3 cells"):
        read("a.csv", "text,year\nflour and water,1999\nsalt, yeast,2000\n")


def test_json_keeps_lists_and_spreads_objects(read):
    first = {"id": 2**63 + 1, "text": "a \ud800", "tags": ["x", "y"], "user": {"name": "Ann"}}
    documents = read(
        "a.jsonl", json.dumps(first) + '\n{"id": 2, "text": null, "tags": []}'
    ).documents
    assert documents["text"].to_dict() == {"9223372036854775809": "a \ufffd", "2": ""}
    assert documents["tags"].tolist() == [["x", "y"], []]
    assert documents["user.name"].iloc[0] == "Ann"
    assert read("a.csv", documents.to_csv()).documents["tags"].tolist() == [["x", "y"], []]
    with pytest.raises(SteerError, match="Line 2 "):
        read("a.jsonl", '{"text": "a"}\n{"text": "cut\n{"text": "b"}\n')


def test_a_dataframe_keeps_its_index_and_types():
    day = datetime.date(2020, 5, 1)
    frame = pd.DataFrame(
        {"body": [" rye ", None], "code": ["1", "2"], "day": [day, None]}, [10, 20]
    )
    reading = read_documents(frame)
    assert reading.documents["text"].to_dict() == {"10": " rye ", "20": ""}
    assert reading.documents["code"].tolist() == ["1", "2"]
    assert (reading.date, reading.numbered) == ("day", False)
    doubled = read_documents(pd.concat([frame, frame]))
    assert list(doubled.documents.index) == ["1", "2", "3", "4"] and doubled.numbered


def test_inspect_takes_the_options_and_its_output_reads_back(run, read, tmp_path):
    (tmp_path / "a.dat").write_bytes("junk\nk#w#d\n01#café#01/02/2024\n".encode("cp850"))
    options = "--separator # --encoding cp850 --header-row 2 --text w --id k --date d --day-first"
    code, output, _ = run("inspect", tmp_path / "a.dat", *options.split())
    assert code == 0
    assert json.loads(output) == {
        "id": "01",
        "text": "café",
        "metadata": {"d": "2024-02-01T00:00:00"},
    }
    assert read("b.jsonl", output).documents.loc["01"].tolist() == [
        "café",
        pd.Timestamp("2024-02-01"),
    ]


def test_commas_in_a_single_column_are_punctuation(read):
    texts = ["Rye, salt and water.", "Oats, then milk.", "Figs, if there are any."]
    for header in ("feedback\n", ""):
        assert read("a.csv", header + "\n".join(texts)).documents["text"].tolist() == texts
