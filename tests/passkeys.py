"""A passkey in software, and a student who uses it through the portal's forms."""

import json
import os
import re
from hashlib import sha256
from html import unescape

import cbor2
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from webauthn.helpers import bytes_to_base64url as encoded

ORIGIN, HOST = "http://localhost:8000", "localhost"
ELODIE, RECRUITER = "elodie@example.org", "recruiter@example.com"


class Passkey:
    def __init__(self):
        self.key, self.id = ec.generate_private_key(ec.SECP256R1()), os.urandom(16)

    def create(self, challenge):
        point = self.key.public_key().public_numbers()
        cose = cbor2.dumps({1: 2, 3: -7, -1: 1, -2: point.x.to_bytes(32), -3: point.y.to_bytes(32)})
        data = _authenticator_data(0x45) + bytes(16) + len(self.id).to_bytes(2) + self.id + cose
        response = {
            "clientDataJSON": encoded(_client_data("create", challenge)),
            "attestationObject": encoded(
                cbor2.dumps({"fmt": "none", "attStmt": {}, "authData": data})
            ),
        }
        name = encoded(self.id)
        return json.dumps({"id": name, "rawId": name, "type": "public-key", "response": response})

    def sign(self, challenge):
        data, client = _authenticator_data(0x05), _client_data("get", challenge)
        signature = self.key.sign(data + sha256(client).digest(), ec.ECDSA(hashes.SHA256()))
        parts = {"authenticatorData": data, "clientDataJSON": client, "signature": signature}
        return json.dumps({name: encoded(value) for name, value in parts.items()})


def _authenticator_data(flags):
    return sha256(HOST.encode()).digest() + bytes([flags]) + bytes(4)


def _client_data(kind, challenge):
    fields = {"type": f"webauthn.{kind}", "challenge": encoded(bytes.fromhex(challenge))}
    return json.dumps({**fields, "origin": ORIGIN}).encode()


class Graduate:
    def __init__(self, portal, email=ELODIE):
        self.portal, self.visitor = portal, portal.student(email)
        self.record = re.search(r"/student/records/[\w-]+/", self.visitor.get("/student/").text)[0]

    def page(self, name=""):
        return self.visitor.get(self.record + name)

    def asks_for(self, right, message=""):
        return self.visitor.post_form(self.record, right=right, message=message)

    def sets_up_passkey(self):
        self.passkey, page = Passkey(), self.page("consent")
        challenge = re.search(r'data-challenge="(\w+)"', page.text)[1]
        self.visitor.post_form(self.record + "passkey", signed=self.passkey.create(challenge))
        return self

    def answers(self, label, about="", passkey=None):
        """Press the last such button. `passkey=False` sends no signature."""
        forms = re.findall(r"<form.*?</form>", self.page("consent").text, re.S)
        form = [one for one in forms if f">{label}<" in one and about in unescape(one)][-1]
        answer = re.search(r'name="answer" value="(\w+)"', form)[1]
        signed = "" if passkey is False else (passkey or self.passkey).sign(answer)
        return self.visitor.post_form(
            re.search(r'action="([^"]+)', form)[1], answer=answer, signed=signed
        )

    def offers(self, **changes):
        terms = {"recipient": "Acme Ltd", "recipient_email": RECRUITER, "purpose": "My application"}
        diploma = re.search(r'<option[^>]* value="([\w-]+)"', self.page("share").text)[1]
        terms |= {"diploma": diploma, "days": 30, "max_uses": 5, "with_file": "y"}
        return self.visitor.post_form(self.record + "share", **terms | changes)

    def agrees(self, page, passkey=None):
        """Press the one button of a share's agreement, with a new passkey if it asks for one."""
        fields = {}
        if 'data-credential=""' in page.text:
            self.passkey = Passkey()
            fields["made"] = self.passkey.create(re.search(r'-challenge="(\w+)"', page.text)[1])
        for answer in re.findall(r'data-answer="(\w+)"', page.text):
            fields[f"signed {answer}"] = (
                "" if passkey is False else (passkey or self.passkey).sign(answer)
            )
        return self.visitor.post_form(page.request.path, **fields)

    def allows_again(self):
        path = re.search(r'href="([^"]+)">Allow it again', self.page("consent").text)[1]
        return self.agrees(self.visitor.get(path))

    def shares(self, **changes):
        """Gives the recipient's link."""
        self.agrees(self.offers(**changes))
        return self.portal.link(changes.get("recipient_email", RECRUITER))

    def receipt(self, name="receipt.json"):
        return self.portal.host.write(name, self.page("receipt.json").data)
