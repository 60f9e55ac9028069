"""What information systems and other spreadsheet writers call a workbook."""

import re
from xml.sax.saxutils import escape

import pytest

from tests.issuer_app.rosters.samples import (
    CLASS,
    HEADER,
    Number,
    as_ods,
    as_xls,
    as_xlsx,
    ods_of,
    ods_row,
    problems_of,
    rows_of,
    student,
    table_of,
    unzipped,
    zipped,
)


def marked_up(row, cell):
    return "".join(
        row.format("".join(cell.format(escape(str(one))) for one in cells))
        for cells in table_of(CLASS)
    )


@pytest.mark.parametrize("encoding", ["utf-8", "windows-1252", "utf-16"])
def test_a_web_page_that_is_called_xls(encoding):
    rows = marked_up("<tr>{}", "<td><font>{}</font>&nbsp;")
    page = f'<html><meta charset="{encoding}"><style>td {{}}</style><table>{rows}</table></html>'
    assert rows_of(page.encode(encoding)) == CLASS


def test_a_spreadsheet_in_the_xml_of_excel_2003():
    rows = marked_up("<Row>{}</Row>", '<Cell><Data ss:Type="String">{}</Data></Cell>')
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    book = f'<Worksheet ss:Name="A"><Table>{rows}</Table></Worksheet>'
    xml = f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{book}</Workbook>'
    assert rows_of(xml.encode()) == CLASS


def backslashes(parts):
    return {name.replace("/", "\\"): content for name, content in parts.items()}


def other_case(parts):
    return {
        name.replace("sheet1", "Sheet1").replace("sharedS", "shareds"): one
        for name, one in parts.items()
    }


def no_folder(parts):
    return {
        name.removeprefix("xl/"): one.replace(b"/xl/", b"/").replace(b'"xl/', b'"')
        for name, one in parts.items()
    }


def row_for_each_cell(parts):
    def split(row):
        cells = re.findall(rb"<c .*?</c>", row[2])
        return b"".join(b'<row r="%b">%b</row>' % (row[1], cell) for cell in cells)

    sheet = "xl/worksheets/sheet1.xml"
    return parts | {sheet: re.sub(rb'<row r="(\d+)"[^>]*>(.*?)</row>', split, parts[sheet])}


@pytest.mark.parametrize("quirk", [backslashes, other_case, no_folder, row_for_each_cell])
def test_an_xlsx_from_another_writer(quirk):
    parts = unzipped(as_xlsx(table_of(CLASS)))
    assert quirk(parts) != parts
    assert rows_of(zipped(quirk(parts))) == CLASS


def test_an_xls_that_miscounts_its_strings():
    data = bytearray(as_xls(table_of(CLASS)))
    table = re.search(rb"\xfc\x00..[\x01-\x40]\0\0\0([\x01-\x40])\0\0\0", data, re.S)
    data[table.start(1)] += 9
    assert rows_of(bytes(data)) == CLASS


def test_a_number_with_more_digits_than_the_sheet_shows_is_asked_about():
    table = [[*HEADER, "GPA"], student("Kim", "2026-06-25", 11 / 3)]
    assert "3.66" in problems_of(as_xlsx(table))[0]
    shown = [[*HEADER, "GPA"], student("Kim", "2026-06-25", Number(11 / 3, "0.00", "3.67"))]
    assert rows_of(as_xlsx(shown))[0].fields == rows_of(as_ods(shown))[0].fields == {"gpa": "3.67"}


def test_a_date_that_shows_no_day_is_read_as_it_is_shown():
    month = (
        '<table:table-cell office:value-type="date" office:date-value="2026-01-01">'
        "<text:p>01/2026</text:p></table:table-cell>"
    )
    rows = ods_row([*HEADER, "Term"]) + ods_row(student(), extra=month)
    table = [[*HEADER, "Term"], student("Kim", "2026-06-25", Number(46023, "mm/yyyy"))]
    for data in (ods_of({"Class": rows}), as_xlsx(table), as_xls(table)):
        assert rows_of(data)[0].fields == {"term": "01/2026"}
