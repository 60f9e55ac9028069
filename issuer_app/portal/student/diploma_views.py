"""A student signs in, downloads their diplomas, and looks after their addresses."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from flask import Blueprint, Response, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from diploma_format.translation import _
from issuer_app.accounts import links
from issuer_app.accounts.models import Purpose
from issuer_app.audit import log
from issuer_app.awards import files, queries
from issuer_app.awards.models import Diploma, State
from issuer_app.core.errors import NotFound
from issuer_app.core.vault import Damaged
from issuer_app.designs.pictures import page_picture
from issuer_app.designs.printed_links import is_honours
from issuer_app.mail.models import Kind
from issuer_app.portal import localising, secret_links, sessions
from issuer_app.portal.access import Who, allow, current_address
from issuer_app.portal.forms import EmailForm, Form, form_page, refusals_shown, text
from issuer_app.portal.mailed_links import mail_a_link
from issuer_app.portal.sso_links import sso_links
from issuer_app.portal.student.own import own_diploma, own_record, own_records
from issuer_app.sharing import public_links
from issuer_app.students import access
from issuer_app.web.context import GET_POST, current_db, current_site
from issuer_app.web.downloads import diploma_download
from issuer_app.web.throttling import throttle

pages = Blueprint("students", __name__)


@pages.route("/student/sign-in", methods=GET_POST)
@allow(Who.ANYONE)
def sign_in() -> ResponseReturnValue:
    form = EmailForm()
    if form.validate_on_submit():
        with refusals_shown(form.email):
            return mail_a_link(
                Kind.STUDENT_LINK,
                text(form.email),
                _(
                    "If that address has diplomas, a link is on its way. It works once, for an "
                    "hour."
                ),
            )
    lead = _("Give the address that your school has for you, or the private one that you added.")
    return form_page(
        form, _("Get your diplomas"), _("Send me a link"), lead, schools=sso_links("student")
    )


@secret_links.route(pages, links.PATHS[Purpose.STUDENT])
def enter(token: str) -> ResponseReturnValue:
    """Sign a student in by their link. If its address has several, ask whose records to open."""
    db, form = current_db(), Form()
    link = links.look_up(db, Purpose.STUDENT, token)
    people = access.people_at(db, link.address)
    if link.detail:
        people = [person for person in people if link.detail in (one.id for one in person)][:1]
        if not people:
            raise links.LinkExpired(Purpose.STUDENT)
    chosen = people
    if len(people) > 1:
        chosen = [person for person in people if person[0].id == request.form.get("student")]
        if not chosen:
            return render_template("student/choose.html", people=people)
    if form.validate_on_submit():
        links.use(db, link)
        sessions.start(link.address, [one.id for person in chosen for one in person])
        return redirect(url_for(".index"))
    return form_page(form, _("Your diplomas are ready"), _("Show my diplomas"))


@pages.route("/student/", methods=GET_POST)
@allow(Who.STUDENT)
def index() -> ResponseReturnValue:
    site, form, address, students = current_site(), EmailForm(), current_address(), own_records()
    for student in students:
        student.language = localising.chosen() or student.language
    if form.validate_on_submit():
        throttle("5/hour", " ".join(one.id for one in students))
        with refusals_shown(form.email):
            access.offer_private(site.db, students, address, text(form.email))
            flash(_("We have sent a link to that address. Open it to confirm."))
            return redirect(url_for(".index"))
    records = [(one, queries.by_award(queries.diplomas_of(site.db, one.id))) for one in students]
    may_add = any(access.may_manage_addresses(one, address) for one in students)
    standing = (
        one[0] for _student, awards in records for one in awards if one[0].state is State.ISSUED
    )
    return render_template(
        "student/diplomas.html",
        records=records,
        linkables=dict(_linkables(standing)),
        form=form,
        may_add=may_add,
    )


def _linkables(diplomas: Iterable[Diploma]) -> Iterator[tuple[str, public_links.Linkable]]:
    for diploma in diplomas:
        with suppress(Damaged):  # One damaged file must not take the others off the page.
            yield diploma.id, public_links.of(current_site(), diploma)


@pages.get("/student/diplomas/<diploma_id>")
@allow(Who.STUDENT)
def download(diploma_id: str) -> ResponseReturnValue:
    return diploma_download(own_diploma(diploma_id), log.THE_STUDENT)


@pages.get("/student/diplomas/<diploma_id>/picture.png")
@allow(Who.STUDENT)
def picture(diploma_id: str) -> ResponseReturnValue:
    file = files.issued_file(current_db(), current_site().vault, own_diploma(diploma_id))
    return Response(page_picture(file).png, mimetype="image/png")


@pages.get("/student/diplomas/<diploma_id>/link")
@allow(Who.STUDENT)
def link(diploma_id: str) -> ResponseReturnValue:
    """Make a link with the details that the student ticks. Nothing is stored."""
    diploma = own_diploma(diploma_id)
    linkable = public_links.of(current_site(), diploma)
    if linkable.code is None or diploma.state is not State.ISSUED:
        raise NotFound(_("This diploma has no link. It is revoked, or was issued without a code."))
    details = linkable.code.details
    shown = request.args.getlist("show") if request.args else list(filter(is_honours, details))
    return render_template("student/link.html", diploma=diploma, linkable=linkable, shown=shown)


@secret_links.route(pages, links.PATHS[Purpose.PRIVATE_ADDRESS])
def confirm_address(token: str) -> ResponseReturnValue:
    site, form = current_site(), Form()
    link = links.look_up(site.db, Purpose.PRIVATE_ADDRESS, token)
    if form.validate_on_submit():
        students = access.confirm_private(site.db, link)
        sessions.start(link.address, [one.id for one in students])
        flash(_("Your private address is confirmed."))
        return redirect(url_for(".index"))
    return form_page(form, _("Confirm your address"), _("Confirm"), link.address)


@pages.post("/student/records/<student_id>/private-only")
@allow(Who.STUDENT)
def private_only(student_id: str) -> ResponseReturnValue:
    student, wanted = own_record(student_id), "on" in request.form
    with refusals_shown():
        access.set_private_only(current_db(), student, current_address(), wanted)
    return redirect(url_for(".index"))


@pages.post("/student/records/<student_id>/remove-address")
@allow(Who.STUDENT)
def remove_address(student_id: str) -> ResponseReturnValue:
    student, email = own_record(student_id), request.form.get("email", "")
    with refusals_shown():
        access.remove_private(current_db(), student, current_address(), email)
        flash(_("{email} no longer opens your diplomas.", email=email))
    return redirect(url_for(".index"))
