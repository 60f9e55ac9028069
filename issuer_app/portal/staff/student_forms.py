"""Forms for a student's addresses."""

from wtforms import BooleanField

from issuer_app.portal.forms import Form, email_field


class AddressForm(Form):
    email = email_field("A further address", "The student’s link is sent to it.")


class ChangeAddressForm(Form):
    email = email_field("New address", "The student’s link is sent to it.")
    mistaken = BooleanField(
        "The old address may have been someone else’s. End the private addresses, passkey and "
        "shared links that were set up through it.",
        default=True,
    )
