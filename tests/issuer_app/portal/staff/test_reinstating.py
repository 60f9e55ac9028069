"""Undoing a mistaken revocation in the portal."""

import io
import json

import pytest
from eth_account import Account

from tests.installation import PASSPHRASE


def keystore_of(account, **changes):
    stored = account.encrypt(PASSPHRASE, iterations=2)
    stored["crypto"]["kdfparams"].update(changes)
    return json.dumps(stored)


def undo(staff, path, keystore, passphrase=PASSPHRASE):
    file = io.BytesIO(keystore.encode()), "owner.json"
    return staff.post_form(f"{path}/reinstate", key_file=file, passphrase=passphrase)


@pytest.mark.parametrize("whole", [False, True])
def test_the_owner_key_is_used_once_needs_no_ether_and_is_not_stored(station, whole):
    host, staff, owner = station.host, station.portal.staff(), station.host.owners["north"]
    station.with_treasury()
    first, *_ = diplomas = host.issue()["diplomas"]
    host.revoke(*(["--cohort", first["cohort"]] if whole else [first["id"]]))
    path = f"/cohorts/{first['cohort']}" if whole else f"/diplomas/{first['id']}"
    assert f"{path}/reinstate" in staff.get(f"/diplomas/{first['id']}").text
    page = staff.get(f"{path}/reinstate").text
    assert ("shows the key to the portal’s host" in page, "--unsigned" in page) == (True, True)
    keystore = keystore_of(owner)
    assert "is undone" in undo(staff, path, keystore).text
    assert host.verdicts(diplomas) + host.code_verdicts(diplomas) == ["valid"] * 6
    assert station.states() == {"issued"}
    secrets = [bytes(owner.key), owner.key.hex().encode(), PASSPHRASE.encode()]
    secrets.append(json.loads(keystore)["crypto"]["ciphertext"].encode())
    assert not any(one in host.stored_bytes() for one in secrets)


def test_what_is_not_the_owner_key_changes_nothing(station):
    host, staff, owner = station.host, station.portal.staff(), station.host.owners["north"]
    station.fund(station.signer)
    host.revoke((diploma := host.issue()["diplomas"][0])["id"])
    for keystore, passphrase, cause in (
        (keystore_of(owner), "wrong", "does not open"),
        (keystore_of(Account.create()), PASSPHRASE, "not your school’s owner key"),
        ("%PDF-1.7", "", "neither a keystore"),
        ('{"crypto": 1}', "", "does not open"),
        ("00" * 32, "", "not a valid private key"),
        (keystore_of(owner, n=2**22), PASSPHRASE, 'role="alert"'),
        (keystore_of(owner), PASSPHRASE, "fee cannot be paid"),
    ):
        assert cause in undo(staff, f"/diplomas/{diploma['id']}", keystore, passphrase).text
    station.fund(owner.address)
    station.run(minutes=40)
    assert host.verdicts([diploma]) == ["revoked"]
    assert (
        station.portal.staff("preparer").get(f"/diplomas/{diploma['id']}/reinstate").status_code
        == 403
    )
