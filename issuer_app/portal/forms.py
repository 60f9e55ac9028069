"""The base of every form, and the page for one that stands alone."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import wtforms
from flask import flash, render_template
from flask_wtf import FlaskForm
from wtforms import PasswordField, StringField, URLField, i18n
from wtforms.validators import DataRequired, EqualTo, InputRequired, Length, Optional, Regexp

from diploma_format.translation import N_, current_language
from issuer_app.core.errors import Refusal
from issuer_app.rosters.rows import tidy
from issuer_app.web.context import current_db
from registry_contract.errors import ChainError

if TYPE_CHECKING:

    class Form(wtforms.Form):
        """Flask-WTF ships no types."""

        def validate_on_submit(self) -> bool: ...

else:

    class Form(FlaskForm):
        class Meta:
            def get_translations(self, _form):
                """WTForms has catalogues of its own, for what its validators say."""
                return i18n.get_translations([current_language().code, "en"])


NEW_PASSWORD = {"autocomplete": "new-password"}


def email_field(label: str = N_("E-mail address"), description: str = "") -> wtforms.EmailField:
    checks = [InputRequired(), Length(max=254)]
    return wtforms.EmailField(label, checks, description=description)


def line_field(label: str, description: str = "") -> wtforms.StringField:
    """A field for short text on one line."""
    checks = [DataRequired(), Length(max=200)]
    return wtforms.StringField(label, checks, [lambda typed: typed and tidy(typed)], description)


def choices(labels: Mapping[Any, str]) -> list[Any]:
    return [wtforms.SelectChoice(value, label) for value, label in labels.items()]


def text(field: wtforms.StringField) -> str:
    return field.data or ""


def form_page(form: Form, title: str, action: str, lead: str = "", **more: Any) -> str:
    return render_template("form.html", form=form, title=title, action=action, lead=lead, **more)


@contextmanager
def refusals_shown(field: wtforms.Field | None = None) -> Iterator[None]:
    """Show a refusal beside `field`, or atop the page, and keep what was typed."""
    try:
        yield
    except (Refusal, ChainError) as refusal:
        current_db().rollback()
        if field is None:
            flash(str(refusal)[:1000], "error")
        else:
            field.errors = [str(refusal)]


class NameForm(Form):
    name = StringField(
        "Name of the school", [InputRequired()], description="As employers are to see it."
    )
    website = URLField(
        "Website", [Optional(), Regexp(r"https?://\S+$", message="Start it with https://")]
    )


class EmailForm(Form):
    email = email_field()


def repeat_field() -> PasswordField:
    """A field that must repeat the form's `passphrase`."""
    same = EqualTo("passphrase", "The two passphrases differ.")
    return PasswordField("The passphrase again", [same], render_kw=NEW_PASSWORD)
