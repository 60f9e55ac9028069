"""Finding the diploma that someone names by handing over its file."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from diploma_format import FormatError, read_diploma
from issuer_app.awards import codes
from issuer_app.awards.models import Diploma
from issuer_app.awards.revoking import Targets
from issuer_app.chain.connection import Chain
from issuer_app.core.errors import Refusal
from issuer_app.schools.models import School


def target_of_file(db: Session, chain: Chain, school: School, data: bytes) -> Targets:
    """A file that this school issued. Only one that the records lack needs a node."""
    try:
        read = read_diploma(data)
    except FormatError as error:
        raise Refusal(str(error)) from None
    stored = select(Diploma.id).filter_by(school_id=school.id, digest=read.digest)
    if diploma_id := db.scalar(stored):
        return Targets(diploma_ids=[diploma_id])
    if not chain.registry.status(school.address, read.digest, read.proof).issued_at:
        raise Refusal(
            f"{school.name} did not issue this exact file. If it is a changed copy, revoke the "
            "diploma by the id printed on it."
        )
    printed = codes.printed_on(data, read.record)
    leaves = {read.digest: printed.leaf(read.registry)} if printed else {}
    return Targets(digests=[read.digest], leaves=leaves)
