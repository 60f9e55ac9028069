"""Forms for signing in and for one's own account."""

from wtforms import PasswordField, StringField
from wtforms.validators import InputRequired, Length

from issuer_app.accounts.services import MIN_PASSWORD
from issuer_app.portal.forms import EmailForm, Form


def _password(label: str = "Password") -> PasswordField:
    checks = [InputRequired(), Length(max=1000)]
    return PasswordField(label, checks, render_kw={"autocomplete": "current-password"})


def _new_password() -> PasswordField:
    return PasswordField(
        "New password",
        [InputRequired(), Length(MIN_PASSWORD, 1000)],
        description=f"At least {MIN_PASSWORD} characters. A few unrelated words are good.",
        render_kw={"autocomplete": "new-password"},
    )


def _code(description: str) -> StringField:
    hints = {"autocomplete": "one-time-code"}
    return StringField("Code", [InputRequired()], description=description, render_kw=hints)


class SignInForm(EmailForm):
    password = _password()


class CodeForm(Form):
    code = _code("From your authenticator app, or one of your recovery codes.")


class NewPasswordForm(Form):
    password = _new_password()


class SetUpForm(EmailForm):
    password = _new_password()


class PasswordForm(Form):
    current = _password("Present password")


class ChangePasswordForm(PasswordForm):
    password = _new_password()


class SecondFactorForm(PasswordForm):
    code = _code("The six digits that the app shows.")
