import random
from datetime import date

import pytest
from email_validator import EmailNotValidError, validate_email

from issuer_app.core.addresses import email_fault
from issuer_app.rosters.rows import BadRows, Row, parse_row

CELLS = {"name": "Al", "email": "Al@Example.org", "qualification": "BA", "awarded_on": "2026-06-25"}


def test_a_typed_row_is_tidied():
    row = parse_row(
        1, {**CELLS, "name": " Zoe\u0308\u00a0\u200b Li ", "thesis": "Why not?", "x": ""}
    )
    assert row == Row(
        1, "Zoë Li", "al@example.org", "BA", date(2026, 6, 25), {"thesis": "Why not?"}
    )


@pytest.mark.parametrize(
    ("column", "cell", "said"),
    [
        ("name", "Bj\ufffdrn", "lost"),
        ("name", "Micha? Nowak", "lost"),
        ("town", "?ód?", "lost"),
        ("name", "Ren&eacute;", "garbled"),
        ("name", "Ma³gorzata", "garbled"),
        ("name", "GarcÃa", "garbled"),
        ("name", "Kim\x07", "U\\+0007"),
        ("name", "\u202emiK", "U\\+202E"),
        ("name", "-", "no letters"),
        ("name", "\u200b", "empty"),
        ("name", "x" * 501, "longer than 500"),
        ("qualification", "#N/A", "spreadsheet's error"),
        ("grade", "#DIV/0!", "spreadsheet's error"),
        ("grade", "#NAME?", "spreadsheet's error"),
        ("id", "1.23457E+11", "rounded"),
        ("awarded_on", "25.06.2026", "year-month-day"),
    ],
)
def test_a_spoilt_cell_is_refused_with_the_cause(column, cell, said):
    with pytest.raises(BadRows, match=f"Line 1, {column}: .*{said}"):
        parse_row(1, {**CELLS, column: cell})


@pytest.mark.parametrize(
    "name", ["Bjørn", "García", "Niccolò", "Åsa", "Bé", "O’Neill", "Иван", "山田"]
)
@pytest.mark.parametrize("misread_as", ["cp1252", "latin-1", "cp1250", "cp1251", "mac-roman"])
def test_utf8_that_was_once_misread_is_refused(name, misread_as):
    with pytest.raises(BadRows, match="Line 1, name"):
        parse_row(1, {**CELLS, "name": name.encode().decode(misread_as, "replace")})


def test_the_quick_check_of_addresses_agrees_with_the_full_one():
    pick = random.Random(0)
    pieces = ["a", "B9", ".", "-", "_", "+", "é", " ", "@", "x" * 31]
    domains = ["example.org", "a.test", "localhost", "a..org", "-a.org", "a_b.org", "xn--0.org"]
    domains.append(("d" * 60 + ".") * 3 + "example.org")
    for _ in range(3000):
        address = "".join(pick.choices(pieces, k=pick.randint(0, 5))) + "@" + pick.choice(domains)
        try:
            valid = bool(validate_email(address, test_environment=True, check_deliverability=False))
        except EmailNotValidError:
            valid = False
        assert (email_fault(address) is None) == valid, address
