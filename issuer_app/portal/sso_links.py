"""The links to schools' own sign-in, for the pages that offer them."""

from typing import Literal, NamedTuple

from flask import url_for

from issuer_app.integrations import providers
from issuer_app.schools.models import School
from issuer_app.web.context import current_db


class SsoLink(NamedTuple):
    school: School
    url: str


def sso_links(role: Literal["staff", "student"]) -> list[SsoLink]:
    schools = providers.offered(current_db())
    return [SsoLink(one, url_for("sso.begin", slug=one.slug, role=role)) for one in schools]
