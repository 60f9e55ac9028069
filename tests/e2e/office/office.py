"""A registrar's office at work. Each step acts on the product, and notes what should now be true.

The clerk goes by what `diploma list` shows, and answers every question truthfully.
"""

import re
from itertools import count
from pathlib import Path

from issuer_app.exports import envelope
from tests.e2e.office import model
from tests.installation import PASSPHRASE, Installation, roster_of
from tests.portal import Portal
from verifier.rpc import Node as Rpc

_CHOICE = re.compile(r"--answer (\d+)=([\w-]+)  (.*)")


class Office:
    def __init__(self, host, random):
        self.random, self.rpc, self.serials = random, Rpc(host.url).request, count()
        self.people, self.awards = model.school()
        self.award_of, self.made = {}, {}
        self.cancelled, self.erased = set(), set()
        self.old_rows, self.backups = [], []
        self.fork, self.reinstated_since_fork = None, False
        self.story, self.portal = [], None
        self._move_to(host)

    def close(self):
        if self.portal:
            self.portal.site.close()

    def listed(self, *states, of=None):
        return [
            one
            for one in self.host.listed()
            if (not states or one["state"] in states) and of in (None, self.holder(one))
        ]

    def holder(self, diploma):
        return self.award_of[diploma["id"]].person

    # Steps

    def upload(self):
        """Awards that may or may not be issued, revoked or erased, some with other honours."""
        awards = self.random.sample(self.awards, self.random.randint(1, 7))
        for award in awards:
            if self.random.random() < 0.2:
                award.honours = self.random.choice(model.HONOURS)
        self._issue([(one, one.row()) for one in awards], *self._sometimes("--each", 0.15))

    def upload_old_rows(self):
        rows = dict(self.random.sample(self.old_rows, min(5, len(self.old_rows))))
        if rows:
            self._issue(list(rows.items()), current=False)

    def reissue(self):
        if ended := [one for one in self.awards if one.files and not one.standing]:
            award = self.random.choice(ended)
            self._issue([(award, award.row())], "--reissue")

    def correct(self):
        if diploma := self._any("issued"):
            award = self.award_of[diploma["id"]]
            award.person.name = self.random.choice(award.person.spellings)
            others = set(model.HONOURS) - {diploma["fields"]["honours"]}
            award.honours = self.random.choice(sorted(others))
            self._issue([(award, award.row())], *self._sometimes(f"--replaces={diploma['id']}"))

    def mend_address(self):
        """Upload a row again, with a new address or with one that another student has."""
        if diploma := self._any("issued"):
            award = self.award_of[diploma["id"]]
            person, email = award.person, self._another_address(award.person)
            person.private = "" if person.email else person.private
            self._readdress(person, email)
            self._issue([(award, award.row() | {"name": diploma["name"]})])

    def change_address(self):
        """The same on the student's page, where a private address can be kept."""
        diploma = self._any("issued", "revoked")
        if diploma and diploma["email"]:
            person = self.holder(diploma)
            email, path = self._another_address(person), f"/students/{diploma['student']}"
            self._note(person, email)
            page = self.staff.post_form(
                f"{path}/addresses/change?email={person.email}", email=email
            )
            assert "The address is now" in page.text
            self._readdress(person, email)

    def add_private_address(self):
        diploma = self._any("issued")
        if diploma and diploma["email"] and not (person := self.holder(diploma)).private:
            person.private = f"private{next(self.serials)}@example.org"
            self._note(person, person.private)
            self.staff.post_form(
                f"/students/{diploma['student']}/addresses/link", email=person.email
            )
            visitor = self.portal.visitor()
            visitor.post_form(self.portal.link(person.email))
            visitor.post_form("/student/", email=person.private)
            assert "is confirmed" in visitor.post_form(self.portal.link(person.private)).text

    def revoke(self):
        """By id or by file, and perhaps by a version that has been replaced."""
        if diploma := self._any("issued", "revoked"):
            award = self.award_of[diploma["id"]]
            self._note(diploma["id"], award)
            file = self.host.write("revoke.pdf", award.files[diploma["id"]])
            replaced = award.standing not in (None, diploma["id"])
            said = self.host.revoke(self.random.choice([diploma["id"], file]), fails=replaced)
            assert ("has been replaced by" in said) == replaced
            award.standing = award.standing if replaced else None

    def revoke_cohort(self):
        """Its awards fall, also where they have been corrected since."""
        if diploma := self._any("issued"):
            self._note(diploma["cohort"])
            self.host.revoke("--cohort", diploma["cohort"])
            falling, cohort = set(), self.made[diploma["id"]]["cohort"]
            for one in self.made.values():
                if one["cohort"] == cohort or one["replaces"] in falling:
                    falling.add(one["id"])
            for award in self.awards:
                if award.standing in falling:
                    award.standing = None

    def reinstate(self):
        if diploma := self._any("revoked"):
            award = self.award_of[diploma["id"]]
            self._note(diploma["id"], award)
            key = self.host.key_file(self.host.owners["north"])
            done = self.host.attempt(
                "owner", "reinstate", diploma["id"], "--school=north", "--key", key
            )
            if done.exit_code:
                assert "whole cohort" in done.output or "replaced" in done.output, done.output
            else:
                award.standing, self.reinstated_since_fork = diploma["id"], True

    def cancel(self):
        """Cancel a cohort whose root is mined, and whose files are in an export and a backup."""
        known = {self.holder(one) for one in self.listed()}
        fresh = [one for one in self.awards if not one.files and one.person in known]
        awards = self.random.sample(fresh, min(2, len(fresh)))
        self._note(awards)
        self.host.run("configure", "confirmations", "50")
        roster = self.host.write("roster.csv", roster_of(*(one.row() for one in awards)))
        self.host.attempt("issue", roster, "--school=north", "--timeout=0.2")
        self.host.run("configure", "confirmations", "")
        if waiting := [one for one in self.host.listed() if one["state"] == "pending"]:
            with envelope.opened(envelope.EXPORT, self._export(), PASSPHRASE) as contents:
                names = [one for one in contents.namelist() if one.startswith("unconfirmed/")]
                self.cancelled.update(map(contents.read, names))
            self.back_up()
            self.host.run("cancel", waiting[0]["cohort"], "--school=north")

    def erase(self):
        """By address where that is one student's, and otherwise by a diploma of theirs."""
        if diploma := self._any("issued", "revoked"):
            person, before = self.holder(diploma), self.listed()
            self._note(person)
            self.host.attempt("erase", person.email or "-", "--school=north", "--yes")
            if self.listed() == before:
                self.host.erase("--student", diploma["id"])
            assert self.listed() == [one for one in before if self.holder(one) is not person]
            self.erased.update(one["id"] for one in before if self.holder(one) is person)
            self._forget(person)

    def back_up(self):
        known = {self.holder(one) for one in self.host.listed() if one["id"] in self.award_of}
        addresses = {one: (one.email, one.private, one.closed) for one in known}
        path = self.host.backup(f"backup-{next(self.serials)}")
        self.backups.append((path, addresses, list(self.old_rows)))

    def restore(self):
        """Go on from any backup. What it lacks must be reported, and comes back from its files."""
        if not self.backups:
            return
        path, addresses, rows = self.random.choice(self.backups)
        self._note(path.name)
        self._move_to(self.host.restored(path, f"../host-{next(self.serials)}"))
        self.portal.work()
        self.old_rows = [one for one in self.old_rows if one in rows]
        kept = {self.holder(one) for one in self.listed()}
        for person in self.people:
            then = addresses[person] if person in kept else (person.email, "", False)
            person.email, person.private, person.closed = then
        self._recover()

    def export_and_import(self):
        elsewhere = Installation(
            self.host.folder.with_name(f"host-{next(self.serials)}"), self.host.url
        )
        elsewhere.owners = self.host.owners
        elsewhere.run("import", self._export(), "--rpc", self.host.url)
        self._move_to(elsewhere)
        self.backups = []

    def reorganise(self):
        """Drop every block since the last time that this step was taken."""
        if self.fork:
            self.rpc("evm_revert", self.fork)
            self.rpc("evm_mine")
        else:  # A lost reinstatement is sent again, and so comes after the next fork too.
            self.reinstated_since_fork = False
        self.fork = self.rpc("evm_snapshot")

    # The clerk's habits

    def _issue(self, rows, *flags, current=True):
        self._note(flags, *(tuple(cells.values()) for _, cells in rows))
        known = {self.holder(one) for one in self.listed()}
        roster = self.host.write("roster.csv", roster_of(*(cells for _, cells in rows)))
        answers = self._answers(roster, rows, flags, current)
        flags = [*flags, *(f"--answer={line}={answer}" for line, answer in answers.items())]
        done = self.host.issue(*flags, roster=roster)["diplomas"]
        taken = [one for line, one in enumerate(rows, 2) if answers.get(line) != "skip"]
        for (award, cells), diploma in zip(taken, done, strict=True):
            if diploma["new"]:
                self._take(award, diploma, "--reissue" in flags)
                self.old_rows.append((award, cells))
            elif diploma["outcome"] == "held_back":
                assert award.standing != diploma["id"] or diploma["id"] in self.erased
            else:
                assert self.award_of[diploma["id"]] is award
        for person in {award.person for award, _ in rows if not award.person.email}:
            self._merge_records(person)  # Nothing ties two awards of such a student together.
        for person in {self.holder(one) for one in self.listed()} - known:
            self._readdress(person, person.email)

    def _answers(self, roster, rows, flags, current):
        answers = {}
        while True:
            given = [f"--answer={line}={answer}" for line, answer in answers.items()]
            tried = self.host.attempt(
                "issue", roster, "--school=north", "--dry-run", *flags, *given
            )
            if not tried.exit_code:
                return answers
            self._note(tried.output)
            asked = _CHOICE.findall(tried.output)
            line = int(asked[0][0])
            choices = {answer: meaning for number, answer, meaning in asked if int(number) == line}
            answer = self._answer(rows[line - 2][0].person, choices) if current else "skip"
            assert answers.get(line) != answer, "The same question came again."
            answers[line] = answer

    def _answer(self, person, choices):
        if person.is_described_in(choices.get("same-student", "")):
            return "same-student"
        return next((one for one in ("other-student", "correct") if one in choices), "skip")

    def _take(self, award, diploma, reissue):
        assert reissue or diploma["replaces"] == award.standing, f"{award} has a diploma."
        assert reissue or award.standing or not award.files, f"{award} was revoked."
        award.files[diploma["id"]] = Path(diploma["file"]).read_bytes()
        award.standing = diploma["id"]
        self.award_of[diploma["id"]], self.made[diploma["id"]] = award, diploma

    def _recover(self):
        listed = {one["id"] for one in self.listed()}
        lost = {i: award.files[i] for i, award in self.award_of.items() if i not in listed}
        paths = [self.host.write(f"{diploma_id}.pdf", data) for diploma_id, data in lost.items()]
        verdicts = dict(zip(lost, self.host.verdicts(paths), strict=True))
        cohorts = {
            self.made[diploma_id]["cohort"]
            for diploma_id in lost
            if verdicts[diploma_id] == "valid" and diploma_id not in self.erased
        }
        assert self.host.run("recover", "--school=north").count("Cohort ") >= len(cohorts)
        self.random.shuffle(paths)
        self._note(self.host.attempt("recover", "--school=north", *paths).output)
        assert "No diploma is missing" in self.host.run("recover", "--school=north")
        self._tidy_records()

    def _tidy_records(self):
        """A file has no address. So staff merge what is one person's, and add the addresses."""
        for person in self.people:
            student, email = self._merge_records(person)
            if student and person.email and not email:
                self.staff.post_form(f"/students/{student}/addresses", email=person.email)
                self._readdress(person, person.email)

    def _merge_records(self, person):
        """Returns the id and address of the one record that is left, if they have any."""
        records = {one["student"]: one["email"] for one in self.listed(of=person)}
        kept, *others = sorted(records, key=records.get, reverse=True) or [None]
        for other in others:
            self.staff.post_form(f"/students/{kept}/merge?other={other}")
        return kept, records.get(kept)

    def _readdress(self, person, email):
        person.email, person.closed = email, False
        person.known_by.add(email)
        for other in self.people:
            if other is not person and other.email == email and other.private:
                other.closed = True

    def _another_address(self, person):
        theirs = sorted({one.email for one in self.people} - person.known_by - {""})
        return self.random.choice([f"new{next(self.serials)}@example.org", *theirs[:1]])

    def _forget(self, person):
        person.private, person.closed = "", False
        self.old_rows = [one for one in self.old_rows if one[0].person is not person]

    def _export(self):
        path = self.host.folder / f"export-{next(self.serials)}"
        self.host.run("export", "--school=north", "--out", path)
        return path

    def _move_to(self, host):
        self.close()
        self.host, self.portal = host, Portal(host, host.site())
        self.portal.app.extensions["limiters"] = []
        self.staff = self.portal.staff(name=f"clerk{next(self.serials)}")
        if self.reinstated_since_fork:  # Only the owner's key could send that again.
            self.fork = None

    def _any(self, *states):
        listed = self.listed(*states)
        return self.random.choice(listed) if listed else None

    def _sometimes(self, flag, chance=0.5):
        return [flag] * (self.random.random() < chance)

    def _note(self, *facts):
        self.story.extend(f"    {fact}" for fact in facts if fact)
