"""A student's page for staff: awards, addresses, requests and log; merging and splitting."""

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from issuer_app.audit import log
from issuer_app.awards import doubts, queries, search
from issuer_app.awards.models import Diploma
from issuer_app.core.addresses import checked_address
from issuer_app.core.errors import Refusal
from issuer_app.letters import delivery
from issuer_app.portal.access import Who, allow, current_account, current_school
from issuer_app.portal.forms import Form, form_page, refusals_shown, text
from issuer_app.portal.staff.student_forms import AddressForm, ChangeAddressForm
from issuer_app.privacy import merging
from issuer_app.students import addresses, cases, records
from issuer_app.students.models import Student
from issuer_app.web.context import GET_POST, current_db
from issuer_app.web.throttling import throttle

pages = Blueprint("staff_students", __name__, url_prefix="/students/<student_id>")

_LOG_SHOWN = 100


@pages.get("")
@allow(Who.STAFF)
def show(student_id: str) -> ResponseReturnValue:
    return _page(_student(student_id), AddressForm())


@pages.post("/addresses")
@allow(Who.APPROVER)
def add_address(student_id: str) -> ResponseReturnValue:
    student, form = _locked(student_id), AddressForm()
    if form.validate_on_submit():
        with refusals_shown(form.email):
            addresses.add(current_db(), student, email := checked_address(text(form.email)), _me())
            return _done(student, f"{email} is added.")
    return _page(student, form)


@pages.route("/addresses/change", methods=GET_POST)
@allow(Who.APPROVER)
def change_address(student_id: str) -> ResponseReturnValue:
    student, form, old = _locked(student_id), ChangeAddressForm(), request.args.get("email", "")
    if form.validate_on_submit():
        with refusals_shown(form.email):
            new, mistaken = checked_address(text(form.email)), form.mistaken.data
            addresses.change(current_db(), student, old, new, _me(), mistaken=mistaken)
            return _done(
                student, f"The address is now {new}. {old} no longer opens this student’s diplomas."
            )
    lead = f"{student.name} now has {addresses.current(student, old).email}. No diploma changes."
    if student.private_emails:
        lead += f" Their private addresses: {', '.join(student.private_emails)}."
    return form_page(form, "Change an address", "Change the address", lead)


@pages.route("/addresses/remove", methods=GET_POST)
@allow(Who.APPROVER)
def remove_address(student_id: str) -> ResponseReturnValue:
    student, form, email = _locked(student_id), Form(), request.args.get("email", "")
    address = addresses.current(student, email)
    if form.validate_on_submit():
        addresses.remove(current_db(), student, email, _me())
        return _done(student, f"{email} is removed.")
    others = [
        one
        for one in student.addresses
        if one is not address and addresses.is_open(student, one.email)
    ]
    lead = f"{email} will no longer open the diplomas of {student.name}."
    lead += "" if others else " They have no other address that works."
    return form_page(form, "Remove an address", "Remove it", lead, kind="danger")


@pages.post("/addresses/link")
@allow(Who.STAFF)
def send_link(student_id: str) -> ResponseReturnValue:
    student, email = _student(student_id), request.form.get("email", "")
    if not student.graduated or not addresses.is_open(student, email):
        raise Refusal("That address opens no diploma now.")
    throttle("10/hour", student.id)
    addresses.send_link(current_db(), student, email)
    records.log_deed(current_db(), student, "address", _me(), f"to send the link to {email}")
    return _done(student, f"A new link is on its way to {email}.")


@pages.route("/merge", methods=GET_POST)
@allow(Who.APPROVER)
def merge(student_id: str) -> ResponseReturnValue:
    db, student = current_db(), _student(student_id)
    if "other" not in request.args:
        words = request.args.get("q", student.name)[:200]
        ids = dict.fromkeys(
            one.student_id for one in search.find(db, current_school(), words, 0, 50)
        )
        found = [db.get_one(Student, one) for one in ids if one not in (None, student.id)]
        log.access(db, student.school_id, _me(), "to list diplomas")
        return render_template(
            "staff/merge_search.html",
            student=student,
            words=words,
            found=[(one, _awards(one)) for one in found],
        )
    other, form = _student(request.args["other"]), Form()
    if form.validate_on_submit():
        merging.merge(db, student, other, _me())
        return _done(student, "The two records are now one.")
    for one in (student, other):
        records.log_look(db, one, _me(), "to see the student")
    both = [(one, _awards(one)) for one in (student, other)]
    return render_template("staff/merge.html", student=student, both=both, form=form)


@pages.route("/split", methods=GET_POST)
@allow(Who.APPROVER)
def split(student_id: str) -> ResponseReturnValue:
    student = _student(student_id)
    if Form().validate_on_submit():
        try:
            whose = {
                one.email: merging.Whose(request.form[f"address {one.email}"])
                for one in student.current_addresses
            }
        except (KeyError, ValueError):
            abort(400, "Say who gets each address. If one has been added, reload the page.")
        with refusals_shown():
            second = merging.split(
                current_db(), student, request.form.getlist("award"), whose, _me()
            )
            return _done(second, f"This is the new record. {student.label} keeps the rest.")
    records.log_look(current_db(), student, _me(), "to see the student")
    return render_template("staff/split.html", student=student, awards=_awards(student))


@pages.post("/settled")
@allow(Who.APPROVER)
def settle_doubt(student_id: str) -> ResponseReturnValue:
    student = _locked(student_id)
    student.doubt = None
    records.log_deed(current_db(), student, "review", _me(), "to confirm the record as it is")
    return _done(student, "The record is marked as right.")


def _page(student: Student, form: AddressForm) -> str:
    db = current_db()
    entries = log.of_student(db, student.id)
    records.log_look(db, student, _me(), "to see the student")
    sharers = {
        address.email: [
            one
            for one in records.with_address(db, student.school_id, address.email)
            if one is not student and addresses.is_open(one, address.email)
        ]
        for address in student.current_addresses
    }
    return render_template(
        "staff/student.html",
        student=student,
        awards=(awards := _awards(student)),
        progress=delivery.of(db, [versions[0] for versions in awards]),
        twins=doubts.twins(db, student),
        sharers=sharers,
        cases=cases.of_student(db, student),
        entries=entries[:_LOG_SHOWN],
        earlier=max(len(entries) - _LOG_SHOWN, 0),
        form=form,
    )


def _awards(student: Student) -> list[list[Diploma]]:
    return queries.by_award(current_db().scalars(queries.held_by(student.id)))


def _student(student_id: str) -> Student:
    return records.get(current_db(), current_school().id, student_id)


def _locked(student_id: str) -> Student:
    return records.locked(current_db(), _student(student_id))


def _me() -> str:
    return current_account().email


def _done(student: Student, message: str) -> ResponseReturnValue:
    flash(message)
    return redirect(url_for(".show", student_id=student.id))
