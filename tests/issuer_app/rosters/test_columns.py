import json
from dataclasses import asdict

import click
import pytest
from click.testing import CliRunner

from issuer_app.cli.roster_options import roster_options
from issuer_app.rosters.options import BadOption, Options
from issuer_app.rosters.reader import read_roster
from issuer_app.rosters.rows import Column
from tests.issuer_app.rosters.samples import (
    HEADER,
    as_csv,
    problems_of,
    question_of,
    rows_of,
    student,
)


def named(headers, *students):
    return as_csv([[*headers, *HEADER[1:]], *([*parts, *student()[1:]] for parts in students)])


@pytest.mark.parametrize(
    "header",
    [
        "FULL NAME;E-mail Address;Degree;Date Awarded (DD/MM/YYYY)",
        "Name;E-Mail;Abschluss;Datum",
        "Nom complet;Courriel;Diplome;Date d’obtention",
        "Imię i nazwisko;Adres e-mail;Tytuł zawodowy;Data ukończenia",
    ],
)
def test_the_usual_headers(header):
    assert rows_of(as_csv([header.split(";"), student()])) == rows_of(as_csv([HEADER, student()]))


@pytest.mark.parametrize(
    ("headers", "parts", "name"),
    [
        (["Last name", "First name"], ["Lee", "Kim"], "Kim Lee"),
        (["Name", "Vorname"], ["Lee", "Kim"], "Kim Lee"),
        (["Name", "Surname"], ["Kim", "Lee"], "Kim Lee"),
        (["Name", "Surname"], ["Kim Lee", "Lee"], "Kim Lee"),
        (["Full name", "First name", "Surname"], ["Lee Kim", "Kimmy", "Lee"], "Lee Kim"),
        (["Voornaam", "Tussenvoegsel", "Achternaam"], ["Jan", "de", "Wit"], "Jan de Wit"),
        (["Nombre", "Apellido 1", "Apellido 2"], ["Eva", "Gil", "Paz"], "Eva Gil Paz"),
    ],
)
def test_a_name_in_several_columns(headers, parts, name):
    (row,) = rows_of(named(headers, parts))
    assert (row.name, row.fields) == (name, {})


def test_the_family_name_can_come_first():
    data = named(["Keresztnév", "Vezetéknév"], ["Anna", "Nagy"])
    assert rows_of(data, name_order="family-first")[0].name == "Nagy Anna"


def test_a_student_may_have_one_name_but_a_whole_column_may_not_be_empty():
    headers = ["First name", "Surname"]
    assert rows_of(named(headers, ["Suharto", ""], ["Kim", "Lee"]))[0].name == "Suharto"
    assert "Surname: This column is empty" in problems_of(named(headers, ["Kim", ""]))[0]


def test_a_name_with_no_parts_is_empty():
    assert problems_of(named(["First name", "Surname"], ["", ""], ["Kim", "Lee"])) == [
        "Line 2, First name and Surname: This is empty."
    ]


@pytest.mark.parametrize(
    "data",
    [
        named(["Name", "Surname"], ["Kim Lee", "Lee"], ["Al", "Park"]),
        named(["Name", "Legal surname"], ["Kim", "Lee"]),
        named(["Student", "First name", "Surname"], ["S1234", "Kim", "Lee"]),
    ],
    ids=["sometimes whole", "beside an unknown part", "a number"],
)
def test_a_column_that_may_not_be_the_whole_name_is_not_taken_for_it(data):
    assert "Choose whether this column is the full name" in problems_of(data)[0]


def test_half_a_name_is_not_enough():
    question = question_of(named(["First name", "Clan"], ["Kim", "Lee"]))
    assert (question.option, question.choices) == ("columns:family_name", [("Clan", "Clan: Lee")])


def test_unknown_headers_are_asked_about_one_by_one():
    data = as_csv([["Title"], ["Who", "Where to", "What", "When"], student()])
    options = Options()
    for role, header in zip(HEADER, ["Who", "Where to", "What", "When"], strict=True):
        question = question_of(data, **asdict(options))
        assert f"{header}={role}" in str(question)
        options = options.answered(question.option, header)
    assert read_roster(data, options).rows[0].name == "Kim Lee"


def test_two_columns_for_one_role_are_asked_about():
    data = as_csv([[*HEADER, "email"], student("Al", "2026-06-25", "home@example.org")])
    question = question_of(data)
    assert [value for value, _ in question.choices] == ["email", "email (column E)"]
    (row,) = rows_of(data, columns={"email (column E)": "email"})
    assert (row.email, row.fields) == ("home@example.org", {})


def test_further_columns_become_fields_unless_left_out():
    further = {"Programme": "Law", "Größe (cm)": "180", "श्रेणी": "A", "Notes": "#REF!"}
    data = as_csv([[*HEADER, *further], [*student(), *further.values()]])
    roster = read_roster(data, Options(columns={"notes": "ignore"}))
    assert roster.rows[0].fields == {"programme": "Law", "größe_cm": "180", "श्रेणी": "A"}
    assert roster.columns[5] == Column("Größe (cm)", "field", "größe_cm", "180")


def test_a_column_without_a_header_is_neither_printed_nor_dropped():
    data = named(["name", ""], ["Kim", "Lee"])
    assert problems_of(data)[0].startswith("Line 1, Column B: This column has no header.")
    parts = {"name": "given_name", "Column B": "family_name"}
    assert rows_of(data, columns=parts)[0].name == "Kim Lee"


def test_two_fields_cannot_share_a_key():
    data = as_csv([[*HEADER, "Student ID", "student_id"], [*student(), "1", "2"]])
    assert "Another column has this header" in problems_of(data)[0]


@pytest.mark.parametrize(
    "options",
    [
        {"columns": {"age": "name"}},
        {"columns": {"name": "x"}},
        {"date_order": "x"},
        {"name_order": "x"},
    ],
)
def test_options_that_do_not_fit_are_refused(options):
    with pytest.raises(BadOption):
        rows_of(as_csv([HEADER, student()]), **options)


def test_the_flags_arrive_as_one_options():
    @click.command()
    @roster_options
    @click.argument("path")
    def command(path, options):
        click.echo(json.dumps([path, asdict(options)]))

    flags = "a.csv --encoding cp850 --date-order dmy --sheet S --name-order family-first"
    path, said = json.loads(CliRunner().invoke(command, f"{flags} --column a=b=name").output)
    assert path == "a.csv"
    assert Options(**said) == Options(
        "cp850", "dmy", "S", "family-first", {"a=b": "name"}, {}, [], [], []
    )
    assert "HEADER=ROLE" in CliRunner().invoke(command, "a.csv --column name").output
