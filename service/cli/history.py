"""`atrx explain`, `export` and `replay`."""

import codecs
import sys
from collections.abc import Iterable
from functools import partial
from itertools import chain, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from service.cli.flags import DEFAULT_DATA_DIR, DataDir
from service.cli.process import complain, run
from service.config.load import load, rules_of
from service.config.reader import choice
from service.errors import UserError
from service.system.logs import printable

if TYPE_CHECKING:
    from service.history.days import Source

Journal = Annotated[
    Path | None,
    Option("--journal", metavar="PATH", help="Read an archived day's file, or a folder of them."),
]
Stream = Annotated[
    Path | None,
    Option(
        "--stream", metavar="CONFIG", help="Read the stream at this configuration's journal.url."
    ),
]
Day = Annotated[str, Option("--day", metavar="DAY", help="A date, a day number, latest or all.")]


def register(app: typer.Typer) -> None:
    for command in (explain, export, replay):
        app.command()(command)


def _source(
    context: typer.Context, data_dir: Path, journal: Path | None, stream: Path | None
) -> "Source":
    from service.history.days import loss_in, readers

    if stream is not None:
        settings = load(stream).journal
        if journal is not None or not settings.url:
            raise UserError(
                "--stream: give a configuration that sets journal.url, and no --journal"
            )
        from service.replication.transfer import copy_out

        journal = Path(context.with_resource(TemporaryDirectory(prefix="atrx-stream-")))
        run(copy_out(settings, journal))
    if loss := loss_in(journal or data_dir):
        complain(f"{loss}: what follows is incomplete")
    return partial(readers, journal or data_dir)


def _say(lines: Iterable[str]) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    for line in lines:
        print(printable(line).encode(encoding, "backslashreplace").decode(encoding))


def explain(
    context: typer.Context,
    name: Annotated[str, Argument(metavar="ID", help="An OrderID (37), or else a ClOrdID (11).")],
    session: Annotated[
        str | None, Option(metavar="COMPID", help="ID is a ClOrdID of this session.")
    ] = None,
    order_id: Annotated[bool, Option("--order-id", help="ID is an OrderID.")] = False,
    day: Day = "all",
    data_dir: DataDir = DEFAULT_DATA_DIR,
    journal: Journal = None,
    stream: Stream = None,
) -> None:
    """Show each decision on an order, with its rule.

    --day limits only the search for ID.
    """
    from service.history import explain as work

    source = _source(context, data_dir, journal, stream)
    try:
        found = work.find(source, name, session, day, order_id)
    except work.NotFoundError:
        if order_id or not (refusals := work.refusals(source, name, session, day)):
            raise
        _say([f"ClOrdID {name} never became an order or a request.", "", *refusals])
        return
    _say(work.explain(source, found))
    if name != str(found) and (refusals := work.refusals(source, name, session, day)):
        _say(["", "Other messages with this ClOrdID:", *refusals])


def export(
    context: typer.Context,
    what: Annotated[str, Argument(metavar="orders|fills", help="What to export.")] = "orders",
    spelling: Annotated[
        str | None,
        Option(
            "--format",
            metavar="csv|jsonl",
            help="Default: jsonl if --output ends in .jsonl or .ndjson, else csv.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Replaced once the export is whole. Default: standard output.",
        ),
    ] = None,
    day: Day = "latest",
    session: Annotated[
        str | None, Option(metavar="COMPID", help="Only this session's rows.")
    ] = None,
    quotes: Annotated[
        bool, Option("--quotes", help="Include quote sides. Their fills always appear.")
    ] = False,
    verbatim: Annotated[
        bool, Option("--verbatim", help="Do not escape CSV text for spreadsheets.")
    ] = False,
    data_dir: DataDir = DEFAULT_DATA_DIR,
    journal: Journal = None,
    stream: Stream = None,
) -> None:
    """Write orders or fills as CSV or JSON Lines."""
    from service.history import export as work
    from service.history import fill_rows, rows
    from service.history.days import date_named, days
    from service.history.progress import showing

    date = date_named(day)
    of_orders = choice(what, ["orders", "fills"], "what to export") == "orders"
    ending = output.suffix.lower() if output else ""
    usual = "jsonl" if ending in (".jsonl", ".ndjson") else "csv"
    as_csv = choice(spelling or usual, ["csv", "jsonl"], "--format") == "csv"
    columns = rows.ORDER_COLUMNS if of_orders else rows.FILL_COLUMNS
    output = None if output == Path("-") else output
    target = work.replacing(output, journal or data_dir) if output else work.standard_output()
    with target as out, showing(not out.isatty()) as progress:
        chosen = days(_source(context, data_dir, journal, stream), day)
        chosen = chain(list(islice(chosen, 1)), chosen)  # a wrong day fails before any header
        wanted = (
            row
            for row in (rows.orders if of_orders else fill_rows.fills)(chosen, progress)
            if session in (None, row["session"])
            and date in (None, row["trading_date"])
            and (quotes or not of_orders or row["kind"] != "quote")
        )
        if as_csv:
            if output and not verbatim:
                out.write(codecs.BOM_UTF8)  # without it, Excel does not read the file as UTF-8
            count = work.write_csv(out, columns, wanted, verbatim)
        else:
            count = work.write_json_lines(out, columns, wanted)
        out.flush()
    if output:
        print(printable(f"Wrote {output} (rows: {count})"), file=sys.stderr)


def replay(
    context: typer.Context,
    config: Annotated[
        Path | None,
        # Never from ATRX_CONFIG: where that is set, every replay would become a what-if.
        Option(
            "--config",
            metavar="FILE",
            help="List what would change under this configuration. ATRX_CONFIG is ignored.",
        ),
    ] = None,
    day: Day = "latest",
    data_dir: DataDir = DEFAULT_DATA_DIR,
    journal: Journal = None,
    stream: Stream = None,
) -> None:
    """Re-run a recorded day, and compare the decisions."""
    from service.history import findings
    from service.history.days import days
    from service.history.progress import showing
    from service.history.replay import DifferenceError

    rules = None if config is None else rules_of(load(config))
    chosen = days(_source(context, data_dir, journal, stream), day)
    try:
        with showing() as progress:
            if rules is None:
                _say(findings.confirm(chosen, progress))
            else:
                _say(findings.compare(chosen, rules, progress))
    except DifferenceError as difference:
        _say(difference.lines)
        raise typer.Exit(1) from None
