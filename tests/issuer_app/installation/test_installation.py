import json

from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from issuer_app.core.database import Model
from tests import chains
from tests.installation import Installation
from tests.proxy import on, proxy, result
from tests.tools import free_port


def test_the_migrations_build_what_the_models_describe(host):
    with host.site() as site, site.database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Model.metadata) == []


def test_a_database_from_a_newer_version_is_left_alone(host):
    with host.site() as site, site.database.engine.begin() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    assert "newer version" in host.run("school", "list", fails=True)


def test_a_mistyped_folder_is_not_made_an_installation(tmp_path):
    nowhere = Installation(tmp_path, None)
    assert "no installation" in nowhere.run("list", "--school", "north", fails=True)
    assert not nowhere.data.exists()


def test_the_master_key_can_live_outside_the_data_folder(host, monkeypatch):
    key_file = host.data / "keys" / "master.key"
    key = key_file.read_text()
    key_file.unlink()
    assert "master key is missing" in host.issue(fails=True)
    monkeypatch.setenv("DIPLOMA_MASTER_KEY", "00" * 32)
    assert "not the master key" in host.issue(fails=True)
    monkeypatch.setenv("DIPLOMA_MASTER_KEY", key)
    assert host.verdicts(host.issue()["diplomas"]) == ["valid"] * 3


def test_an_installation_never_forgets_its_registry(host):
    assert "already uses registry" in host.run("deploy", "--rpc", host.url, fails=True)


def test_a_node_without_the_registry_is_not_saved(host):
    with chains.development_chain() as other:
        assert "has no diploma registry" in host.run("nodes", "--rpc", other, fails=True)
    with proxy(host.url, on("eth_chainId", lambda request: result(request, "0x1"))) as node:
        assert "serves chain 1, not 1337" in host.run("nodes", "--rpc", node.url, fails=True)
    assert json.loads((host.data / "settings.json").read_text())["rpc"] == [host.url]


def test_the_operators_node_is_never_published_or_printed(tmp_path):
    host, down = Installation(tmp_path, None), f"http://127.0.0.1:{free_port()}"
    said = host.run("deploy", "--rpc", f"{down}/secret", fails=True)
    assert said == f"Error: The node at {down[7:]} could not be reached.\n"
    with chains.development_chain() as url:
        host.run("deploy", "--rpc", f"{url}/secret")
    assert "secret" not in (host.data / "trust.json").read_text()


def test_on_a_real_chain_deploying_waits_for_funds(tmp_path):
    with chains.anvil("--chain-id", "11155111") as url:
        host = Installation(tmp_path, url)
        said = host.run("deploy", "--rpc", url, fails=True)
        assert "cannot pay the transaction fee" in said
        chains.Node(url).fund(said.split()[1], 10**18)
        assert "on chain 11155111" in host.run("deploy", "--rpc", url)
