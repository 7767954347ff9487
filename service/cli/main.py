"""The commands and their flags. Each imports its work when it runs, so that all start quickly."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from service.cli import configuration, history, operate, play_flags
from service.cli.certify import certify
from service.cli.example import example
from service.cli.flags import DEFAULT_DATA_DIR, ConfigFile, DataDir, check_wait
from service.cli.messages import messages
from service.cli.order_flags import order
from service.cli.process import complain, run
from service.cli.serve_flags import serve
from service.config.load import Overrides, load
from service.config.reader import choice
from service.config.schema import LogConfig
from service.config.values import Address
from service.errors import UserError
from service.system import logs

app = typer.Typer(
    help="A US options exchange over FIX, with Flash auctions, routing and the ATR.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

DEFAULT_FILE = Path("exchange.toml")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"atr-exchange {metadata.version('atr-exchange')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    logs.configure(LogConfig(level="error"))  # until a command has read its own settings


app.command()(serve)
app.command()(example)
app.command()(certify)


@app.command()
def demo() -> None:
    """Play the filings' examples over FIX, step by step.

    They are ATR Examples 1 and 2, the Price Level Protection example of SR-ISE-2018-03, and a
    variant in which that protection cancels a balance.
    """
    from service.cli import demo as work

    raise typer.Exit(run(work.tell_examples()))


@app.command()
def scenario(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="FILE|FOLDER|NAME...",
            help="Files, folders (searched recursively), shipped scenarios, or the word all.",
        ),
    ] = None,
    listing: Annotated[bool, Option("--list", help="List the shipped scenarios.")] = False,
    junit: Annotated[
        Path | None, Option(metavar="FILE", help="Write the results as JUnit XML.")
    ] = None,
    listen: Annotated[
        str, Option(metavar="HOST:PORT", help="Where your own client connects.")
    ] = "127.0.0.1:9878",
    wait: Annotated[
        float, Option(metavar="SECONDS", help="How long to wait for each of its steps.")
    ] = 300,
) -> None:
    """Run scenarios over FIX, and check their results.

    Every file is validated first. Eight run at a time, or one if any involves your own client.
    """
    from service.cli import scenario as work
    from service.client.ticket import parsed

    if listing == bool(names):
        raise UserError("scenario: give files, folders or shipped names, such as all; or --list")
    check_wait(wait)
    if names:
        address = parsed("--listen", Address.parse, listen)
        raise typer.Exit(run(work.run_all(names, junit, address, wait)))
    work.list_shipped()


@app.command()
def markets(
    config: Annotated[
        Path, Option(metavar="FILE", help="The configuration that the exchange also uses.")
    ],
) -> None:
    """Simulate away markets in a separate process.

    It serves each market that has addresses. Beyond loopback, it needs simulator.listen_host.
    With http.testing, the exchange's test routes control these markets.
    """
    settings = configuration.read(config)
    from service.cli import serve as work

    logs.configure(settings.log)
    raise typer.Exit(run(work.markets(settings)))


app.command()(order)
operate.register(app)
app.command()(messages)


@app.command()
def backup(
    destination: Annotated[Path, Argument(metavar="FOLDER", help="A new or empty folder.")],
    data_dir: DataDir = DEFAULT_DATA_DIR,
    open_day: Annotated[bool, Option("--open-day", help="Leave the closed days out.")] = False,
) -> None:
    """Make a verified copy of the journal, even while in use."""
    from service.cli import backup as work

    typer.echo(work.backup(data_dir, destination, not open_day))


@app.command()
def move_journal(config: ConfigFile = None, data_dir: DataDir = DEFAULT_DATA_DIR) -> None:
    """Move a stopped exchange's journal to journal.url."""
    journal = load(config).journal
    if not journal.url:
        raise UserError("move-journal: give a --config that sets journal.url")
    from service.replication.transfer import move_in

    day, batches = run(move_in(journal, data_dir))
    typer.echo(f"Moved day {day.number} into the stream {journal.stream} (batches: {batches})")


@app.command()
def init(
    file: Annotated[Path, Argument(metavar="FILE", help="It must not exist yet.")] = DEFAULT_FILE,
) -> None:
    """Write the shipped configuration, with its comments."""
    typer.echo(configuration.init(file))


@app.command()
def dictionary(
    dialect: Annotated[str, Option(help="standard, ise or ise-12.1.")] = "ise",
    fix_version: Annotated[str, Option(help="4.2, or for standard also 4.4.")] = "4.2",
) -> None:
    """Print a dialect as a QuickFIX dictionary."""
    from service.wire import dialects
    from service.wire.quickfix_xml import as_xml

    name = choice(dialect, list(dialects.NAMES), "--dialect")
    numbers = [each.removeprefix("FIX.") for each in dialects.versions_of(name)]
    number = choice(fix_version.upper().removeprefix("FIX").lstrip("."), numbers, "--fix-version")
    typer.echo(as_xml(dialects.dialect_for(f"FIX.{number}", name)))


@app.command()
def check(
    files: Annotated[
        list[Path] | None,
        Argument(
            metavar="FILE...",
            help="A configuration, quote files, or both. Default: $ATRX_CONFIG, or exchange.toml.",
        ),
    ] = None,
    only: play_flags.Only = None,
    from_: play_flags.From = None,
    until: play_flags.Until = None,
    columns: play_flags.Columns = None,
    read: play_flags.Read = None,
) -> None:
    """Validate a configuration or quote files, and summarise.

    It also reads the variables and files that a configuration names, and opens no port.
    """
    files = files or [Path(os.environ.get("ATRX_CONFIG") or DEFAULT_FILE)]
    if files == [DEFAULT_FILE] and not os.path.lexists(DEFAULT_FILE):
        raise UserError(f"{files[0]}: No such file here; name another, or write one with atrx init")
    play = tuple(str(each) for each in files if configuration.is_quote_file(each))
    configs = [each for each in files if str(each) not in play]
    if len(configs) > 1:
        raise UserError(f"check: neither {configs[0]} nor {configs[1]} is a file of quotes")
    keys = play_flags.recording_keys(only, from_, until, columns, read)
    overrides = Overrides(play=play, recording=keys)
    for line in configuration.check(configs[0] if configs else None, overrides):
        typer.echo(logs.printable(line))


history.register(app)


def execute(arguments: Sequence[str]) -> int:
    """Returns the exit status."""
    try:
        return int(app(list(arguments) or ["--help"], "atrx", standalone_mode=False) or 0)
    except UserError as error:
        complain(str(error))
    except typer.TyperException as error:
        command = getattr(getattr(error, "ctx", None), "command_path", "atrx")
        complain(f"{error.format_message().rstrip('.')}; see {command} --help")
    return 2


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack a letter of the user's text
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(execute(sys.argv[1:]))
