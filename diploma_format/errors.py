"""Why a file could not be read as a diploma. Messages are written for an employer."""


class FormatError(ValueError):
    """The bytes do not follow the format."""


class NotADiploma(FormatError):
    """The file has no record, several, or a malformed one, or is too large."""


class NoRecord(NotADiploma):
    """No line of the file starts like a record."""


class NewerFormat(FormatError):
    """The record or code is of a version that this code does not know."""


class NotACode(FormatError):
    """The text holds no code, or a malformed one."""
