"""Cells that are probably wrong: each is asked about, and can be settled in three ways."""

from datetime import date

import pytest
from openpyxl.styles import Font

from issuer_app.rosters.headers import fingerprint
from issuer_app.rosters.options import BadOption, Options
from issuer_app.rosters.reader import examine, read_roster
from tests.issuer_app.rosters.samples import (
    CLASS,
    FORMATS,
    HEADER,
    as_csv,
    as_xlsx,
    problems_of,
    rows_of,
    student,
    table_of,
)

DOUBTFUL = [
    ("name", "Lee, Kim", "name-order", "Kim Lee"),
    ("name", "LEE,KIM ANN, Jr.", "name-order", "KIM ANN LEE, Jr."),
    ("name", "kim@example.org", "address", None),
    ("name", "Kim NULL Lee", "placeholder", "Kim Lee"),
    ("name", "<b>Kim</b> Lee", "markup", "Kim Lee"),
    ("qualification", "{mlang en}Law{mlang}{mlang de}Recht{mlang}", "markup", None),
    ("awarded_on", "1970-01-01", "date", None),
    ("awarded_on", "2099-12-31", "date", None),
    ("Honours", "\\N", "placeholder", ""),
    ("Degree status", "Denied", "status", None),
]


def with_cell(header, text):
    cells = dict(zip(HEADER, student(), strict=True)) | {header: text}
    return [list(cells), list(cells.values())]


def doubts_of(data, **options):
    return examine(data, Options(**options), with_files=False).problems


@pytest.mark.parametrize("save", FORMATS)
@pytest.mark.parametrize(("header", "text", "kind", "suggestion"), DOUBTFUL)
def test_a_doubt_is_tied_to_its_cell_in_every_format(save, header, text, kind, suggestion):
    (doubt,) = doubts_of(save(with_cell(header, text)))
    assert (doubt.line, doubt.column, doubt.doubt) == (2, header, kind)
    assert (doubt.value, doubt.suggestion) == (text, suggestion)


@pytest.mark.parametrize(("header", "text", "kind", "suggestion"), DOUBTFUL)
def test_a_doubt_is_settled_by_its_kind_line_or_cell(header, text, kind, suggestion):
    data = as_csv(with_cell(header, text))
    for accepted in (kind, "2", f"2:{header}"):
        assert len(rows_of(data, accept=[accepted])) == 1
    assert len(doubts_of(data, accept=["3", "hidden"])) == 1
    assert doubts_of(data, skip=[2]) == []
    assert bool(doubts_of(data, mend=[kind])) == (suggestion is None)


def test_a_mended_cell_is_checked_like_any_other():
    data = as_csv(with_cell("name", "Lee, Kim"))
    assert rows_of(data, mend=["name-order"]) == rows_of(data, cells={"2:NAME": " Kim  Lee"})
    assert "no letters" in problems_of(data, cells={"2:name": "--"})[0]
    for cells in ({"9:name": "Kim"}, {"2:nom": "Kim"}):
        with pytest.raises(BadOption):
            rows_of(data, cells=cells)


@pytest.mark.parametrize("save", FORMATS)
def test_a_clean_roster_raises_no_doubt(save):
    names = ["Jennifer Null", "Nan Na", "Otto Vale, Jr.", "Ida Moss, PhD", "None Such"]
    thesis = "Au@Ag0.5Pd0.5 nanoparticles, with T < 5 K"
    table = [[*HEADER, "Thesis"], *(student(name, "2026-06-25", thesis) for name in names)]
    assert [(one.name, one.fields) for one in rows_of(save(table))] == [
        (name, {"thesis": thesis}) for name in names
    ]
    assert read_roster(save(table_of(CLASS))).notes == []


def test_what_a_sheet_hides_or_strikes_out_is_asked_about():
    def adjust(book):
        book.active.row_dimensions[2].hidden = True
        book.active["A3"].font = book.active["C3"].font = Font(strike=True)
        book.active.column_dimensions["E"].hidden = True

    data = as_xlsx(
        [[*HEADER, "Mentor"], *(student(one, "2026-06-25", "X") for one in "ABC")], adjust
    )
    assert [(one.line, one.doubt) for one in doubts_of(data)] == [
        (1, "column"),
        (2, "hidden"),
        (3, "struck-out"),
    ]
    settled = rows_of(data, columns={"Mentor": "ignore"}, accept=["hidden"], skip=[3])
    assert [(one.name, one.fields) for one in settled] == [("A", {}), ("C", {})]


def test_a_merged_cell_counts_for_each_of_its_rows():
    table = [[*HEADER, "Honours"], student("A", "2026-06-25", "Merit"), student("B"), student("C")]
    rows = rows_of(as_xlsx(table, lambda book: book.active.merge_cells("E2:E3")))
    assert [one.fields.get("honours") for one in rows] == ["Merit", "Merit", None]


def test_cells_that_a_separator_has_shifted_are_refused_though_the_last_is_empty():
    data = b"name,email,awarded_on,qualification,honours\nKim,,2026-06-25,BA Art, Design,\n"
    assert "more cells than the header" in problems_of(data)[0]


@pytest.mark.parametrize(
    ("cells", "name"),
    [
        ({"First": "Kim", "Student Middle Name": "Ann", "Surname": "Lee"}, "Kim Ann Lee"),
        ({"First": "Kim", "Surname": "Lee", "Suffix": "III"}, "Kim Lee III"),
        ({"First": "Kit", "Surname": "Lee", "Diploma Name": "Kim A. Lee"}, "Kim A. Lee"),
        ({"First": "大輔", "Surname": "山本"}, "山本 大輔"),
        ({"First": "민준", "Surname": "박"}, "박 민준"),
        ({"First": "ジョン", "Surname": "スミス"}, "ジョン スミス"),
        ({"Keresztnév": "Éva", "Vezetéknév": "Kiss"}, "Kiss Éva"),
        ({"name": "\ufa19\u8c37 \u585a\ufe00"}, "\ufa19\u8c37 \u585a\ufe00"),
        ({"name": "ᠰᠠᠷ\u180eᠠ"}, "ᠰᠠᠷ\u180eᠠ"),
    ],
)
def test_a_name_keeps_its_parts_order_and_letters(cells, name):
    headers = [header.replace("First", "First name") for header in cells]
    (row,) = rows_of(as_csv([[*headers, *HEADER[1:]], [*cells.values(), *student()[1:]]]))
    assert (row.name, row.fields) == (name, {})


def test_a_column_that_may_be_private_or_part_of_a_name_is_never_printed_unasked():
    secret = read_roster(as_csv(with_cell("Fees owed", "120")))
    assert (secret.rows[0].fields, "looks private" in secret.notes[0]) == ({}, True)
    for header in ("Passport number", "Preferred name"):
        data = as_csv(with_cell(header, "X1"))
        assert [(one.column, one.doubt) for one in doubts_of(data)] == [(header, "column")]
        assert list(rows_of(data, columns={header: "field"})[0].fields.values()) == ["X1"]


def test_a_reports_totals_are_passed_over_with_a_note_and_a_student_called_total_is_not():
    roster = read_roster(
        as_csv(
            [HEADER, ["Points Possible", "", "", "100"], student("Total Kim"), ["2 rows selected"]]
        )
    )
    assert ([one.name for one in roster.rows], len(roster.notes)) == (["Total Kim"], 2)


@pytest.mark.parametrize(
    ("cells", "advice"),
    [
        ({"awarded_on": "25/06/2569"}, "Buddhist calendar"),
        ({"First name": "Sari", "Surname": "-"}, "leave it empty"),
    ],
)
def test_a_refusal_names_the_real_cause(cells, advice):
    whole = dict(zip(HEADER, student(), strict=True)) | cells
    if "Surname" in whole:
        del whole["name"]
    assert advice in problems_of(as_csv([list(whole), list(whole.values())]))[0]


def test_an_oracle_timestamp_is_a_date():
    (row,) = rows_of(as_csv(with_cell("awarded_on", "25-JUN-26 12.00.00.000000000 AM")))
    assert row.awarded_on == date(2026, 6, 25)


def test_a_remembered_choice_gives_way_to_a_new_one():
    data = as_csv([[*HEADER, "Private mail"], student("Kim", "2026-06-25", "own@example.org")])
    remembered = {fingerprint([*HEADER, "Private mail"]): {"Private mail": "email"}}
    assert rows_of(data, remembered=remembered)[0].email == "own@example.org"
    assert (
        rows_of(data, remembered=remembered, columns={"email": "email"})[0].email
        == "kim@example.org"
    )


@pytest.mark.parametrize(
    ("row", "name", "kind"),
    [
        ('style="text-decoration: line-through"', "Kim Lee", "struck-out"),
        ('class="odd gone"', "Kim Lee", "struck-out"),
        ('class="off"', "Kim Lee", "hidden"),
        ("", '<span class="gone">Kim Lee</span>', "struck-out"),
        ("", '<span style="DISPLAY: none">Lee, Kim</span>Kim Lee', None),
    ],
)
def test_a_web_page_is_read_as_its_styles_show_it(row, name, kind):
    page = (
        "<html><style>tr.gone, .x { text-decoration: line-through } .off{display:none}</style>"
        "<table><tr><th>Name<th>Email<th>Degree<th>Awarded on"
        f"<tr {row}><td>{name}<td>kim@example.org<td>Law<td>2026-06-25</table>"
    )
    assert [one.doubt for one in doubts_of(page.encode())] == [kind] * bool(kind)
    assert read_roster(page.encode(), Options(accept=["2"])).rows[0].name == "Kim Lee"


@pytest.mark.parametrize("role", ["field", "ignore"])
def test_a_failed_result_is_a_doubt_whether_or_not_it_is_printed(role):
    data = as_csv(with_cell("Result", "FAIL"))
    assert [one.doubt for one in doubts_of(data, columns={"Result": role})] == ["status"]


def test_a_query_tools_output_is_read_once_its_nulls_are_settled():
    data = (
        b"name,email,degree,awarded_on\n----,-----,---,---\n"
        b"Kim Lee,NULL,Law,2026-06-25\n\n(1 rows affected)\n"
    )
    assert [one.doubt for one in doubts_of(data)] == ["placeholder"]
    assert [one.email for one in read_roster(data, Options(mend=["placeholder"])).rows] == [""]
    assert [one.doubt for one in doubts_of(data, accept=["placeholder"])] == [""]
