import codecs
import csv
import gzip
import io
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pidrp.feeds.readers import packed
from tests.feeds.support import Folder


def rewritten(text, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(csv.reader(io.StringIO(text)))
    return out.getvalue()


def with_header(text, change):
    header, rows = text.split("\n", 1)
    return f"{change(header)}\n{rows}"


ORDINARY = {
    "byte-order mark": lambda t: codecs.BOM_UTF8 + t.encode(),
    "utf-16": lambda t: rewritten(t, delimiter="\t").encode("utf-16"),
    "utf-16 without a mark": lambda t: t.encode("utf-16-be"),
    "code page": lambda t: t.encode("cp1252"),
    "decomposed accents": lambda t: unicodedata.normalize("NFD", t),
    "gzip": lambda t: gzip.compress(t.encode()),
    "german": lambda t: "sep=;\n" + rewritten(t, delimiter=";").replace(".", ","),
    "pipes, all quoted": lambda t: rewritten(t, delimiter="|", quoting=csv.QUOTE_ALL),
    "old mac": lambda t: t.replace("\n", "\r"),
    "end-of-file mark": lambda t: t.replace("\n", "\r\n") + "\x1a",
    "titles": lambda t: f'Sites, "all\nExported 2027-03-08\n,,,\n\n{t}',
    "empty rows": lambda t: t.replace("\n", "\n\n,,,,,,,,\n  \n"),
    "empty columns": lambda t: t.replace("\n", ",,\n"),
    "delimiter after each row": lambda t: t.replace("\n", ",\n").replace(",\n", "\n", 1),
    "spaced header": lambda t: with_header(t, lambda h: h.upper().replace("_", " ")),
    "wrapped header": lambda t: t.replace("holding_cost", '"Holding\ncost"'),
    "padding": lambda t: t.replace(",customer,", " , Customer\xa0,"),
    "no-break spaces": lambda t: t.replace(" ", "\xa0"),
    "markdown fence": lambda t: f"```csv\n{t}```\n",
    "ids kept from excel": lambda t: t.replace("0017", '="0017"'),
    "repeated header": lambda t: t.replace("A-4", t.split("\n")[0] + "\nA-4"),
    "note left off most rows": lambda t: with_header(t, lambda h: h + ",note"),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return Folder(tmp_path_factory.mktemp("clean")).read("sites")


@pytest.mark.parametrize("change", ORDINARY.values(), ids=ORDINARY)
def test_an_ordinary_file_reads_like_a_clean_one(folder, clean, change):
    folder.write("sites", change(folder.text("sites")))
    assert folder.read("sites").equals(clean)


def test_ids_stay_text(folder):
    folder.edit("sites", "A-4", "NA")
    assert folder.read("sites")["site_id"].to_list() == ["P1", "0017", "017", "0230", "NA", "1e3"]


def test_a_guessed_code_page_warns_and_a_stated_one_does_not(folder):
    folder.write(
        "sites",
        "site_id,name,kind,storage_capacity,holding_cost\n1,Łódź,plant,1,1".encode("cp1250"),
    )
    (warning,) = folder.reading_faults("sites")["known_encoding"]
    assert warning.line == 2 and "`encoding`" in warning.expected
    folder.configure('encoding = "cp1250"')
    assert folder.read("sites")["name"].to_list() == ["Łódź"]
    assert folder.reading_faults("sites") == {}


def test_a_stated_code_page_leaves_utf8_files_alone(folder):
    folder.configure('encoding = "cp1250"')
    assert folder.read("sites")["name"][1] == "Café Noël"


BROKEN = {
    "lost cell": (lambda t: t.replace("54,3,", "54,"), "whole_rows", 3),
    "bare decimal comma": (lambda t: t.replace("0.6", "0,6"), "whole_rows", 6),
    "comma pushing out a blank": (lambda t: t.replace("0.6,10,15", "0,6,10,"), "whole_rows", 6),
    "cut off": (lambda t: t[:-8], "whole_rows", 7),
    "two stray quotes": (
        lambda t: t.replace("Café", '"Café').replace("Ost", 'Ost"'),
        "whole_rows",
        3,
    ),
    "unclosed quote": (lambda t: t.replace("Depot", '"Depot'), "whole_rows", 6),
    "mixed encodings": (lambda t: t.encode().replace(b"Kiosk", b"K\xf6"), "readable", 7),
    "cut gzip": (lambda t: gzip.compress(t.encode())[:-20], "readable", None),
    "empty": (lambda t: "\n\n", "readable", None),
    "endless file": (lambda t: gzip.compress(b"\n" * 31_000_000), "readable", None),
    "endless line": (lambda t: "x" * 3_000_000, "readable", None),
    "column twice": (lambda t: t.replace(",x,", ",Site ID,"), "required_columns", 1),
    "column lost": (lambda t: "Title\n" + t.replace("kind", "type"), "required_columns", 2),
    "misspelt": (lambda t: t.replace("safety_stock", "safty_stock"), "nothing_overlooked", 1),
    "unit": (lambda t: t.replace("safety_stock", "Safety stock (l)"), "nothing_overlooked", 1),
    "sorted": (lambda t: "9,Nine,customer,1,1,5,0,0,0\n" + t, "nothing_overlooked", 1),
}


@pytest.mark.parametrize(("change", "rule", "line"), BROKEN.values(), ids=BROKEN)
def test_a_broken_file_is_reported_at_its_line(folder, change, rule, line):
    folder.write("sites", change(folder.text("sites")))
    faults = folder.reading_faults("sites")
    assert list(faults) == [rule]
    assert [(fault.file, fault.line) for fault in faults[rule]] == [("feeds/sites.csv", line)]


def test_a_packed_file_is_held_to_the_size_limit(folder, monkeypatch):
    monkeypatch.setattr(packed, "MAX_FILE_BYTES", 1000)
    folder.write("sites", gzip.compress(b"\n" * 2000))
    assert "at most 2 GB" in folder.reading_faults("sites")["readable"][0].expected


def test_own_column_names_and_a_footer(folder):
    clean = folder.read("demand")
    text = folder.text("demand").replace("site_id,date,quantity", "Kunden-Nr.,Tag,Menge")
    folder.write("demand", text + "\nMittel,,21\nPrinted on Monday\n\n")
    folder.source("demand", 'columns = {site_id="kunden nr", date="Tag", quantity="Menge"}')
    assert "footer_rows" in folder.reading_faults("demand")["whole_rows"][0].expected
    folder.configure("footer_rows = 2")
    assert folder.read("demand").equals(clean)


def test_the_setting_tells_apart_headers_that_differ_in_punctuation(folder):
    folder.write("closures", "Store #,Store,date\n1,017,2027-03-08")
    folder.source("closures", 'columns = { site_id = "Store" }')
    assert folder.read("closures")["site_id"].to_list() == ["017"]


cell_text = st.text("aZ09é,;|\"' \n-", min_size=1, max_size=6).map(lambda text: f"a{text}z")


@settings(derandomize=True, max_examples=30, deadline=None)
@given(
    rows=st.lists(st.tuples(cell_text, st.dates(), st.integers(0, 10**9)), min_size=1, max_size=5),
    delimiter=st.sampled_from(",;\t|"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    titles=st.integers(0, 3),
)
@pytest.mark.slow
def test_rows_and_their_lines_survive_any_dialect(
    tmp_path_factory, rows, delimiter, ending, encoding, titles
):
    folder = Folder(tmp_path_factory.mktemp("dialect"))
    text, lines = "Report" + ending * titles if titles else "", []
    for row in [("site_id", "date", "quantity"), *rows]:
        lines.append(len(text.splitlines()) + 1)
        quoted = ('"' + str(cell).replace('"', '""') + '"' for cell in row)
        text += delimiter.join(quoted) + ending
    folder.write("demand", text.encode(encoding))
    with folder.stage("demand") as staged:
        read = staged.connection.sql("SELECT _line, site_id, quantity FROM demand").fetchall()
        refused = [fault.line for r in staged.feeds["demand"].log.results("") for fault in r.sample
                   if r.rule == "whole_rows"]  # fmt: skip
    # A cell that spans lines and holds a row's worth of delimiters is refused, never misread.
    written = [(line, site, n) for line, (site, _, n) in zip(lines[1:], rows, strict=True)]
    assert read == [row for row in written if row[0] not in refused]
    assert all("\n" in site for line, site, _ in written if line in refused)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    start=st.sampled_from(
        [b"", b"site_id,date,quantity\n", b"PAR1", b"PK\3\4", b"\x1f\x8b", b"\xff\xfe",
         b"SQLite format 3\0", b"12345678DUCK\0"]
    ),
    noise=st.binary(min_size=1, max_size=200),
)  # fmt: skip
@pytest.mark.slow
def test_noise_is_never_taken_for_demand(tmp_path_factory, start, noise):
    folder = Folder(tmp_path_factory.mktemp("noise"))
    folder.write("demand", start + noise)
    with folder.stage("demand") as staged:
        assert staged.frame("demand").select("date", "quantity").drop_nulls().is_empty()
