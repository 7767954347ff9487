"""The flags of `atrx serve`, and the configuration that they make."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from service.cli import configuration, play_flags
from service.cli.flags import DEFAULT_DATA_DIR, ConfigFile
from service.cli.process import run
from service.config.load import Overrides
from service.config.schema import Config
from service.config.values import Address, Moment, Speed
from service.system import logs


def serve(
    context: typer.Context,
    config: ConfigFile = None,
    data_dir: Annotated[
        Path | None,
        Option(
            envvar="ATRX_DATA_DIR",
            metavar="FOLDER",
            help=f"The journal's folder. Default: {DEFAULT_DATA_DIR}, with the date added if the"
            " calendar is given a start.",
        ),
    ] = None,
    listen: Annotated[str | None, Option(metavar="HOST:PORT", help="Overrides fix.listen.")] = None,
    http: Annotated[str | None, Option(metavar="HOST:PORT", help="Overrides http.listen.")] = None,
    classes: Annotated[
        list[str] | None,
        Option("--class", metavar="AAPL=250", help="List a class around this price. Repeatable."),
    ] = None,
    start: Annotated[
        str | None, Option(metavar='"DATE TIME"', help="Overrides schedule.start.")
    ] = None,
    play: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="Trade against a file's recorded quotes. Repeatable."),
    ] = None,
    speed: Annotated[str | None, Option(metavar="N", help="Play N times as fast.")] = None,
    only: play_flags.Only = None,
    from_: play_flags.From = None,
    until: play_flags.Until = None,
    columns: play_flags.Columns = None,
    read: play_flags.Read = None,
) -> None:
    """Run the exchange.

    It creates the data directory, and stops cleanly on SIGTERM, Ctrl-C or (without nohup) SIGHUP.
    """
    from service.client.ticket import parsed

    overrides = Overrides(
        None if listen is None else parsed("--listen", Address.parse, listen),
        None if http is None else parsed("--http", Address.parse, http),
        None if start is None else parsed("--start", Moment.parse, start),
        tuple(classes or ()),
        tuple(play or ()),
        None if speed is None else parsed("--speed", Speed.parse, speed),
        play_flags.recording_keys(only, from_, until, columns, read),
    )
    settings = configuration.read(config, overrides)
    if context.obj is not None:  # the launcher's, which takes these flags and runs it otherwise
        raise typer.Exit(context.obj(settings, config is None, listen, http, data_dir))
    from service.cli import serve as work

    logs.configure(settings.log)
    raise typer.Exit(run(work.serve(settings, data_dir or _usual_data_dir(settings))))


def _usual_data_dir(config: Config) -> Path:
    """A journal's calendar cannot go back, so each start has a folder of its own."""
    start = config.schedule.start
    if start is None:
        return DEFAULT_DATA_DIR
    return DEFAULT_DATA_DIR.with_name(f"{DEFAULT_DATA_DIR.name}-{start.when:%Y-%m-%d}")
