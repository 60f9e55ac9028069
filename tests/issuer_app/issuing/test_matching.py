"""What becomes of a row, given what the records hold. Each case is a sequence of ordinary work."""

import re
from pathlib import Path

import pypdf
import pytest
from sqlalchemy import text
from sqlalchemy.exc import IntegrityError

from tests import chains
from tests.installation import Installation, roster_of, row

ANA = row(student_id="00017", honours="Merit")
BEN = row("Ben Okafor", "ben@example.org", student_id="00018", honours="")
SCHOOLS = iter(range(1000))


@pytest.fixture(scope="module")
def shared_host(tmp_path_factory):
    with chains.quick_chain() as url:
        yield Installation(tmp_path_factory.mktemp("host"), url).deploy()


class School:
    """A new school on a shared installation, which is quicker than a new installation."""

    def __init__(self, host):
        self.host, self.slug = host, f"school-{next(SCHOOLS)}"
        host.admit(self.slug, "A School")

    def upload(self, *rows, flags=(), fails=False):
        done = self.host.issue(*flags, roster=roster_of(*rows), school=self.slug, fails=fails)
        return done if fails else done["diplomas"]

    def outcomes(self, *rows, flags=()):
        return [one["outcome"] for one in self.upload(*rows, flags=flags)]

    def run(self, *words, fails=False):
        return self.host.run(*words, "--school", self.slug, fails=fails)

    def revoke(self, diploma):
        self.host.revoke(diploma["id"], school=self.slug)

    def valid(self):
        return [
            (d["name"], d["email"]) for d in self.host.listed(self.slug) if d["state"] == "issued"
        ]


@pytest.fixture
def school(shared_host):
    return School(shared_host)


def without(cells, *keys):
    return {key: value for key, value in cells.items() if key not in keys}


def test_a_revoked_award_is_held_back_however_its_row_is_written(school):
    (first,) = school.upload(ANA)
    school.revoke(first)
    for again in (
        ANA,
        without(ANA, "honours"),
        without(ANA, "student_id"),
        ANA | {"name": "SILVA Ana", "student_id": "17"},
        ANA | {"email": "new@example.org"},
    ):
        (held,) = school.upload(again, flags=["--allow-similar", "--correct"])
        assert (held["id"], held["outcome"], held["file"]) == (first["id"], "held_back", None)
    assert school.valid() == []
    (new,) = school.upload(without(ANA, "honours"), flags=["--reissue"])
    assert (new["award"], school.host.verdicts([first, new])) == (
        first["award"],
        ["revoked", "valid"],
    )


def test_an_erased_award_is_held_back_and_a_reissue_revokes_the_old_copy(school):
    first, _ = school.upload(ANA, BEN)
    school.run("erase", ANA["email"], "--yes")
    for again in (ANA, without(ANA, "student_id"), ANA | {"name": "Ana Costa", "email": ""}):
        assert school.outcomes(again, BEN) == ["held_back", "unchanged"]
    (new,) = school.upload(ANA, flags=["--reissue"])
    assert school.host.verdicts([first, new]) == ["revoked", "valid"]
    assert school.outcomes(ANA) == ["unchanged"]


def test_an_erased_students_namesake_and_sibling_are_not_held_back(school):
    school.upload(ANA)
    school.run("erase", "--student", "00017", "--yes")
    namesake = ANA | {"student_id": "00020", "email": "other@example.org"}
    assert (
        school.outcomes(namesake, ANA | {"student_id": "00021", "name": "Rui Silva"}) == ["new"] * 2
    )


def test_a_row_that_only_resembles_an_erased_award_needs_its_own_answer(school):
    school.upload(row())
    school.run("erase", "ana@example.org", "--yes")
    namesake = row(email="other@example.org")
    assert school.outcomes(namesake, flags=["--reissue"]) == ["held_back"]
    assert school.outcomes(namesake, flags=["--answer", "2=other-student"]) == ["new"]


@pytest.mark.parametrize("number", [{}, {"student_id": "7"}], ids=["no number", "one number"])
def test_two_spellings_in_one_roster_are_a_question(school, number):
    rows = row("Élodie Marchand", **number), row("Élodie Marchant", **number)
    said = school.upload(*rows, fails=True)
    assert ("Line 3" in said, "--answer 3=other-student" in said, school.valid()) == (
        True,
        True,
        [],
    )
    school.upload(*rows, flags=["--answer", "3=same-student"])
    assert school.valid() == [("Élodie Marchant", "ana@example.org")]


def test_twins_without_numbers_are_asked_about_once(school):
    twins = row("Ana Silva"), row("Rui Silva")
    first, second = school.upload(*twins, flags=["--answer", "3=other-student"])
    assert first["student"] != second["student"]
    assert school.outcomes(*twins[::-1]) == ["unchanged"] * 2


def test_one_number_under_two_names_is_a_question_unless_the_address_agrees(school):
    (first,) = school.upload(ANA)
    assert "00017 belongs to Ana Silva" in school.upload(BEN | {"student_id": "00017"}, fails=True)
    (married,) = school.upload(ANA | {"name": "Ana Costa", "qualification": "MSc"})
    assert married["student"] == first["student"]


@pytest.mark.parametrize("number", ["", "N/A", "0", "-"])
def test_a_placeholder_is_no_student_number(school, number):
    first, second = school.upload(
        ANA | {"student_id": number}, BEN | {"student_id": number}, flags=["--accept=placeholder"]
    )
    assert first["student"] != second["student"]


def test_a_number_identifies_without_being_printed(school):
    flags = ["--column", "Matrikel=student_id"]
    (first,) = school.upload(row(Matrikel="4711"), flags=flags)
    (again,) = school.upload(row(Matrikel="4711", email="new@example.org"), flags=flags)
    assert (first["fields"], again["id"], again["email"]) == ({}, first["id"], "new@example.org")


@pytest.mark.parametrize("drop", [(), ("student_id",)], ids=["numbers", "no numbers"])
def test_a_mended_address_changes_the_address_and_an_old_roster_does_not_undo_it(school, drop):
    ana, ben = without(ANA, *drop), without(BEN, *drop)
    first, _ = school.upload(ana | {"email": "wrong@example.org"}, ben)
    mended, _ = school.upload(ana, ben)
    assert (mended["id"], mended["outcome"]) == (first["id"], "address_changed")
    assert school.outcomes(ana | {"email": "wrong@example.org"}, ben) == ["unchanged"] * 2
    assert school.valid() == [("Ana Silva", "ana@example.org"), ("Ben Okafor", "ben@example.org")]
    back = school.upload(ana | {"email": "wrong@example.org"}, flags=["--answer", "2=use-address"])
    assert back[0]["email"] == "wrong@example.org"


def test_a_namesake_without_a_number_never_takes_a_diploma_over_unasked(school):
    school.upload(row(), without(BEN, "student_id", "honours"))
    assert "same name, qualification and date" in school.upload(
        row(email="b@example.org"), fails=True
    )
    assert school.outcomes(row(email="b@example.org"), row()) == ["new", "unchanged"]


def test_other_text_is_offered_as_a_correction_and_never_a_second_diploma_unasked(school):
    (first,) = school.upload(ANA)
    better = ANA | {"honours": "Distinction"}
    assert "honours “Merit” and not “Distinction”" in school.upload(better, fails=True)
    (second,) = school.upload(better, flags=["--correct"])
    assert (second["replaces"], school.host.verdicts([first, second])) == (
        first["id"],
        ["revoked", "valid"],
    )
    (third,) = school.upload(ANA | {"honours": "Pass"}, flags=["--answer", "2=second-award"])
    assert (third["student"], len(school.valid())) == (first["student"], 2)


def test_an_old_roster_writes_the_standing_diploma_and_undoes_no_correction(school):
    (first,) = school.upload(ANA)
    (second,) = school.upload(
        ANA | {"qualification": "BSc Physics"}, flags=["--replaces", first["id"]]
    )
    Path(first["file"]).unlink()
    (again,) = school.upload(ANA, flags=["--correct", "--reissue"])
    assert (again["id"], again["file"], again["new"]) == (second["id"], second["file"], False)
    assert not Path(first["file"]).exists()


def test_an_answer_that_does_not_fit_is_refused(school):
    assert "does not fit" in school.upload(ANA, flags=["--answer", "2=reissue"], fails=True)
    assert "No student is on" in school.upload(ANA, flags=["--answer", "9=skip"], fails=True)
    assert school.outcomes(ANA, BEN, flags=["--answer", "2=skip"]) == ["new"]


def test_a_row_without_an_address_is_issued_once_and_can_get_one_later(school):
    alumna = row("Ida Old", "")
    first, _ = school.upload(alumna, BEN)
    assert school.host.verdicts([first]) == ["valid"]
    assert "Ida" not in re.sub(r"http\S+", "", school.host.run("outbox"))
    assert school.outcomes(alumna, BEN) == ["unchanged"] * 2
    assert school.outcomes(row("Ida Old", "ida@example.org")) == ["address_changed"]
    assert "Dear Ida Old" in school.host.run("outbox", "--to", "ida@example.org")
    assert school.upload(alumna)[0]["email"] == "ida@example.org"


def test_a_correction_keeps_its_design_unless_another_is_chosen(school):
    def wording(diploma):
        return pypdf.PdfReader(diploma["file"]).pages[0].extract_text()

    first, other = school.upload(ANA, BEN)
    design = school.host.write("design.toml", '[wording]\naward = "has attended the short course"')
    school.run("design", "set", design)
    mended = ANA | {"name": "Ana da Silva"}, row("New Student", "n@example.org")
    corrected, new = school.upload(*mended, flags=["--correct"])
    assert ["short course" in wording(one) for one in (corrected, new)] == [False, True]
    (redrawn,) = school.upload(BEN, flags=["--replaces", other["id"], "--current-design"])
    assert ("short course" in wording(redrawn), corrected["replaces"]) == (True, first["id"])


def test_a_correction_cannot_take_another_students_number(school):
    first, _ = school.upload(ANA, BEN)
    flags = ["--replaces", first["id"]]
    assert "belongs to Ben" in school.upload(ANA | {"student_id": "00018"}, flags=flags, fails=True)


def test_the_database_allows_an_award_one_standing_diploma(any_host):
    old = any_host.issue()["diplomas"][0]
    any_host.correct(old, name="Élodie Marchant")
    with any_host.site() as site, pytest.raises(IntegrityError), site.transaction() as db:
        db.execute(text("UPDATE diplomas SET state = 'ISSUED'"))


def test_a_row_is_first_compared_with_the_namesake_who_holds_its_award(school):
    first, _ = school.upload(row(), BEN)
    moved = row(email=BEN["email"])
    assert "same-student  This is Ana Silva" in school.upload(moved, fails=True)
    assert school.upload(moved, flags=["--answer=2=same-student"])[0]["id"] == first["id"]


def test_a_misspelt_twin_is_compared_with_the_closer_name_but_not_corrected_unasked(school):
    school.upload(row("Ana Silva"), row("Rui Silva"), flags=["--allow-similar"])
    said = school.upload(row("Ruy Silva"), flags=["--correct"], fails=True)
    assert "same-student  This is Rui Silva" in said


def test_an_award_that_another_record_of_that_name_holds_is_a_question(school):
    school.upload(row(), row(email="work@example.org", qualification="MSc"))
    assert "same name, qualification" in school.upload(row(qualification="MSc"), fails=True)


@pytest.mark.parametrize("other", [{"email": "zed@example.org"}, {"student_id": ""}])
def test_no_flag_gives_one_students_diploma_to_another(school, other):
    school.upload(ANA)
    said = school.upload(ANA | {"name": "Zed Other"} | other, flags=["--correct"], fails=True)
    assert ("Is this the same student?" in said, "With --correct" in said) == (True, False)
    assert school.valid() == [("Ana Silva", "ana@example.org")]


def test_no_flag_waves_on_a_row_that_resembles_a_revoked_or_erased_award(school):
    ana, ben = school.upload(ANA, BEN)
    school.revoke(ana)
    school.run("erase", BEN["email"], "--yes")
    flags = ["--allow-similar"]
    assert "which is revoked" in school.upload(row(email="b@example.org"), flags=flags, fails=True)
    assert school.outcomes(row(ben["name"], ""), flags=flags) == ["held_back"]
    roster = school.host.write("later.csv", roster_of(ANA | {"awarded_on": "2026-06-26"}))
    assert "BSc of 2026-06-25 is revoked" in school.run("issue", roster, "--dry-run")


def test_a_number_that_lost_its_zeros_is_the_same_text_and_a_lost_column_is_named(school):
    school.upload(ANA)
    assert school.outcomes(ANA | {"student_id": "17"}) == ["unchanged"]
    assert "“Merit”, which this row lacks" in school.upload(without(ANA, "honours"), fails=True)
