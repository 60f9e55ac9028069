"""The canonical N-Quads (RDFC-1.0) of our own credentials, which is what their proofs sign.

A JSON-LD library would need the contexts at hand, and leaves a term that they lack unsigned. Here
the few terms that we use are spelled out, and any other is an error.
"""

from collections.abc import Iterator, Mapping
from hashlib import sha256
from itertools import count
from typing import Any

Triple = tuple[str, str, str]

_VC = "https://www.w3.org/2018/credentials#"
_OB = "https://purl.imsglobal.org/spec/vc/ob/vocab.html#"
_STATUS = "https://www.w3.org/ns/credentials/status#"
_SECURITY = "https://w3id.org/security#"
_TIME = "http://www.w3.org/2001/XMLSchema#dateTime"
_LINK = "@id"
_IS_A = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"

_TYPES = {
    "VerifiableCredential": _VC,
    "DataIntegrityProof": _SECURITY,
    **dict.fromkeys(("OpenBadgeCredential", "Profile", "AchievementSubject", "Achievement"), _OB),
    **dict.fromkeys(("IdentityObject", "Evidence"), _OB),
    **{f"BitstringStatusList{kind}": _STATUS for kind in ("", "Entry", "Credential")},
}
# Each term's property, and the type of its values. The odd spellings are the contexts' own.
_TERMS: dict[str, tuple[str, str | None]] = {
    **{one: (f"https://schema.org/{one}", None) for one in ("name", "description")},
    **{
        one: (_VC + one, _LINK)
        for one in ("issuer", "credentialSubject", "credentialStatus", "evidence")
    },
    **{one: (_VC + one, _TIME) for one in ("validFrom", "validUntil")},
    **{
        one: (_OB + one, None)
        for one in ("achievement", "identifier", "identityHash", "identityType", "narrative")
    },
    **{one: (_STATUS + one, None) for one in ("statusPurpose", "statusListIndex")},
    "awardedDate": (_OB + "awardedDate", "xsd:dateTime"),
    "criteria": (_OB + "Criteria", _LINK),
    "hashed": (_OB + "hashed", "https://www.w3.org/2001/XMLSchema#boolean"),
    "statusListCredential": (_STATUS + "statusListCredential", _LINK),
    "encodedList": (_STATUS + "encodedList", _SECURITY + "multibase"),
    "created": ("http://purl.org/dc/terms/created", _TIME),
    "cryptosuite": (_SECURITY + "cryptosuite", _SECURITY + "cryptosuiteString"),
    "verificationMethod": (_SECURITY + "verificationMethod", _LINK),
    "proofPurpose": (_SECURITY + "proofPurpose", _LINK),
}
_ESCAPES = str.maketrans(
    {chr(code): f"\\u{code:04X}" for code in (*range(32), 127)}
    | {"\b": "\\b", "\t": "\\t", "\n": "\\n", "\f": "\\f", "\r": "\\r", '"': '\\"', "\\": "\\\\"}
)


def canonical(document: Mapping[str, Any]) -> bytes:
    triples: list[Triple] = []
    _add_node(document, triples, count())
    blanks = {term for triple in triples for term in triple if term.startswith("_:")}
    hashes = {blank: _first_degree_hash(blank, triples) for blank in blanks}
    if len(set(hashes.values())) < len(blanks):
        raise ValueError("Telling these nodes apart would take the whole algorithm.")
    labels = {
        blank: f"_:c14n{at}" for at, blank in enumerate(sorted(blanks, key=hashes.__getitem__))
    }
    return _lines(triples, labels)


def _add_node(node: Mapping[str, Any], triples: list[Triple], numbers: Iterator[int]) -> str:
    subject = f"<{node['id']}>" if "id" in node else f"_:{next(numbers)}"
    for key, values in node.items():
        for value in values if isinstance(values, list) else [values]:
            if key == "type":
                triples.append((subject, _IS_A, f"<{_TYPES[value]}{value}>"))
            elif key not in ("@context", "id"):
                nested = isinstance(value, Mapping)
                term = _add_node(value, triples, numbers) if nested else _value(key, value)
                triples.append((subject, f"<{_TERMS[key][0]}>", term))
    return subject


def _value(key: str, value: str | bool) -> str:
    kind, text = _TERMS[key][1], str(value).lower() if isinstance(value, bool) else value
    if kind == _LINK:
        return f"<{_SECURITY * (key == 'proofPurpose')}{text}>"
    return f'"{text.translate(_ESCAPES)}"' + (f"^^<{kind}>" if kind else "")


def _first_degree_hash(blank: str, triples: list[Triple]) -> bytes:
    own = [triple for triple in triples if blank in triple]
    others = {term: "_:z" for triple in own for term in triple if term.startswith("_:")}
    return sha256(_lines(own, others | {blank: "_:a"})).digest()


def _lines(triples: list[Triple], labels: Mapping[str, str]) -> bytes:
    lines = {" ".join(labels.get(term, term) for term in triple) + " .\n" for triple in triples}
    return "".join(sorted(lines)).encode()
