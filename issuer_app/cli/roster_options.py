"""The flags of every command that reads a roster."""

import re
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any

import click

from issuer_app.rosters.options import DATE_ORDERS, NAME_ORDERS, ROLES, Options

_OPTIONS = [one.name for one in fields(Options)]


def roster_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the flags, and passes them to the command as one keyword, `options`."""

    @click.option("--encoding", metavar="NAME", help="Of a text roster, such as windows-1250.")
    @click.option(
        "--date-order", type=click.Choice(list(DATE_ORDERS)), help="Of dates such as 03/04/2026."
    )
    @click.option("--sheet", metavar="NAME", help="The sheet that lists the students.")
    @click.option(
        "--name-order",
        type=click.Choice(list(NAME_ORDERS)),
        help="How to join a name that is in several columns.  [default: given-first]",
    )
    @click.option(
        "--column",
        "columns",
        metavar="HEADER=ROLE",
        multiple=True,
        callback=_columns,
        help=f"What a column holds; may be repeated. Roles: {', '.join(ROLES)}.",
    )
    @click.option(
        "--accept", metavar="LINE|KIND", multiple=True, help="These doubtful cells are right."
    )
    @click.option(
        "--mend", metavar="KIND", multiple=True, help="Take the suggestion for such doubts."
    )
    @click.option(
        "--cell",
        "cells",
        metavar="LINE:HEADER=TEXT",
        multiple=True,
        callback=_cells,
        help="Use this text in place of a cell's.",
    )
    @click.option(
        "--skip-line", "skip", metavar="LINE", type=int, multiple=True, help="Leave it out."
    )
    @wraps(command)
    def with_options(*arguments: Any, **keywords: Any) -> Any:
        given = {name: keywords.pop(name) for name in _OPTIONS if name in keywords}
        return command(*arguments, options=Options(**given), **keywords)

    return with_options


def _columns(_context: click.Context, _flag: click.Parameter, values: list[str]) -> dict[str, str]:
    columns = {}
    for value in values:
        header, _, role = value.rpartition("=")
        if not header or role not in ROLES:
            raise click.BadParameter(
                f"write {value!r} as HEADER=ROLE, where ROLE is one of {', '.join(ROLES)}."
            )
        columns[header] = role
    return columns


def _cells(_context: click.Context, _flag: click.Parameter, values: list[str]) -> dict[str, str]:
    if wrong := [value for value in values if not re.match(r"\d+:[^=]+=", value)]:
        raise click.BadParameter(f"write {wrong[0]!r} as LINE:HEADER=TEXT.")
    return dict(value.split("=", 1) for value in values)
