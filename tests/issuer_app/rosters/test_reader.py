import random
import time
import unicodedata
from dataclasses import replace
from datetime import date, timedelta

import pytest

from issuer_app.core.errors import Refusal
from issuer_app.rosters.options import Options
from issuer_app.rosters.reader import read_roster
from issuer_app.rosters.rows import BadRows, Row
from tests.issuer_app.rosters.samples import (
    CLASS,
    FORMATS,
    HEADER,
    as_csv,
    as_ods,
    as_xlsx,
    problems_of,
    rows_of,
    student,
    table_of,
    unzipped,
    zipped,
)

NAMES = [
    *("Přemysl Žďárský", "Trần Thị Ngọc", "Νίκος Αλεξίου", "Євген Лі", "سلمى يوسف", "דנה לוי"),
    *("अनु शर्मा", "മോഹന്\u200d", "علی\u200cرضا", "มานี มีนา", "佐藤 花子", "이서연", "Suharto"),
    *("JOÃO CONCEIÇÃO", "LUKÁŠ TĚŠÍK", "Сі Ні", "İpek Işık", "Aoife O’Brien", "Nuñez, Jr."),
]


@pytest.mark.parametrize("save", FORMATS)
@pytest.mark.parametrize("zone", ["AAA-14", "BBB+12"])
def test_every_format_gives_the_same_class_in_any_time_zone(save, zone):
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", zone)
            time.tzset()
            assert rows_of(save(table_of(CLASS))) == CLASS
    finally:
        time.tzset()


@pytest.mark.parametrize("save", FORMATS)
def test_names_in_any_script_arrive_exactly_and_composed(save):
    typed = [student(unicodedata.normalize("NFD", name)) for name in NAMES]
    assert [row.name for row in rows_of(save([HEADER, *typed]))] == NAMES


@pytest.mark.parametrize("save", FORMATS)
def test_titles_and_empty_rows_and_columns_are_passed_over(save):
    header, *students = (["", row[0], " ", *row[1:], ""] for row in table_of(CLASS))
    table = [["Graduates, 2026"], ["Date", "today"], [], header, students[0], [""], *students[1:]]
    roster = read_roster(save(table))
    assert [row.line for row in roster.rows] == [5, 7, 8, 9]
    assert [replace(row, line=0) for row in roster.rows] == CLASS
    assert ("Header line", "4") in roster.how


@pytest.mark.parametrize("save", FORMATS)
def test_every_bad_row_is_reported_at_once_with_the_columns(save):
    table = [
        HEADER,
        student(),
        student(""),
        ["Al", "al", "", "2026-06-25"],
        student("Jo", "2026-02-30"),
    ]
    with pytest.raises(BadRows) as refusal:
        read_roster(save(table))
    places = [(problem.line, problem.column) for problem in refusal.value.problems]
    assert places == [(3, "name"), (4, "email"), (4, "qualification"), (5, "awarded_on")]
    assert "There is no such date as 2026-02-30." in str(refusal.value)
    assert [column.role for column in refusal.value.columns] == HEADER


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_usual_separator_and_line_ending(separator, ending):
    assert rows_of(as_csv(table_of(CLASS), separator=separator, ending=ending)) == CLASS


def test_a_sep_line_names_the_separator_and_counts_as_a_line():
    roster = read_roster(b"sep=~\r\n" + as_csv(table_of(CLASS), separator="~"))
    assert [row.line for row in roster.rows] == [3, 4, 5, 6]


def test_padding_around_quotes_and_text_formulas_are_removed():
    line = b' "Lee,\xc2\xa0Kim\xe2\x80\x8b" , kim@example.org ,"BA" ,2026-06-25,="007"\n'
    (row,) = rows_of(as_csv([[*HEADER, "id"]]) + line, accept=["name-order"])
    assert (row.name, row.fields) == ("Lee, Kim", {"id": "007"})


def test_broken_lines_are_numbered_as_an_editor_shows_them():
    lines = b'"Jo" Park,j@example.org,BA,2026-06-25\nAl,a@example.org,BA,2026-06-25,x\n"Open,'
    quotes, overflow, unclosed = problems_of(as_csv([HEADER, student("Kim\nLee")]) + lines)
    assert quotes.startswith("Line 4: The quotation marks")
    assert overflow.startswith("Line 5: This row has more cells")
    assert unclosed.startswith("Line 6: The quotation marks")


def test_a_student_above_the_header_is_not_dropped():
    assert problems_of(as_csv([student("Al"), HEADER, student()])) == [
        "Line 1: This looks like a student, but is above the header."
    ]


def test_a_header_repeated_on_each_page_is_not_a_student():
    assert len(rows_of(as_csv([HEADER, student(), HEADER, student("Al")]))) == 2


def test_files_are_required_only_when_asked_for():
    data = as_csv([[*HEADER, "File name"], student("Al", "2026-06-25", "al.pdf")])
    (row,) = read_roster(data, with_files=True).rows
    assert (row.file, row.fields) == ("al.pdf", {})
    assert read_roster(data).rows[0].file is None
    with pytest.raises(BadRows, match="Line 3, File name: This is empty"):
        read_roster(data + as_csv([student()]), with_files=True)
    with pytest.raises(Refusal, match="PDF file name"):
        read_roster(as_csv([HEADER, student()]), with_files=True)


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"", "no students"),
        (as_csv([HEADER]), "no students"),
        (as_csv([student(), student()]), "no header"),
        (b"%PDF-1.7", "is a PDF"),
        (b"<?xml version='1.0'?><class/>", "XML or JSON"),
        (bytes(range(256)), "not a roster"),
        (zipped({"word/document.xml": ""}), "not a spreadsheet"),
        (as_xlsx([HEADER])[:-40], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused_for_what_they_are(data, said):
    with pytest.raises(Refusal, match=said):
        read_roster(data, Options())


@pytest.mark.parametrize("seed", range(25))
def test_any_class_survives_any_way_of_saving_it(seed):
    pick = random.Random(seed)
    rows = [
        Row(
            0,
            pick.choice(NAMES),
            f"s{number}@example.org",
            pick.choice(CLASS).qualification,
            date(1990, 1, 1) + timedelta(pick.randrange(13_000)),
            {"student_id": f"{pick.randrange(10**4):06}"},
        )
        for number in range(pick.randint(1, 8))
    ]
    order = pick.sample(range(5), 5)
    table = [[line[at] for at in order] for line in table_of(rows)]
    for line in table:
        for at, cell in enumerate(line):
            if isinstance(cell, str):
                line[at] = pick.choice(["", " ", "\u200b"]) + cell + pick.choice(["", "\u00a0"])
    text = as_csv(table, pick.choice(["utf-16", "utf-16-be", "utf-8-sig"]), pick.choice(";\t|"))
    for data in [text, *(save(table) for save in FORMATS)]:
        assert rows_of(data) == rows


@pytest.mark.parametrize("save", FORMATS)
def test_damage_to_a_file_causes_nothing_but_refusals(save):
    pick = random.Random(1)
    original = save(table_of(CLASS))

    def damaged(data):
        data = bytearray(data)
        for _ in range(pick.randint(1, 4)):
            data[pick.randrange(len(data))] = pick.choice([pick.randrange(256), *b'019",\0'])
        return bytes(data)

    refused = 0
    for _ in range(300):
        if save in (as_xlsx, as_ods) and pick.random() < 0.8:  # Past the zip's checksums.
            parts = unzipped(original)
            name = pick.choice(sorted(parts))
            data = zipped({**parts, name: damaged(parts[name])})
        else:
            data = damaged(original)
        try:
            read_roster(data)
        except Refusal as refusal:
            assert str(refusal).encode()  # noqa: PT017
            refused += 1
    assert refused > 20
