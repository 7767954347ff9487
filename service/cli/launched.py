"""The process that `atrx.launch` starts. It takes the flags of `atrx serve`.

Each line of standard input asks for a new exchange in place of the last, which is far quicker than
a new process. A line of standard output answers with its addresses.
"""

import asyncio
import json
import shutil
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import AsyncExitStack, suppress
from functools import partial
from pathlib import Path

import msgspec
import structlog
import typer

from service.app.service import Service, running
from service.cli.process import complain, run, stop_signal
from service.cli.serve_flags import serve
from service.config.schema import Config, LogConfig
from service.config.values import Address
from service.errors import UserError
from service.system import descriptors, logs
from service.web.access import token_of

log = structlog.get_logger()

_FREE_PORT = Address("127.0.0.1", 0)


class Start(msgspec.Struct):
    data_dir: str
    discards_last: bool  # the journal of the exchange that it replaces


def main(arguments: Sequence[str], lines: Iterable[bytes]) -> int:
    """Returns the exit status, once `lines` has ended."""
    logs.configure(LogConfig(level="error"))
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, add_help_option=False)
    app.command(add_help_option=False)(serve)
    try:
        work = partial(_run, lines)
        return int(app(list(arguments), "atrx serve", standalone_mode=False, obj=work) or 0)
    except UserError as error:
        complain(str(error))
    except typer.TyperException as error:
        complain(f"{error.format_message().rstrip('.')}; see atrx serve --help")
    return 2


def _run(
    lines: Iterable[bytes],
    config: Config,
    is_shipped: bool,
    listen: str | None,
    http: str | None,
    data_dir: Path | None,
) -> int:
    if data_dir is not None:
        raise UserError("--data-dir: the launcher chooses it; give launch() a data_dir instead")
    if config.journal.url:
        raise UserError("journal.url: the launcher runs only an embedded journal")
    config.fix.listen = config.fix.listen if listen else _FREE_PORT
    config.http.listen = config.http.listen if http else _FREE_PORT
    config.http.testing = True
    if is_shipped:
        config.journal.sync = "process"
        config.simulator.requote_ms = 0  # or what a test sees would depend on how fast it runs
    descriptors.check(config)
    logs.configure(config.log)
    return run(_serve_each(config, lines))


async def _serve_each(config: Config, lines: Iterable[bytes]) -> int:
    loop, stop = asyncio.get_running_loop(), stop_signal()
    starts = asyncio.Queue[Start | None]()
    stop.add_done_callback(lambda _: starts.put_nowait(None))

    def hand_over(start: Start | None) -> None:
        loop.call_soon_threadsafe(starts.put_nowait, start)

    threading.Thread(target=_read, args=(lines, hand_over), daemon=True).start()
    retiring: set[asyncio.Task[None]] = set()
    stack, last = AsyncExitStack(), None
    try:
        while (start := await starts.get()) is not None:
            task = asyncio.create_task(_retire(stack, last if start.discards_last else None))
            retiring.add(task)
            task.add_done_callback(retiring.discard)
            if not _can_overlap(config):
                await task
            stack, last = AsyncExitStack(), Path(start.data_dir)
            service = await stack.enter_async_context(running(config, last))
            service.venue.failure.add_done_callback(_log_failure)
            _announce(config, service)
    finally:
        await asyncio.gather(_retire(stack, None), *retiring)
    return 0


def _read(lines: Iterable[bytes], hand_over: Callable[[Start | None], object]) -> None:
    with suppress(RuntimeError):  # the loop has closed
        for line in lines:
            hand_over(msgspec.json.decode(line, type=Start))
        hand_over(None)


def _can_overlap(config: Config) -> bool:
    """An exchange may take seconds to stop, if a client or a child order does not answer."""
    shares_markets = not all(market.is_simulated for market in config.markets)
    fix = config.fix
    return not (
        fix.listen.port or config.http.listen.port or fix.message_log_folder or shares_markets
    )


async def _retire(stack: AsyncExitStack, discarded: Path | None) -> None:
    await stack.aclose()
    if discarded is not None:
        shutil.rmtree(discarded, ignore_errors=True)


def _announce(config: Config, service: Service) -> None:
    fix, http = service.fix, f"http://{service.http}"
    log.info("serving", fix=str(fix), http=http, journal=service.venue.sequencer.journal.log.name)
    told = {"host": fix.host, "port": fix.port, "url": http, "token": token_of(config.http)}
    with suppress(OSError):  # the launcher has gone, so its input is about to end
        print(json.dumps(told), file=sys.stdout, flush=True)


def _log_failure(failure: asyncio.Future[BaseException]) -> None:
    log.critical("stopped by a fault: nothing unstored was acknowledged", exc_info=failure.result())
