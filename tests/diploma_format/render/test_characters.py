import re

import pytest

from diploma_format.render import Unprintable


@pytest.mark.parametrize(
    ("character", "message"),
    [
        ("\n", "U+000A (LINE FEED) is a control character"),
        ("\x1b", "U+001B (unnamed) is a control character"),
        ("\u202e", "U+202E (RIGHT-TO-LEFT OVERRIDE) is an invisible formatting character"),
        ("\u2066", "U+2066 (LEFT-TO-RIGHT ISOLATE) is an invisible formatting character"),
        ("\u2028", "U+2028 (LINE SEPARATOR) is a line break"),
        ("\ue000", "U+E000 (unnamed) is a private-use character"),
        ("\ud800", "U+D800 (unnamed) is half of a character"),
        ("\U00013000", "U+13000 (EGYPTIAN HIEROGLYPH A001) is in none of the diploma's fonts"),
    ],
    ids=ascii,
)
def test_an_unprintable_character_is_named(renderer, character, message):
    with pytest.raises(Unprintable, match=re.escape(message)):
        renderer.check(f"Ana{character}Silva")


def test_rendering_says_which_field_is_unprintable(render):
    with pytest.raises(Unprintable, match=r"The honours: U\+0009 \(TAB\)"):
        render(details={"honours": "First\tclass"})


def test_a_mark_that_no_font_can_put_on_its_letter_is_refused(renderer):
    with pytest.raises(Unprintable, match=r"U\+0E31 .* cannot be combined"):
        renderer.check("李\u0e31")


def test_a_tower_of_accents_is_refused(renderer):
    with pytest.raises(Unprintable, match="too many marks"):
        renderer.check("a" + "\u0301" * 200)


@pytest.mark.parametrize(
    "name", ["ශ්\u200dරී", "علی\u200cرضا", "辻\U000e0100", "דוד\u200f", "Ana\xa0Silva"], ids=ascii
)
def test_joiners_selectors_and_direction_marks_are_allowed(renderer, render, name):
    renderer.check(name)
    assert render(recipient_name=name).startswith(b"%PDF-")
