"""Text files, their code pages, and what is refused."""

import gzip

import pytest

from jiim_xl import InputError
from jiim_xl.reading.files import open_sheets
from tests.grids import read, rows, zipped

TEXT = "SKU,Name,Demand\nA1,Bolt,4800\nA2,Nut,1500\nA3,Pin,900\n"
ROWS = {number: line.split(",") for number, line in enumerate(TEXT.splitlines(), 1)}


def test_a_sep_line_sets_the_separator(tmp_path):
    assert rows(tmp_path, "sep=~\r\n" + TEXT.replace(",", "~"))[3] == ROWS[2]


def test_a_stray_nul_does_not_make_a_short_file_binary(tmp_path):
    assert rows(tmp_path, TEXT.replace("Nut", "Nut\0"))[4] == ROWS[4]


def test_gzip(tmp_path):
    assert rows(tmp_path, gzip.compress(TEXT.encode())) == ROWS


def test_two_readings_of_a_long_file_at_once_lose_nothing(tmp_path):
    (path := tmp_path / "long.csv").write_bytes(b"\xef\xbb\xbfa,b\r\n" * 30_000 + b"\x1a")
    with open_sheets(path) as (grid,):
        for number, both in enumerate(zip(grid.rows(), grid.rows(), strict=True), 1):
            assert both == ((number, ["a", "b"]),) * 2
    assert number == 30_000


def test_quotes_within_a_value_are_kept(tmp_path):
    found = rows(tmp_path, TEXT.replace("Bolt", 'Pipe 1/2"').replace("Nut", '"two\nlines, one"'))
    assert [cells[1] for cells in found.values()] == ["Name", 'Pipe 1/2"', "two\nlines, one", "Pin"]


def test_cells_wrapped_as_formulas_are_their_text(tmp_path):
    found = read(tmp_path, '="SKU",="Demand"\r\n="007",="4,800"\r\n"=""008""",="1/2"""\r\n')
    assert [cells for _, cells, _ in found] == [
        {1: ["SKU", "Demand"], 2: ["007", "4,800"], 3: ["008", '1/2"']}
    ]


@pytest.mark.parametrize("separator", "\t|;")
@pytest.mark.parametrize(
    "changes",
    [
        {"Bolt": '"O ring'},
        {"Bolt": '"O ring', "Nut": 'Hose 1/2"'},
        {"Bolt": '"O ring', "A2": 'A2"'},
        {"Pin": '"O ring'},
    ],
    ids=str,
)
def test_a_lone_quote_in_an_export_that_quotes_nothing(tmp_path, separator, changes):
    expected = {at: [changes.get(cell, cell) for cell in cells] for at, cells in ROWS.items()}
    assert rows(tmp_path, "".join(separator.join(r) + "\n" for r in expected.values())) == expected


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Болт оцинкованный", "Гайка", "Шайба"]),
        ("gbk", ["六角螺栓", "螺母", "不锈钢管"]),
        ("cp950", ["六角螺栓", "滾珠軸承", "不鏽鋼管"]),
        ("cp932", ["六角ボルト", "ポンプ", "ステンレス管", "部品表"]),
        ("cp949", ["육각 볼트", "베어링", "케이블"]),
        ("cp1250", ["Śruba sześciokątna", "Łożysko", "Podkładka"]),
        ("cp1250", ["Šroub šestihranný", "Těsnění", "Hřídel"]),
        *[("cp1252", names.split("|")) for names in ("Größe", "Ñandú", "Conexão")],
    ],
)
def test_a_code_page_is_detected_and_named(tmp_path, encoding, names):
    grid, found, _ = read(tmp_path, "".join(f"{name},1\n" for name in names).encode(encoding))[-1]
    assert [cells[0] for cells in found.values()] == names
    assert grid.notes[0].startswith("Text that is not UTF-8 is read as ")


def test_a_code_page_can_be_given(tmp_path):
    content = TEXT.replace("A1", "Čep").encode("cp1250")
    grid, found, _ = read(tmp_path, content, "cp1250")[0]
    assert (found[2][0], grid.notes) == ("Čep", ())
    with pytest.raises(InputError, match="not all utf-8"):
        read(tmp_path, content, "utf-8")
    with pytest.raises(InputError, match="not an encoding"):
        read(tmp_path, content, "hex")


def test_a_code_page_that_shows_only_late_in_a_long_file_is_found(tmp_path):
    content = "Bolt,1\n" * 50_000 + "Größe für Schrauben,1\n"
    assert rows(tmp_path, content.encode("cp1252"))[50_001] == ["Größe für Schrauben", "1"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "it is empty"),
        (b"\xef\xbb\xbf \r\n", "it is empty"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"<html><p>Session expired", "a web page or XML with no table"),
        (b'[\n {"demand": 1}]', "JSON"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "neither text nor a workbook"),
        (b"PK\3\4 and no more", "damaged"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-9], "damaged"),
        (zipped({"word/document.xml": ""}), "a document with no table"),
        (zipped({"xl/workbook.xml": "<"}), "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (zipped({"META-INF/manifest.xml": "<manifest:encryption-data/>"}), "password"),
        (TEXT.replace("A1", '"A1'), "row 2 is never closed"),
        (TEXT.replace("A1", '"A1').replace("A3", 'A3"'), "row 2 is never closed"),
        (TEXT.replace("A2", "x" * 140_000), "cell of over 131,072 characters in row 3"),
        (TEXT + "," * 17_000, "more than 16,384 columns"),
        (TEXT + "," * 5_000_000, "a line of over"),
        (TEXT + "\n" * 10_000_000, "more than 10,000,000 rows"),
        ("<table><td colspan=16384>1<td>2", "more than 16,384 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) and value[:3] != "SKU" else "",
)
def test_a_file_that_cannot_be_read_gets_one_line(tmp_path, content, words):
    with pytest.raises(InputError, match=rf"^[^\n]*{words}[^\n]*$"):
        read(tmp_path, content)


def test_a_missing_file_and_a_folder(tmp_path):
    for path, words in [(tmp_path / "absent.csv", "no such file"), (tmp_path, "is a folder")]:
        with pytest.raises(InputError, match=words), open_sheets(path):
            pass
