"""The records that the student who is signed in has opened."""

from diploma_format.translation import _
from issuer_app.awards import queries
from issuer_app.awards.models import Diploma
from issuer_app.core.errors import NotFound
from issuer_app.portal.access import current_address
from issuer_app.portal.sessions import opened_student_ids
from issuer_app.students import access
from issuer_app.students.models import Student
from issuer_app.web.context import current_db


def own_records() -> list[Student]:
    return access.opened(current_db(), current_address(), opened_student_ids())


def own_record(student_id: str | None) -> Student:
    for student in own_records():
        if student.id == student_id:
            return student
    raise NotFound(_("You have no such record."))


def own_diploma(diploma_id: str) -> Diploma:
    for student in own_records():
        for diploma in queries.diplomas_of(current_db(), student.id):
            if diploma.id == diploma_id:
                return diploma
    raise NotFound(_("You have no such diploma."))
