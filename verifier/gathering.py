"""Asking the trusted sources about files and codes that have been read."""

from __future__ import annotations

from collections.abc import Sequence

from diploma_format import FormatError
from verifier.facts import Facts, Source, Subject, Unavailable
from verifier.verdicts import Evidence


def gather(readings: Sequence[Subject | FormatError], sources: Sequence[Source]) -> list[Evidence]:
    """Each reading, with the facts from the first source that covers it."""
    evidence = [Evidence(reading) for reading in readings]
    for source in sources:
        covered = {
            index: subject
            for index, (subject, facts) in enumerate(evidence)
            if not isinstance(subject, FormatError) and facts is None and _covers(source, subject)
        }
        for (index, subject), facts in zip(covered.items(), _ask(source, [*covered.values()])):
            evidence[index] = Evidence(subject, facts)
    return evidence


def _covers(source: Source, subject: Subject) -> bool:
    on_its_chain = source.chain_id in (None, subject.record.chain_id)
    return on_its_chain and source.registry == subject.registry


def _ask(source: Source, subjects: list[Subject]) -> Sequence[Facts | Unavailable]:
    try:
        return source.facts(subjects) if subjects else []
    except Unavailable as error:
        return [error] * len(subjects)
