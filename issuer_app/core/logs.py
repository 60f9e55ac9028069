"""Logs without personal data."""

import logging
import traceback
from typing import Any


class Record(logging.LogRecord):
    """Tells every handler where an exception arose, but not its message, which may name someone."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        if self.exc_info and self.exc_info[0]:
            kind, _, trace = self.exc_info
            where = "".join(traceback.format_tb(trace))
            self.exc_info, self.exc_text = None, f"{where}{kind.__module__}.{kind.__name__}"


def start_logging() -> None:
    """Log to standard error, unless the server around us has set logging up already."""
    logging.setLogRecordFactory(Record)
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # Warns whenever a request waits.
