"""The `diploma` command. Each module here holds the subcommands of one subject."""

from importlib import import_module
from pathlib import Path
from typing import Any

import click

from issuer_app.cli.index import INDEX
from issuer_app.installation import DEFAULT_FOLDER
from issuer_app.installation.preloading import limit_recursion


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(INDEX)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in INDEX:
            return None
        commands: list[click.Command] = import_module(f"{__name__}.{INDEX[cmd_name][0]}").COMMANDS
        return next(one for one in commands if one.name == cmd_name)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in INDEX and not ctx.resilient_parsing:
            from difflib import get_close_matches

            close = (
                ["diploma-verify"] if args[0] == "verify" else get_close_matches(args[0], INDEX, 1)
            )
            ctx.fail(
                f"No such command {args[0]!r}."
                + "".join(f" Did you mean {one!r}?" for one in close)
            )
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in INDEX.items()])

    def invoke(self, ctx: click.Context) -> Any:
        from issuer_app.cli.failures import explained

        with explained():
            return super().invoke(ctx)


@click.group(cls=_Group, context_settings={"max_content_width": 100})
@click.option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
    default=DEFAULT_FOLDER,
    envvar="DIPLOMA_DATA",
    show_default=True,
    show_envvar=True,
    help="The folder with the database, keys and settings.",
)
@click.version_option(package_name="diploma-attestation")
def main(data: Path) -> None:
    """Issue and revoke diplomas that anyone can verify."""
    limit_recursion()
