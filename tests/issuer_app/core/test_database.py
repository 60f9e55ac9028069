"""The rule about who commits."""

import ast

import pytest
from sqlalchemy import select

from issuer_app.core.database import Database, sqlite_url
from issuer_app.schools.models import School
from tests.tools import ROOT


@pytest.fixture(scope="module")
def sources():
    return {path: ast.parse(path.read_bytes()) for path in (ROOT / "issuer_app").rglob("*.py")}


def methods_called(tree):
    calls = (node.func for node in ast.walk(tree) if isinstance(node, ast.Call))
    return {called.attr for called in calls if isinstance(called, ast.Attribute)}


def test_only_the_database_module_commits(sources):
    committing = [path.name for path, tree in sources.items() if "commit" in methods_called(tree)]
    assert committing == ["database.py"]


def test_no_function_that_is_given_a_session_opens_a_transaction(sources):
    functions = [
        f for tree in sources.values() for f in ast.walk(tree) if isinstance(f, ast.FunctionDef)
    ]
    given = [one for one in functions if "db" in (argument.arg for argument in one.args.args)]
    assert len(given) > 100
    assert [one.name for one in given if "transaction" in methods_called(one)] == []


def test_a_block_is_saved_whole_or_not_at_all(tmp_path):
    database = Database(sqlite_url(tmp_path / "records.sqlite3"))

    def add(slug, fails):
        with database.transaction() as db:
            db.add(School(slug=slug, address=slug, name=slug))
            db.flush()
            if fails:
                raise RuntimeError

    with pytest.raises(RuntimeError):
        add("lost", fails=True)
    add("kept", fails=False)
    database.end_session()
    assert database.session.scalars(select(School.slug)).all() == ["kept"]
    database.close()
