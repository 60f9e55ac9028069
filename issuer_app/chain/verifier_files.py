"""What an employer needs in order to check diplomas without this portal."""

from issuer_app.chain.connection import Chain
from issuer_app.core.streams import zip_stream
from verifier.standalone import build_page, build_pyz
from verifier.trust import WELL_KNOWN_PATH, trust_document

NO_NODE = "These files name no node, so each employer would have to find one. Ask the operator."

_INSTRUCTIONS = """\
1. Copy verify.html and the folder .well-known (it may be hidden) to the top of your HTTPS website.
2. Open https://YOUR-SITE/verify.html, and check one of your diplomas with it.
3. Enter that address under School, "Publish on your website", so that new codes lead there.
"""


def verifier_files(chain: Chain) -> dict[str, bytes]:
    trust = [chain.public_trust()]
    return {
        "trust.json": trust_document(trust),
        "diploma-verify.pyz": build_pyz(),
        "verify.html": build_page(trust),
    }


def website_zip(chain: Chain) -> bytes:
    """The two static files that a school puts on its own website, with instructions."""
    files = verifier_files(chain)
    members = [
        ("README.txt", _INSTRUCTIONS.encode()),
        ("verify.html", files["verify.html"]),
        (WELL_KNOWN_PATH.lstrip("/"), files["trust.json"]),
    ]
    return b"".join(zip_stream(members))
