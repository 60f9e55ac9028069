"""The file format, as specified in docs/format.md.

Everything here needs only the standard library, and so does the printed code, in
`diploma_format.code`. Drawing lives in `diploma_format.render`.
"""

from diploma_format.errors import FormatError, NewerFormat, NoRecord, NotACode, NotADiploma
from diploma_format.file import MAX_FILE_BYTES, Diploma, add_proof, read_diploma, split_proof
from diploma_format.record import Record
from diploma_format.tree import Tree, root_from

__all__ = [
    "MAX_FILE_BYTES",
    "Diploma",
    "FormatError",
    "NewerFormat",
    "NoRecord",
    "NotACode",
    "NotADiploma",
    "Record",
    "Tree",
    "add_proof",
    "read_diploma",
    "root_from",
    "split_proof",
]
