"""The `wearwatch` command.

Each command imports its heavy dependencies when it runs, so `--help` answers at once.
"""

import gc
import os
import sys
from typing import Annotated

import typer

from ...models.errors import WearwatchError
from . import (
    backtest,
    backup,
    check,
    coupons,
    demo,
    exporting,
    importing,
    init,
    listen,
    notify,
    schema,
    serve,
    tokens,
    trend,
    voiding,
    what_if,
)

# New objects after which the collector looks for cycles. At Python's 700 it would walk the
# libraries again and again while they load, and each batch of messages several times, though all of
# a batch is freed at its commit.
_COLLECT_AFTER_OBJECTS = 20_000

app = typer.Typer(
    help="Plant monitoring and predictive maintenance. Start with `wearwatch demo`.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command("demo")(demo.demo)
app.command("init")(init.init)
app.command("check")(check.check)
app.command("schema")(schema.schema)
app.command("serve")(serve.serve)
app.command("listen")(listen.listen)
app.command("import")(importing.import_file)
app.command("imports")(importing.list_imports)
app.command("undo-import")(importing.undo_import)
app.command("void-signal")(voiding.void_signal)
app.command("restore-signal")(voiding.restore_signal)
app.command("export")(exporting.export)
app.command("trend")(trend.trend)
app.command("backtest")(backtest.backtest)
app.command("what-if")(what_if.what_if)
app.command("coupons")(coupons.coupons)
app.command("notify-test")(notify.notify_test)
app.command("backup")(backup.backup)
app.command("restore")(backup.restore)
app.add_typer(tokens.app, name="token")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"wearwatch {version('wearwatch')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    # Our matrices are small: more threads only spin, and take the cores from intake.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main() -> None:
    """Run the command line; a user's mistake is a message and exit status 2, not a traceback."""
    gc.set_threshold(_COLLECT_AFTER_OBJECTS)
    try:
        app(prog_name="wearwatch")
    except WearwatchError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    finally:
        # The process is ending, so Python's last searches for cycles would only delay the prompt.
        gc.freeze()
