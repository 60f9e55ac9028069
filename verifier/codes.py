"""From links to results: read their codes, ask the trusted sources, then decide."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from itertools import islice

from diploma_format import FormatError
from diploma_format.code import Code
from verifier.facts import PlacedCode, Source
from verifier.gathering import gather
from verifier.results import Result, Verdict
from verifier.verdicts import DEFAULT_MAX_AGE, decide


def verify_code(
    link: str, sources: Sequence[Source], *, max_age: timedelta = DEFAULT_MAX_AGE
) -> Result:
    """Check the code in a link, or its digits alone. Every failure is a verdict.

    A valid code vouches for the fields of the result, and not for the page that it came from.
    """
    return verify_codes([link], sources, max_age)[0]


def verify_codes(
    links: Sequence[str], sources: Sequence[Source], max_age: timedelta
) -> list[Result]:
    readings = [_readings(link, sources) for link in links]
    evidence = iter(gather([one for several in readings for one in several], sources))
    now, results = datetime.now(timezone.utc), []
    for several in readings:
        candidates = [decide(one, (), now, max_age) for one in islice(evidence, len(several))]
        results.append(max(candidates, key=_weight)._replace(of_code=True))
    return results


def _readings(link: str, sources: Sequence[Source]) -> Sequence[PlacedCode | FormatError]:
    """The code as each trusted registry's that fits its hint. Nearly always, that is one."""
    try:
        code = Code.read(link)
    except FormatError as error:
        return [error]
    fitting = dict.fromkeys(one.registry for one in sources if code.hints_at(one.registry))
    placed = [PlacedCode(code, one, code.leaf(one), code.root(one)) for one in fitting]
    return placed or [PlacedCode(code, "")]


def _weight(result: Result) -> tuple[bool, bool]:
    return result.issued_at is not None, result.verdict is Verdict.UNDETERMINED
