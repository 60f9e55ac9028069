"""A student's passkey, answers and receipt."""

from contextlib import suppress

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from diploma_format.translation import _
from issuer_app.core.database import now
from issuer_app.portal.access import Who, allow
from issuer_app.portal.forms import refusals_shown
from issuer_app.portal.student.challenges import new_challenge, take_challenge
from issuer_app.portal.student.own import own_record
from issuer_app.sharing import consent, receipts
from issuer_app.sharing import shares as sharing
from issuer_app.sharing.consent_rules import Kind, id_of
from issuer_app.web.context import current_db, current_site
from issuer_app.web.downloads import download
from registry_contract.errors import ChainError

pages = Blueprint("consent", __name__, url_prefix="/student/records/<student_id>")


@pages.get("/consent")
@allow(Who.STUDENT)
def index(student_id: str) -> ResponseReturnValue:
    site, student = current_site(), own_record(student_id)
    with suppress(ChainError):
        consent.current_chain(site, student)
    chain = consent.chain_of(site.db, student)
    following = {one.id: chain.next_answer(one.id) for one in chain.requests}
    return render_template(
        "student/consent.html",
        student=student,
        cells=[
            cell
            for cell in receipts.matrix(chain, now().date())
            if not sharing.is_our_collection(chain.operations[cell.request_id])
        ],
        following={key: (content["kind"], id_of(content)) for key, content in following.items()},
        passkey=consent.passkey_of(site.settings, chain),
        passkeys=chain.of_kind(Kind.PASSKEY),
        host=consent.host(site.settings),
        challenge=new_challenge(),
        shares={share.request_id: share for share in sharing.of(site.db, student)},
        enquiries=sharing.enquiries_to(site.db, student),
    )


@pages.post("/passkey")
@allow(Who.STUDENT)
def add_passkey(student_id: str) -> ResponseReturnValue:
    student = own_record(student_id)
    with refusals_shown():
        consent.add_passkey(
            current_site(), student, request.form.get("signed", ""), take_challenge()
        )
        flash(_("Your passkey is set up."))
    return redirect(url_for(".index", student_id=student_id))


@pages.post("/consent/<request_id>")
@allow(Who.STUDENT)
def answer(student_id: str, request_id: str) -> ResponseReturnValue:
    site, student, form = current_site(), own_record(student_id), request.form
    with refusals_shown():
        consent.answer(site, student, request_id, form.get("answer", ""), form.get("signed", ""))
        sharing.send_allowed(site.db, site.vault, student)
        flash(_("Your answer is recorded and acknowledged. Keep a copy of your receipt."))
    return redirect(url_for(".index", student_id=student_id))


@pages.get("/receipt.json")
@allow(Who.STUDENT)
def receipt(student_id: str) -> ResponseReturnValue:
    chain = consent.chain_of(current_db(), own_record(student_id))
    return download(receipts.as_file(chain), "consent-receipt.json")
