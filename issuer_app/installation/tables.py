"""The whole schema, for the few things that need every subject's tables."""

import pkgutil
from functools import cache
from importlib import import_module
from importlib.util import find_spec

from sqlalchemy import MetaData

import issuer_app
from issuer_app.core.database import Model


@cache
def all_tables() -> MetaData:
    for subject in pkgutil.iter_modules(issuer_app.__path__, "issuer_app."):
        if subject.ispkg and find_spec(f"{subject.name}.models"):
            import_module(f"{subject.name}.models")
    return Model.metadata
