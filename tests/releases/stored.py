"""The installation and files that release 1 left behind. release1/make.py tells their story."""

import json
import tarfile

from cryptography.hazmat.primitives.asymmetric import ec

from tests.passkeys import Passkey
from tests.releases.running import RELEASE_1, development_chain, output_of, portal_of

FACTS = json.loads((RELEASE_1 / "facts.json").read_bytes())


def pdf(label):
    """The path of a kept diploma. `FACTS["verdicts"]` has their labels."""
    return RELEASE_1 / "pdfs" / f"{label}.pdf"


def passkey(label):
    """The passkey that the holder of this diploma set up."""
    kept, rebuilt = FACTS["passkeys"][label], Passkey()
    rebuilt.key = ec.derive_private_key(int(kept["private_value"], 16), ec.SECP256R1())
    rebuilt.id = bytes.fromhex(kept["credential_id"])
    return rebuilt


class OldInstallation:
    """A copy of release 1's data folder. Nothing opens, and so migrates, it until it is used."""

    def __init__(self, folder):
        with tarfile.open(RELEASE_1 / "data.tar.xz") as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)  # New in 3.11.4.
            archive.extractall(folder)
        self.folder, self.data = folder, folder / "data"
        self.database = self.data / "diploma.sqlite3"

    def run(self, *arguments, data=None):
        """The standard output of a command that must succeed, here or in the folder `data`."""
        return output_of(data or self.data, *arguments, passphrase=FACTS["passphrase"])

    def listed(self, school="north", data=None):
        return json.loads(self.run("list", "--school", school, "--json", data=data))["diplomas"]

    def portal(self):
        """Its Flask application, for a `with` block."""
        return portal_of(self.data)

    def chain(self):
        """Serve its chain for a `with` block. The port in its trust.json is not served."""
        return development_chain(self.data / "chain.sqlite3")

    def owner_key_file(self, school="north"):
        path = self.folder / f"{school}-owner.key"
        path.write_text(FACTS["owner_keys"][school])
        return path
