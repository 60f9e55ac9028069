"""The record as an embedded file."""

from diploma_format.record import ATTACHMENT_NAME, MAX_RECORD_BYTES, Record
from diploma_format.render.errors import RenderError
from diploma_format.render.pdf.objects import date_string, plain_stream

NAME = ATTACHMENT_NAME.encode()


def record_stream(record: Record) -> bytes:
    line = record.to_line()
    if len(line) > MAX_RECORD_BYTES:
        raise RenderError(f"The record is over {MAX_RECORD_BYTES:,} bytes. Shorten its details.")
    parameters = b"/Params<</Size %d/ModDate%b>>" % (len(line), date_string(record.created_at))
    return plain_stream(line, b"/Type/EmbeddedFile/Subtype/application#2Fjson" + parameters)


def file_specification(stream_number: int) -> bytes:
    entries = b"/F(%b)/UF(%b)/EF<</F %d 0 R>>" % (NAME, NAME, stream_number)
    return b"<</Type/Filespec/AFRelationship/Data%b>>" % entries
