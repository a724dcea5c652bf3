"""The `wearwatch` command.

Each command's module imports its heavy dependencies inside the command, so `--help` answers at once.
"""

import sys

import typer

from ...models.errors import WearwatchError

app = typer.Typer(
    help="Plant monitoring and predictive maintenance. Start with `wearwatch demo`.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def main() -> None:
    """Run the command line; a user's mistake is a message and exit status 2, not a traceback."""
    try:
        app()
    except WearwatchError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)


@app.callback()
def _root() -> None:
    pass
