from datetime import date

import pytest

from diploma_format.render import Design, Renderer
from diploma_format.render.wording import languages
from tests.diploma_format.render.samples import drawn, make_record, pdfium_text, refusal

MONTHS = [f"d'Month {number}" for number in range(1, 13)]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, "1 June 2026"),
        ({"language": "en-US"}, "June 1, 2026"),
        ({"language": "de"}, "1. Juni 2026"),
        ({"language": "fr"}, "1er juin 2026"),
        ({"language": "pl"}, "1 czerwca 2026"),
        ({"language": "fi"}, "1. kesäkuuta 2026"),
        ({"language": "pt_BR"}, "1 de junho de 2026"),
        ({"language": "zh-Hant"}, "2026年6月1日"),
        ({"language": "pl", "date_format": "d LLLL y"}, "1 czerwiec 2026"),
        ({"date_format": "dd.MM.yyyy"}, "01.06.2026"),
        ({"date_format": "full"}, "Monday, 1 June 2026"),
        ({"date_format": "'Day' d 'of' MMMM, y"}, "Day 1 of June, 2026"),
        ({"months": MONTHS}, "1 d'Month 6 2026"),
        ({"language": "tlh", "months": MONTHS}, "1 d'Month 6 2026"),
    ],
)
def test_the_date_is_written_as_the_school_writes_it(settings, expected):
    assert Design.load(settings).settings.dates(date(2026, 6, 1)) == expected


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"language": "Deutsch"}, "language: 'Deutsch' is not a language tag"),
        ({"language": "tlh"}, "language: No month names are known for 'tlh'"),
        ({"date_format": "d MMMM YYYY"}, "date_format: 'YYYY' is no part of a date"),
        ({"date_format": "dd/mm/y"}, "date_format: 'mm' is no part of a date"),
        ({"date_format": "%d %B %Y"}, "date_format: '%' is no part of a date"),
        ({"date_format": "MMMM y"}, "date_format: The day, month and year must all be shown"),
        ({"date_format": "d 'of MMMM y"}, "date_format: A quotation mark is not closed"),
        ({"months": MONTHS[:11]}, "months: Give 12 texts"),
        ({"months": [*MONTHS[:11], "\ue000"]}, "months: U+E000"),
    ],
)
def test_a_date_that_would_come_out_wrong_is_refused(settings, message):
    assert refusal(settings).startswith(message)


def test_the_language_alone_translates_the_page():
    text = pdfium_text(drawn({"language": "cs-CZ"}))
    assert "Tímto se potvrzuje, že Ana Silva" in text
    assert "25. června 2026 Datum udělení" in text


@pytest.mark.parametrize("language", languages())
def test_ready_wording_fits_the_narrowest_design(language):
    design = Design.load({"base": "portrait", "language": language})
    pdf = Renderer(design).render(make_record(expires_on=date(2030, 1, 1)))
    wording = design.settings.wording._asdict()
    assert all(words in pdfium_text(pdf) for key, words in wording.items() if "check" not in key)
    assert len(pdf) < 60_000
