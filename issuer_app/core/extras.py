"""Parts that only some schools use, and that are installed separately."""

from importlib.util import find_spec

from issuer_app.core.errors import Refusal

_MODULES = {"seal": "pyhanko", "sso": "joserfc"}


def require(extra: str) -> None:
    if find_spec(_MODULES[extra]) is None:
        raise Refusal(
            f"The operator must first install the extra “{extra}”: pip install '.[{extra}]'"
        )
