"""How pages present the steps that wait for a second approver."""

from collections.abc import Iterator

from flask import flash, url_for

from issuer_app.accounts import services as accounts
from issuer_app.accounts.models import Role
from issuer_app.governance import seconding
from issuer_app.governance.models import Proposal, Step
from issuer_app.portal.access import current_account, current_school
from issuer_app.students.models import Student
from issuer_app.web.context import current_db


def may_proceed(step: Step, subject: str = "") -> bool:
    """Ask `seconding.may_proceed`, and tell the approver if they must wait."""
    db, school, me = current_db(), current_school(), current_account()
    if seconding.may_proceed(db, school, me.email, step, subject):
        return True
    others = [
        one for one in accounts.staff_of(db, school) if one.role is Role.APPROVER and one is not me
    ]
    how = "They have been asked." if others else "Your school has none yet: invite one under Staff."
    flash(f"Not done yet: it takes a second approver to {seconding.DEEDS[step]}. {how}")
    return False


def listed() -> Iterator[tuple[Proposal, str, str]]:
    """Each proposal, what it would do, and the page on which to do that."""
    for one in seconding.waiting(current_db(), current_school()):
        if one.step is Step.END_RULE:
            yield one, "Switch the second-person rule off", url_for("schools.staff")
        elif one.step is Step.SHORTEN_RETENTION:
            url = url_for("staff_privacy.policy", months=one.subject)
            yield one, seconding.deed_of(one.step, one.subject).capitalize(), url
        elif student := current_db().get(Student, one.subject):
            yield (
                one,
                f"Erase {student.label}",
                url_for("staff_privacy.erase", student_id=student.id),
            )
