"""What is true of a school's people and awards, whatever its records say."""

from dataclasses import dataclass, field

QUALIFICATIONS = ("BSc Physics", "MSc Physics", "BA History")
HONOURS = ("Pass", "Merit", "Distinction")


@dataclass(eq=False)
class Person:
    spellings: tuple[str, ...]
    number: str
    email: str
    """The address that the school has for them."""
    private: str = ""
    closed: bool = False
    """The school has passed `email` on to another student."""
    known_by: set[str] = field(default_factory=set)
    """Every address that they have had."""

    def __post_init__(self):
        self.name = self.spellings[0]
        self.known_by = {self.number, self.email} - {""}

    def __repr__(self):
        return f"{self.name} {self.number}".strip()

    @property
    def addresses(self):
        """The addresses that may open their diplomas."""
        return {"" if self.closed else self.email, self.private} - {""}

    def is_described_in(self, text):
        labels = [f"{name} ({known_by})" for name in self.spellings for known_by in self.known_by]
        if not self.number:
            labels += self.spellings
        return any(label in text for label in labels)


@dataclass(eq=False)
class Award:
    person: Person
    qualification: str
    honours: str = HONOURS[0]
    standing: str | None = None
    """The id of its one valid diploma."""
    files: dict[str, bytes] = field(default_factory=dict)
    """Every file that was ever made of it, by diploma id."""

    def __repr__(self):
        return f"{self.person}: {self.qualification}"

    def row(self):
        person = self.person
        return {
            "name": person.name,
            "email": person.email,
            "qualification": self.qualification,
            "awarded_on": f"202{QUALIFICATIONS.index(self.qualification)}-06-25",
            "student_id": person.number,
            "honours": self.honours,
        }


def school():
    """People whom an office can confuse: siblings, twins, namesakes, and some with no number."""
    people = [
        Person(("Ana Silva", "Ana Costa"), "00017", "silva@example.org"),
        Person(("Rui Silva", "Ruy Silva"), "00018", "silva@example.org"),
        Person(("Lee Min", "Lee Minh"), "00019", "lee1@example.org"),
        Person(("Lee Min", "Li Min"), "00020", "lee2@example.org"),
        Person(("Élodie Marchand", "Élodie Marchant"), "", "elodie@example.org"),
        Person(("Ben Okafor", "Benjamin Okafor"), "", "okafor@example.org"),
        Person(("Chi Okafor",), "", "okafor@example.org"),
        Person(("Ida Old",), "", ""),
    ]
    return people, [Award(person, one) for person in people for one in QUALIFICATIONS]
