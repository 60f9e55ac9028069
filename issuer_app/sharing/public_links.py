"""Links that a graduate passes on. They hold the diploma's code, so they need no portal."""

from collections.abc import Container
from typing import NamedTuple
from urllib.parse import quote, urlencode

from diploma_format import FormatError, Record, read_diploma
from diploma_format.code import Code
from issuer_app.awards import codes, files, holders
from issuer_app.awards.models import Diploma
from issuer_app.core.errors import Refusal
from issuer_app.designs import links
from issuer_app.installation.site import Site

_LINKEDIN = "https://www.linkedin.com/profile/add?"


class Linkable(NamedTuple):
    record: Record
    code: Code | None
    """None for a diploma that was issued without one."""
    page: str

    def link(self, shown: Container[str] = ()) -> str | None:
        """A link that shows the award, and of its details only these."""
        try:
            return self.code.showing(shown).link(self.page) if self.code else None
        except FormatError as error:
            raise Refusal(str(error)) from None

    def linkedin(self, shown: Container[str] = ()) -> str:
        """The address of LinkedIn's form for a certification, filled in."""
        record = self.record
        values = {
            "startTask": "CERTIFICATION_NAME",
            "name": record.qualification,
            "organizationName": record.issuer_name,
            "issueYear": record.awarded_on.year,
            "issueMonth": record.awarded_on.month,
            "expirationYear": record.expires_on and record.expires_on.year,
            "expirationMonth": record.expires_on and record.expires_on.month,
            "certId": record.id,
            "certUrl": self.link(shown),
        }
        return _LINKEDIN + urlencode({k: v for k, v in values.items() if v}, quote_via=quote)


def of(site: Site, diploma: Diploma) -> Linkable:
    """The diploma's links. They lead to where the school's codes lead today."""
    file = files.issued_file(site.db, site.vault, diploma)
    record, school = read_diploma(file).record, holders.holder(site.db, diploma).school
    return Linkable(record, codes.printed_on(file, record), links.check_page(site.settings, school))
