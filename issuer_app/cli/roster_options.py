"""The flags of every command that reads a roster."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from issuer_app.rosters.options import DATE_ORDERS, NAME_ORDERS, ROLES, Options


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
    @wraps(command)
    def with_options(
        *arguments: Any,
        encoding: str | None,
        date_order: str | None,
        sheet: str | None,
        name_order: str | None,
        columns: dict[str, str],
        **keywords: Any,
    ) -> Any:
        options = Options(encoding, date_order, sheet, name_order, columns)
        return command(*arguments, options=options, **keywords)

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
