"""The design editor. Changes go to a draft, which an approver puts into use."""

import re

from flask import Blueprint, Response, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from issuer_app.accounts.models import Role
from issuer_app.core import sandbox
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.designs import links, services
from issuer_app.designs.bundles import BadDesign, Bundle
from issuer_app.designs.pictures import page_picture
from issuer_app.portal.access import Who, allow, current_account, current_school
from issuer_app.portal.forms import refusals_shown
from issuer_app.portal.staff import design_form
from issuer_app.web.context import current_db, current_site
from issuer_app.web.downloads import download

pages = Blueprint("designs", __name__, url_prefix="/design")


@pages.get("/")
@allow(Who.STAFF)
def edit() -> ResponseReturnValue:
    return _page(_working_copy())


@pages.post("/")
@allow(Who.STAFF)
def save() -> ResponseReturnValue:
    """Save the design form. With `live`, only tell the page's script whether it was good."""
    design, live, use = _working_copy(), "live" in request.args, "use" in request.form
    if use and current_account().role is not Role.APPROVER:
        abort(403, "Only an approver can put a design into use.")
    uploads = {
        key: ("".join(re.findall(r"\.[a-z]{3,4}$", (file.filename or "").lower())), file.read())
        for key, file in request.files.items()
        if file
    }
    try:
        design = design_form.edited(design, request.form, uploads)
        services.save(current_db(), current_school(), design, _name(), draft=not use)
    except (BadDesign, sandbox.TooHeavy, sandbox.Busy) as fault:
        return (
            {"fault": str(fault), "key": getattr(fault, "key", None)}
            if live
            else _page(design, str(fault))
        )
    if live:
        return {"fault": None, "note": services.nonconformity(design)}
    chosen = "This design can now be chosen." if _name() else "New diplomas now get this design."
    flash(chosen if use else "The draft is saved. Diplomas get it once it is put into use.")
    return _back(_name())


@pages.post("/new")
@allow(Who.STAFF)
def add() -> ResponseReturnValue:
    """Start a further design, as a draft, from the one that is being looked at."""
    db, school = current_db(), current_school()
    with refusals_shown():
        name = services.name_for(db, school, request.form.get("name", ""))
        if name in services.names(db, school):
            raise Refusal("Give the new design a name that no other has.")
        services.save(db, school, _working_copy(), name, draft=True)
        return _back(name)
    return _back(_name())


@pages.post("/discard")
@allow(Who.STAFF)
def discard() -> ResponseReturnValue:
    db, school, name = current_db(), current_school(), _name()
    services.discard_draft(db, school, name)
    return _back(name if name in services.names(db, school) else "")


@pages.post("/remove")
@allow(Who.APPROVER)
def remove() -> ResponseReturnValue:
    services.retire(current_db(), current_school(), _name())
    flash("The design is removed. Its diplomas keep it for their corrections.")
    return _back("")


@pages.get("/specimen.<any(png, pdf):kind>")
@allow(Who.STAFF)
def specimen(kind: str) -> ResponseReturnValue:
    school = current_school()
    page = links.check_page(current_site().settings, school)
    pdf = services.specimen(_working_copy(), school.name, page=page)
    if kind == "pdf":
        return download(pdf, "specimen.pdf")
    return Response(page_picture(pdf).png, mimetype="image/png")


def _name() -> str:
    """The name of the design that the address asks for."""
    known = services.names(current_db(), current_school())
    if (name := services.spelled(known, request.args.get("design", ""))) is None:
        raise NotFound("There is no such design. It may have been removed.")
    return name


def _back(name: str) -> ResponseReturnValue:
    return redirect(url_for(".edit", design=name or None))


def _working_copy() -> Bundle:
    db = current_db()
    return services.bundle(db, services.current_id(db, current_school(), _name(), or_draft=True))


def _page(design: Bundle, fault: str = "") -> str:
    from diploma_format.render import BUILT_IN, defaults

    site, school, saved = current_site(), current_school(), _working_copy().settings
    return render_template(
        "staff/design.html",
        values=design_form.flattened(design.settings),
        saved=design_form.flattened(saved),
        usual=design_form.flattened(defaults(saved)),
        bases=BUILT_IN,
        signatories=design_form.SIGNATORIES,
        fault=fault,
        note="" if fault else services.nonconformity(design),
        name=_name(),
        names=services.names(site.db, school),
        in_use=services.current(site.db, school),
        is_draft=bool(services.draft_id(site.db, school, _name())),
    )
