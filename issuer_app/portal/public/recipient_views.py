"""An employer asks for a diploma, sees a shared one, or confirms a notice."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from diploma_format.translation import _
from issuer_app.portal import secret_links
from issuer_app.portal.access import Who, allow
from issuer_app.portal.forms import Form, choices, form_page, refusals_shown, text
from issuer_app.portal.public.forms import EnquiryForm
from issuer_app.schools import services as schools
from issuer_app.sharing import notices, shares
from issuer_app.web.context import GET_POST, current_site
from issuer_app.web.downloads import data_url
from issuer_app.web.throttling import throttle

pages = Blueprint("recipients", __name__)


@pages.route("/ask", methods=GET_POST)
@allow(Who.ANYONE)
def enquire() -> ResponseReturnValue:
    site, form = current_site(), EnquiryForm()
    form.school.choices = choices({one.slug: one.name for one in schools.all_schools(site.db)})
    if form.validate_on_submit():
        throttle("30/hour")
        throttle("5/day", text(form.student))
        typed = map(text, (form.student, form.recipient, form.recipient_email, form.purpose))
        with refusals_shown():
            shares.enquire(site.db, schools.get_school(site.db, form.school.data), *typed)
            message = _("If that address has a diploma here and its holder agrees, you get a link.")
            return render_template("message.html", title=_("We have passed it on"), message=message)
    lead = _("If you have the PDF already, you need not ask: just check it.")
    return form_page(form, _("Ask a graduate for their diploma"), _("Ask"), lead)


@secret_links.route(pages, "/shared/")
def shared(token: str) -> ResponseReturnValue:
    site, form = current_site(), Form()
    share = shares.by_token(site.db, site.vault, token)
    if form.validate_on_submit():
        throttle("30/hour", share.id)
        release = shares.release(site, share)
        file = release.file and data_url(release.file, "application/pdf")
        return render_template("public/shared.html", release=release, file=file)
    shares.check_not_withdrawn(site.db, share)
    lead = _(
        "For {recipient}, until {day}. Looks left: {left}. The graduate sees each one.",
        recipient=share.recipient,
        day=share.until,
        left=share.max_uses - share.uses,
    )
    return form_page(form, _("A diploma is shared with you"), _("Show the diploma"), lead)


@secret_links.route(pages, "/notice/")
def notice(token: str) -> ResponseReturnValue:
    site, form = current_site(), Form()
    found = notices.by_token(site.db, site.vault, token)
    if form.validate_on_submit():
        notices.confirm(found)
    if found.confirmed_at:
        return render_template(
            "message.html", title=_("Thank you"), message=_("Your confirmation is recorded.")
        )
    return form_page(form, _("Please confirm"), _("I confirm"), notices.wording(found))
