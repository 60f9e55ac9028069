"""What the review page's form changes in a draft.

The page is one form, so whichever button is pressed, all that it shows is saved.
"""

from dataclasses import asdict, replace
from typing import Any

from werkzeug.datastructures import MultiDict

from issuer_app.core import times
from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.issuing.drafts import DraftRequest
from issuer_app.issuing.orders import Answer
from issuer_app.rosters.options import FIELD_ROLES, Options

FLAGS = ("correct", "current_design", "allow_similar", "reissue", "no_code", "each")

Posted = MultiDict[str, str]

_DETAIL_ROLES = {*FIELD_ROLES, "ignore"}
_LONGEST_TEXT = 1000


def changed(asked: DraftRequest, form: Posted) -> DraftRequest:
    """The request with the form's values. Raises `ValueError` for a form that is not ours."""
    whole_page = "choices" in form
    options = Options(**asked.options)
    if "afresh" in form:
        return replace(asked, options={}, answers={})
    if "line" in form:
        asked = _answered(asked, form["line"], form["answer"])
    elif "option" in form:
        options = options.answered(form["option"], form["answer"])
    elif "flags" in form or not (whole_page or "header" in form):
        asked = replace(asked, flags={name: True for name in FLAGS if name in form})
    if "header" in form:
        asked, options = _with_columns(asked, options, form)
    if "design" in form:
        way, _, name = form["design"].partition(":")
        asked = replace(asked, design=name if way == "design" else "")
        options = replace(options, design_by=name if way == "column" else None)
    options = _with_cells(options, form)
    if "do" in form:
        asked, options = _done(asked, options, *form["do"].split(" ", 1))
    options.check()
    return replace(
        asked, options=_as_json(options), name=" ".join(form.get("name", asked.name).split())
    )


def with_release_time(asked: DraftRequest, form: Posted) -> DraftRequest:
    if "release_at" not in form:
        return asked
    if not form["release_at"]:
        return replace(asked, release_at=None, time_zone=None)
    time = times.parse(form["release_at"], times.zone(form.get("time_zone"))).isoformat()
    if time != asked.release_at and time < now().isoformat():
        raise Refusal(times.PASSED)
    return replace(asked, release_at=time, time_zone=form.get("time_zone"))


def changes_diplomas(before: DraftRequest, after: DraftRequest) -> bool:
    """Whether more differs than the cohort's name and release time."""
    labels: dict[str, Any] = {"name": "", "release_at": None, "time_zone": None}
    return replace(before, **labels) != replace(after, **labels)


def as_saved(asked: DraftRequest) -> DraftRequest:
    """The request as `changed` would write it, so that the two can be compared."""
    flags = {name: True for name, on in asked.flags.items() if on}
    return replace(asked, options=_as_json(Options(**asked.options)), flags=flags)


def _as_json(options: Options) -> dict[str, Any]:
    return {name: value for name, value in asdict(options).items() if value}


def _answered(asked: DraftRequest, line: str, answer: str) -> DraftRequest:
    answers = {key: given for key, given in asked.answers.items() if key != str(int(line))}
    return replace(
        asked, answers=answers | ({str(int(line)): Answer(answer).value} if answer else {})
    )


def _with_columns(
    asked: DraftRequest, options: Options, form: Posted
) -> tuple[DraftRequest, Options]:
    """Take the roles that differ from those that the page showed."""
    headers = form.getlist("header")
    shown = dict(zip(headers, form.getlist("shown_role"), strict=False))
    for header, role in zip(headers, form.getlist("role"), strict=True):
        if role != shown.get(header):
            options = options.answered(f"columns:{role}", header)
            if not _DETAIL_ROLES.issuperset((role, shown.get(header))):
                asked = replace(asked, answers={})  # They were about other names or awards.
    return asked, replace(options, name_order=form.get("name_order") or None)


def _with_cells(options: Options, form: Posted) -> Options:
    typed = zip(*map(form.getlist, ("cell", "shown_text", "text")), strict=True)
    mended = {key: text[:_LONGEST_TEXT] for key, shown, text in typed if text != shown}
    return replace(options, cells={**options.cells, **mended})


def _done(
    asked: DraftRequest, options: Options, action: str, subject: str
) -> tuple[DraftRequest, Options]:
    """Carry out the button that was pressed."""
    match action:
        case "answer":
            line, _, answer = subject.partition("=")
            asked = _answered(asked, line, answer)
        case "accept":
            options = replace(options, accept=sorted({*options.accept, subject}))
        case "mend":
            options = replace(options, mend=sorted({*options.mend, subject}))
        case "skip":
            options = replace(options, skip=sorted({*options.skip, *map(int, subject.split())}))
        case "cell":
            key, _, text = subject.partition("\t")
            options = replace(options, cells={**options.cells, key: text})
        case "column":
            role, _, header = subject.partition(" ")
            options = options.answered(f"columns:{role}", header)
        case "undo":
            options = _without(options, subject)
        case _:
            raise ValueError(action)
    return asked, options


def _without(options: Options, subject: str) -> Options:
    """Take back all that was settled about one line, or one kind of doubt."""

    def other(key: object) -> bool:
        return str(key).partition(":")[0] != subject

    return replace(
        options,
        cells={key: text for key, text in options.cells.items() if other(key)},
        skip=list(filter(other, options.skip)),
        accept=list(filter(other, options.accept)),
        mend=list(filter(other, options.mend)),
    )
