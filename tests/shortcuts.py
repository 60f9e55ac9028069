"""Slow work that the tests in this process would repeat thousands of times, done cheaply or once.

No shortcut changes a result. Forked commands take them too, and newly started ones take none.
"""

import sqlite3

import pyrage
import sqlalchemy
from argon2 import PasswordHasher
from sqlalchemy import Engine
from werkzeug.routing import Rule

from issuer_app.accounts import services as accounts
from issuer_app.api import views as api
from issuer_app.chain import keys
from issuer_app.core import database, sandbox
from tests import direct_lines, quick_age


def take_all(patch):
    patch.setattr(accounts, "_HASHER", PasswordHasher(1, 8, 1))
    patch.setattr(keys, "_SCRYPT_COST", 16)
    patch.setattr(pyrage.passphrase, "encrypt", quick_age.encrypt)
    patch.setattr(pyrage.passphrase, "decrypt", quick_age.decrypt)
    patch.setattr(Rule, "_compile_builder", _url_builder)
    patch.setattr(database, "create_engine", _create_engine)
    patch.setattr(database, "_migrate", _MigratingOnce(database._migrate))
    patch.setattr(
        api.pages, "register_views_in_doc", _DescribingOnce(api.pages.register_views_in_doc)
    )
    patch.setattr(sandbox, "fresh_child", sandbox.child)  # A used one has done its imports.
    direct_lines.use(patch)


class _Statements(dict):
    """Compiled SQL for all engines. SQLAlchemy starts each key with the engine's own dialect."""

    def get(self, key):
        return super().get((key[0].name, *key[1:]))

    def __setitem__(self, key, compiled):
        super().__setitem__((key[0].name, *key[1:]), compiled)


_STATEMENTS = _Statements()
_shared_engines = {}


def _create_engine(url, **options):
    """Commands share their connections to PostgreSQL, where a new one is slow for a while."""
    options["execution_options"] = {"compiled_cache": _STATEMENTS}
    if url.get_backend_name() == "sqlite":
        return sqlalchemy.create_engine(url, **options)
    if url not in _shared_engines:
        _shared_engines[url] = engine = sqlalchemy.create_engine(url, **options)
        engine.dispose = lambda close=True: close or Engine.dispose(engine, close=False)
    return _shared_engines[url]


def close_connections():
    while _shared_engines:
        Engine.dispose(_shared_engines.popitem()[1])


class _MigratingOnce:
    """Migrates the first empty SQLite database, and copies that into each later one."""

    def __init__(self, migrate):
        self._migrate, self._migrated = migrate, None

    def __call__(self, connection):
        if connection.dialect.name != "sqlite" or sqlalchemy.inspect(connection).get_table_names():
            self._migrate(connection)
            return
        own = connection.connection.driver_connection
        if self._migrated is None:
            self._migrate(connection)
            self._migrated = sqlite3.connect(":memory:", check_same_thread=False)
            own.backup(self._migrated)
        else:
            self._migrated.backup(own)


_compile_builder, _builders = Rule._compile_builder, {}


def _url_builder(rule, append_unknown):
    """Werkzeug writes and compiles two functions for each route of each new portal."""
    key = rule.rule, rule.subdomain, repr(rule.defaults), append_unknown
    if key not in _builders:
        _builders[key] = _compile_builder(rule, append_unknown)
    return _builders[key]


class _DescribingOnce:
    """Writes the OpenAPI description for the first portal, and gives that to each later one."""

    def __init__(self, describe):
        self._describe, self._spec = describe, None

    def __call__(self, api, app, spec, **options):
        if self._spec is None:
            self._describe(api, app, spec, **options)
            self._spec = spec
        self._spec._tags.clear()  # The caller adds its tag next.
        api.spec = self._spec
