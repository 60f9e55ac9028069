"""What an employer needs in order to check diplomas without this portal."""

from issuer_app.chain.connection import Chain
from verifier.standalone import build_page, build_pyz
from verifier.trust import trust_document


def verifier_files(chain: Chain) -> dict[str, bytes]:
    trust = [chain.public_trust()]
    return {
        "trust.json": trust_document(trust),
        "diploma-verify.pyz": build_pyz(),
        "verify.html": build_page(trust),
    }
