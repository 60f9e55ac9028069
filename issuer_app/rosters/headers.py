"""What offices call their columns, and which line is the header."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache
from hashlib import sha256

from issuer_app.rosters.rows import MAX_CELL_CHARACTERS, NUMBER_KEYS
from issuer_app.rosters.tables import HEAD_LINES, MAX_COLUMNS, Cell, Line, NotARoster, text_of

# Compared without case, accents, spaces or punctuation.
_HEADERS = {
    "name": """full name, student name, name of student, student's name, student full name,
        graduate name, recipient name, candidate name, name on diploma, name and surname,
        diploma name, name for diploma, certificate name, name on certificate, legal name,
        氏名, 姓名, 성명,
        vollständiger Name, Vor- und Nachname, nom complet, nom et prénom, prénom et nom,
        nombre completo, nombre y apellidos, nome completo, nome e cognome, volledige naam,
        imię i nazwisko, jméno a příjmení, meno a priezvisko, fulde navn, fullt navn,
        fullständigt namn, koko nimi, teljes név, nume complet, nume și prenume, ad soyad,
        adı soyadı, ime i prezime, ονοματεπώνυμο, ФИО, ПІБ""",
    "given_name": """given name, given names, first name, first names, forename, forenames,
        student first name, Vorname, Vornamen, prénom, prénoms, nombres, nombre de pila,
        primeiro nome, nome próprio, voornaam, voornamen, imię, imiona, křestní jméno, fornavn,
        förnamn, etunimi, etunimet, keresztnév, utónév, prenume, eesnimi, 名, tên""",
    "middle_name": """middle name, middle names, middle initial, patronymic, zweiter Vorname,
        deuxième prénom, segundo nombre, tussenvoegsel, tussenvoegsels, voorvoegsel, drugie imię,
        mellemnavn, mellomnavn, mellannamn, отчество, по батькові""",
    "family_name": """family name, last name, surname, family names, last names, surnames,
        student last name, Nachname,
        Familienname, nom de famille, apellido, apellidos, primer apellido, apellido 1,
        apellido paterno, cognome, apelido, sobrenome, achternaam, nazwisko, příjmení, priezvisko,
        efternavn, etternavn, efternamn, sukunimi, vezetéknév, nume de familie, soyad, soyadı,
        prezime, priimek, pavardė, uzvārds, perekonnanimi, επώνυμο, фамилия, прізвище, 姓, họ""",
    "second_family_name": """second surname, second last name, second family name,
        segundo apellido, apellido 2, apellido materno""",
    "suffix": "suffix, name suffix, generational suffix",
    "pages": "pages, page, page range, pdf pages",
    "status": """status, degree status, award status, graduation status, checkout status,
        conferral status, statut, estado""",
    "email": """email, email address, mail, student email, student email address, E-Mail-Adresse,
        courriel, adresse e-mail, adresse mail, adresse électronique, mél, correo,
        correo electrónico, posta elettronica, indirizzo email, correio eletrónico,
        endereço de email, e-mailadres, adres e-mail, e-mailová adresa, e-post, e-postadress,
        e-postadresse, sähköposti, e-mail cím, e-posta, el. paštas, e-pasts,
        ηλεκτρονικό ταχυδρομείο, электронная почта, эл. почта, електронна пошта""",
    "qualification": """qualification, qualification name, qualification title, degree,
        degree name, degree title, degree awarded, Abschluss, Qualifikation, akademischer Grad,
        diplôme, intitulé du diplôme, titulación, titolo di studio, qualifica, laurea,
        qualificação, grau, kwalificatie, graad, kwalifikacja, tytuł zawodowy, kvalifikace,
        kvalifikation, kvalifikasjon, examen, tutkinto, végzettség, calificare, derece,
        τίτλος σπουδών, πτυχίο, квалификация, кваліфікація""",
    "awarded_on": """awarded on, awarded, date awarded, award date, date of award, awarded date,
        graduation date, date of graduation, graduated on, conferred on, date conferred,
        conferral date, Abschlussdatum, Verleihungsdatum, verliehen am, date d'obtention,
        date de délivrance, date du diplôme, fecha de graduación, fecha de expedición,
        fecha de obtención, data di laurea, data di conseguimento, data de conclusão,
        datum uitreiking, afstudeerdatum, diplomadatum, data ukończenia, data nadania,
        datum udělení, datum ukončení, examensdatum, valmistumispäivä, mezuniyet tarihi,
        ημερομηνία αποφοίτησης, дата выдачи, дата видачі""",
    "expires_on": """expires on, expires, expiry, expiry date, date of expiry, expiration date,
        valid until, valid through, gültig bis, Ablaufdatum, valable jusqu'au, date d'expiration,
        válido hasta, fecha de caducidad, valido fino al, data di scadenza, geldig tot, ważny do""",
    "file": """file, file name, pdf, pdf file, pdf name, pdf file name, diploma file, Datei,
        Dateiname, fichier, nom du fichier, archivo, fichero, nome file, ficheiro, arquivo,
        bestand, bestandsnaam, plik, soubor, fil, tiedosto, fájl, dosya, αρχείο, файл""",
    "date_field": """date of birth, birth date, birthday, DOB, born on, Geburtsdatum,
        date de naissance, fecha de nacimiento, data di nascita, data de nascimento,
        geboortedatum, data urodzenia, datum narození, fødselsdato, födelsedatum, syntymäaika,
        születési dátum, doğum tarihi, ημερομηνία γέννησης, дата рождения, дата народження""",
}
# These give way to a header above, and for a name may mean only one part of it.
_LOOSE_HEADERS = {
    "name": """name, student, graduate, recipient, nom, nombre, nome, naam, navn, namn, nimi, név,
        nume, jméno, meno, ad, adı, isim, ime, vardas, vārds, όνομα, имя, ім'я, име""",
    "qualification": """award, diploma, programme, program, course, Studiengang, formation,
        título, grado, titolo, corso, curso, opleiding, kierunek, obor, uddannelse, utdanning""",
    "awarded_on": """date, issue date, date issued, date of issue, issued on, completion date,
        Datum, Ausstellungsdatum, fecha, data, dato, päivämäärä, tarih, ημερομηνία, дата""",
}
_DATE_HINT = re.compile(r"\([dmyjta]{1,4}([-./][dmyjta]{1,4}){2}\)", re.IGNORECASE)
_NAME_PART_WORDS = re.compile(
    "(first|given|last|family|sur|fore)name|(vor|nach)name|prenom|apellido|cognome|achternaam"
)
_OTHER_NAME_WORDS = re.compile(
    "middle|suffix|patronym|(preferred|chosen|nick|maiden|birth|other|diploma|legal|married)name|"
    "^(mi|initials?|particle|prefix|namenszusatz|geburtsname)$"
)
_OF_SOMEONE_ELSE = re.compile("father|mother|parent|guardian|supervis|advis|tutor|dean|school")
_WHOSE = re.compile("^(student|graduate|candidate|person|legal|primary)s?")
_FAMILY_FIRST = ("vezeteknev", "ho", "姓")
_SECRET = re.compile(
    "passw|kennwort|motdepasse|contrasena|^(pin|ssn|sin|ni?no|iban)$|socialsec|username|userid|login|"
    "internal|intern$|^(staff|office|admin)?(notes|comments?|remarks?)$|bemerkung|"
    "^fees?|feesowed|balance|debt|arrears|disabilit|medicalcond|ethnic|phone|^mobile|"
    "^(home|postal|street|mailing)?address|postcode|zipcode"
)
_PERSONAL = re.compile(
    "passport|national(id|ity)|citizen|^(sex|gender|race|religion)$|^(dni|nie|cpf|pesel)$|visa"
)
_USUAL = re.compile(
    "honou?rs|classification|distinction|^mention|pradikat|thesis|major|minor|speciali[sz]ation"
)
_RESULT = re.compile("(final|overall|degree|award)?(result|outcome|classification)|ergebnis")
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+")


def role_of(header: str) -> str | None:
    bare = _bare(header)
    exact = _roles(loose=False)
    return exact.get(bare) or _roles(loose=True).get(bare) or exact.get(_WHOSE.sub("", bare))


def is_secret(header: str) -> bool:
    """Whether a column of this name has no place on a diploma."""
    return bool(_SECRET.search(folded(header)))


def is_personal(header: str) -> bool:
    """Whether some schools print a column of this name, and most must not."""
    return bool(_PERSONAL.search(folded(header)))


def is_usual(header: str) -> bool:
    """Whether a further column of this name is plainly meant to be printed."""
    return field_key(header) in NUMBER_KEYS or bool(_USUAL.search(folded(header)))


def is_result(header: str) -> bool:
    """Whether the column may say that a student has failed."""
    return bool(_RESULT.fullmatch(folded(header)))


def may_be_name_part(header: str) -> bool:
    bare = folded(header)
    named = _NAME_PART_WORDS.search(bare) or _OTHER_NAME_WORDS.search(bare)
    return bool(named) and not _OF_SOMEONE_ELSE.search(bare)


def puts_family_first(header: str) -> bool:
    """Whether this header of a family name is in a language that writes it first."""
    return folded(header) in _FAMILY_FIRST


def fingerprint(headers: Iterable[str]) -> str:
    """What files with the same headers, in any order, have in common."""
    return sha256("\n".join(sorted(headers)).encode()).hexdigest()[:32]


def is_loose(header: str) -> bool:
    bare, exact = _bare(header), _roles(loose=False)
    return bare not in exact and (bare in _roles(loose=True) or _WHOSE.sub("", bare) not in exact)


def hints_at_name_part(header: str) -> bool:
    return bool(_NAME_PART_WORDS.search(folded(header)))


def folded(text: str) -> str:
    """The text's letters and digits, without case or accents."""
    letters = unicodedata.normalize("NFKD", text[:MAX_CELL_CHARACTERS].casefold())
    return "".join(filter(str.isalnum, letters)).replace("ı", "i")


def field_key(header: str) -> str:
    """A header as a key: `student_id` for "Student ID". Marks stay, as they may be vowels."""
    kept = (c if unicodedata.category(c)[0] in "LMN" else " " for c in header.replace("İ", "i"))
    return "_".join("".join(kept).lower().split())


def likeness(line: Line) -> int:
    """How much like a header the line is: the number of different roles that it names."""
    return len({role_of(text_of(cell)) for cell in line.cells[:MAX_COLUMNS]} - {None})


def looks_like_student(line: Line) -> bool:
    return sum(bool(text_of(cell)) for cell in line.cells) > 2 and any(map(is_address, line.cells))


def looks_like_roster(head: Sequence[Line]) -> bool:
    return len(head) > 1 and any(likeness(line) > 2 or looks_like_student(line) for line in head)


def find_header(lines: Sequence[Line]) -> int:
    """The header's place: the line that names most roles, or else the one above the students."""
    head = lines[:HEAD_LINES]
    best = max(range(len(head)), key=lambda at: likeness(head[at]))
    if likeness(head[best]) > 2:
        return best
    first_student = next((at for at, line in enumerate(head) if looks_like_student(line)), None)
    if first_student is None:
        return max(range(len(head)), key=lambda at: (likeness(head[at]), len(head[at].cells)))
    if first_student == 0 or len(head[first_student - 1].cells) < 2:
        raise NotARoster(
            "The roster has no header. Add a line above the students that names the columns, "
            "such as: name, email, qualification, awarded_on."
        )
    return first_student - 1


def _bare(header: str) -> str:
    return folded(_DATE_HINT.sub("", header[:MAX_CELL_CHARACTERS]))


def is_address(cell: Cell) -> bool:
    return bool(_ADDRESS.fullmatch(text_of(cell)))


@cache
def _roles(*, loose: bool) -> dict[str, str]:
    listed = _LOOSE_HEADERS if loose else _HEADERS
    return {folded(one): role for role, headers in listed.items() for one in headers.split(",")}
