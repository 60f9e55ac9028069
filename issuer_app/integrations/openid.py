"""Signing in with OpenID Connect: the authorization code flow, with PKCE."""

import json
import time
from base64 import urlsafe_b64encode
from collections.abc import Mapping
from hashlib import sha256
from typing import Any, NamedTuple
from urllib.parse import quote_plus, urlencode

from diploma_format.translation import _
from issuer_app.core import extras
from issuer_app.core.errors import Refusal
from issuer_app.core.tokens import new_token
from issuer_app.installation.site import Site
from issuer_app.integrations import outside, providers
from issuer_app.integrations.models import IdentityProvider

Json = dict[str, Any]

_ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "ES256", "ES384"]  # Never "none", or a secret.
_CALLED = ("token_endpoint", "jwks_uri", "userinfo_endpoint")
_TIMEOUT = 10
_MAX_ANSWER_BYTES = 1_000_000
_CLOCK_SLACK = 120
_SECONDS_TO_SIGN_IN = 900


class SignInFailed(Refusal):
    def __init__(self, cause: str) -> None:
        super().__init__(_("Your school’s sign-in did not work: {cause}.", cause=cause))


class Attempt(NamedTuple):
    """What the browser's session keeps between leaving for the provider and coming back."""

    school_id: int
    state: str
    nonce: str
    verifier: str
    deadline: float


class Person(NamedTuple):
    subject: str
    """The provider, and its lasting id for them."""
    email: str
    """Empty unless it is verified."""
    number: str


def begin(site: Site, provider: IdentityProvider) -> tuple[str, Attempt]:
    """The provider's address to send the browser to, and what to remember."""
    endpoint = _discover(site, provider)["authorization_endpoint"]
    attempt = Attempt(
        provider.school_id, new_token(), new_token(), new_token(), time.time() + _SECONDS_TO_SIGN_IN
    )
    query = {
        "response_type": "code",
        "client_id": provider.client_id,
        "redirect_uri": providers.redirect_uri(site.settings, provider.school),
        "scope": f"openid email {provider.scopes}".strip(),
        "state": attempt.state,
        "nonce": attempt.nonce,
        "code_challenge": urlsafe_b64encode(sha256(attempt.verifier.encode()).digest()).rstrip(
            b"="
        ),
        "code_challenge_method": "S256",
    }
    return f"{endpoint}{'&' if '?' in endpoint else '?'}{urlencode(query)}", attempt


def finish(
    site: Site, provider: IdentityProvider, attempt: Attempt | None, answer: Mapping[str, str]
) -> Person:
    """Who has signed in. `answer` is the query with which the browser came back."""
    ours = attempt and (attempt.school_id, attempt.state) == (
        provider.school_id,
        answer.get("state"),
    )
    if attempt is None or not ours or time.time() > attempt.deadline:
        raise SignInFailed(
            _("it was begun in another window, or too long ago (wrong state). Start again")
        )
    if answer.get("iss", provider.issuer) != provider.issuer:
        raise SignInFailed("the answer is from a wrong issuer")
    if not answer.get("code"):
        raise SignInFailed(_("it was cancelled, or your school refused it"))
    endpoints = _discover(site, provider)
    tokens = _redeem(site, provider, endpoints, answer["code"], attempt.verifier)
    claims = _verified(str(tokens.get("id_token")), _fetch(site, endpoints["jwks_uri"]))
    _check(claims, provider, attempt.nonce)
    wanted = {"email", provider.number_claim or "email"}
    if not claims.keys() >= wanted and "userinfo_endpoint" in endpoints:
        bearer = {"Authorization": f"Bearer {tokens.get('access_token')}"}
        more = _fetch(site, endpoints["userinfo_endpoint"], headers=bearer)
        if more.get("sub") != claims["sub"]:
            raise SignInFailed("the provider describes another person")
        # An address and whether it is verified must come from the same place.
        (more if "email" in claims else claims).pop("email_verified", None)
        claims = more | claims
    verified = claims.get("email_verified", provider.trusts_addresses) in (True, "true")
    email = _text(claims.get("email")).lower() if verified else ""
    return Person(
        f"{provider.issuer} {claims['sub']}", email, _text(claims.get(provider.number_claim))
    )


def _discover(site: Site, provider: IdentityProvider) -> Json:
    extras.require("sso")
    found = _fetch(site, provider.issuer.rstrip("/") + providers.WELL_KNOWN)
    if found.get("issuer") != provider.issuer:
        raise SignInFailed(
            f"the school has entered {provider.issuer}, a wrong issuer. Its provider writes it as "
            f"{str(found.get('issuer'))[:200]}"
        )
    needed = ("authorization_endpoint", *_CALLED[:2])
    if not all(isinstance(found.get(one), str) for one in needed):
        raise SignInFailed("the provider does not say where to sign in")
    providers.secure(site.settings, found["authorization_endpoint"])
    with site.transaction() as db:  # Some providers spread over several hosts.
        for name in found.keys() & _CALLED:
            outside.ask(db, provider.school, providers.secure(site.settings, str(found[name])))
    for name in found.keys() & _CALLED:
        outside.require(site.db, found[name])
    return found


def _redeem(
    site: Site, provider: IdentityProvider, endpoints: Json, code: str, verifier: str
) -> Json:
    form = {
        "grant_type": "authorization_code",
        "code": code,
        "code_verifier": verifier,
        "redirect_uri": providers.redirect_uri(site.settings, provider.school),
    }
    client = {"client_id": provider.client_id, "client_secret": providers.secret_of(site, provider)}
    ways = str(endpoints.get("token_endpoint_auth_methods_supported", "client_secret_basic"))
    if "client_secret_basic" not in ways:
        return _fetch(site, endpoints["token_endpoint"], data=form | client)
    return _fetch(
        site, endpoints["token_endpoint"], data=form, auth=tuple(map(quote_plus, client.values()))
    )


def _verified(id_token: str, keys: Any) -> Json:
    from joserfc import jwt
    from joserfc.errors import JoseError
    from joserfc.jwk import KeySet
    from joserfc.jws import JWSRegistry

    # Providers add headers of their own.
    registry = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
    try:
        return dict(jwt.decode(id_token, KeySet.import_key_set(keys), registry=registry).claims)
    except (JoseError, AttributeError, KeyError, TypeError, ValueError):
        raise SignInFailed("the provider’s signature is wrong") from None


def _check(claims: Json, provider: IdentityProvider, nonce: str) -> None:
    expiry = claims.get("exp")
    checks = {
        "issuer": claims.get("iss") == provider.issuer,
        "audience": claims.get("aud") in (provider.client_id, [provider.client_id])
        and claims.get("azp", provider.client_id) == provider.client_id,
        "nonce": claims.get("nonce") == nonce,
        "expiry": isinstance(expiry, int | float) and expiry > time.time() - _CLOCK_SLACK,
        "subject": bool(_text(claims.get("sub"))),
    }
    for name, passed in checks.items():
        if not passed:
            raise SignInFailed(f"the provider’s token has a wrong {name}")


def _text(claim: object) -> str:
    """A claim that is one plain value, also as a list of one. Anything else is as good as none."""
    if isinstance(claim, list) and len(claim) == 1:
        (claim,) = claim
    text = str(claim).strip() if type(claim) in (str, int) else ""
    return text if text.isprintable() else ""


def _fetch(site: Site, url: str, **options: Any) -> Json:
    import requests
    from urllib3.exceptions import HTTPError

    outside.require(site.db, url)
    method, host = "POST" if "data" in options else "GET", outside.origin_of(url)
    try:
        with requests.request(
            method, url, timeout=_TIMEOUT, allow_redirects=False, stream=True, **options
        ) as response:
            if response.status_code != requests.codes.ok:
                raise SignInFailed(f"{host} answers with HTTP {response.status_code}")
            return dict(json.loads(response.raw.read(_MAX_ANSWER_BYTES, decode_content=True)))
    except (OSError, RecursionError, TypeError, ValueError, HTTPError):
        raise SignInFailed(f"{host} gives no answer that can be used") from None
