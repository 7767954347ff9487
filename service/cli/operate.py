"""The commands that operate a running exchange over HTTP."""

from typing import Annotated, Any
from urllib.parse import quote

import typer
from typer import Argument, Option

from service.errors import UserError
from service.system.logs import printable

DEFAULT_URL = "http://127.0.0.1:8080"

Url = Annotated[str, Option("--url", metavar="URL", help="The HTTP address.")]
ExecId = Annotated[
    str, Argument(metavar="EXEC_ID", help="ExecID (17) of any party's report, or the trade's id.")
]


def end_of_day(url: Url = DEFAULT_URL) -> None:
    """End a running exchange's trading day.

    A token is read from ATRX_HTTP_TOKEN.
    """
    from service.cli.operator_api import call

    def words(answer: dict[str, Any]) -> str:
        return (
            f"Closed {answer['closed_journal']}. The trading date is now {answer['trading_date']};"
            f" open orders carried over: {answer['open_orders']}."
        )

    outcomes = ("the day was not ended", "the day may have ended")
    typer.echo(call(url, "POST", "/api/end-of-day", None, words, *outcomes))


def trades(
    url: Url = DEFAULT_URL,
    last: Annotated[int, Option(min=1, max=500, metavar="N", help="How many to list.")] = 20,
) -> None:
    """List a running exchange's latest trades, with their ids.

    A token is read from ATRX_HTTP_TOKEN.
    """
    from service.cli.operator_api import call

    def words(page: dict[str, Any]) -> str:
        return "\n".join(map(_describe, reversed(page["trades"]))) or "There are no trades today."

    outcomes = ("no trades were listed",) * 2
    typer.echo(call(url, "GET", f"/api/trades?limit={last}", None, words, *outcomes))


def bust(exec_id: ExecId, url: Url = DEFAULT_URL) -> None:
    """Bust one of today's trades, for every party.

    A token is read from ATRX_HTTP_TOKEN.
    """
    _change(url, exec_id, "bust", None)


def correct(
    exec_id: ExecId,
    price: Annotated[str | None, Option("--price", metavar="PRICE", help="The new price.")] = None,
    quantity: Annotated[int | None, Option(metavar="N", help="The new, lower size.")] = None,
    url: Url = DEFAULT_URL,
) -> None:
    """Change the price, or lower the size, of one of today's trades.

    A token is read from ATRX_HTTP_TOKEN.
    """
    if price is None and quantity is None:
        raise UserError("correct: give --price, --quantity or both")
    _change(url, exec_id, "correct", {"price": price, "quantity": quantity})


def register(app: typer.Typer) -> None:
    for command in (end_of_day, trades, bust, correct):
        app.command()(command)


def _change(url: str, exec_id: str, action: str, body: dict[str, object] | None) -> None:
    from service.cli.operator_api import call

    path = f"/api/fills/{quote(exec_id, safe='', errors='replace')}/{action}"
    outcomes = ("the trade was not changed", "the trade may have been changed")
    typer.echo(call(url, "POST", path, body, _describe, *outcomes))


def _describe(trade: dict[str, Any]) -> str:
    size = f"{trade['first_quantity']} {trade['symbol']} at {trade['first_price']}"
    where = f" on {trade['market']}" if trade["market"] else ""
    parties = ", ".join(
        f"{fill['side']} {fill['session']} (ExecID {fill['exec_id']})" for fill in trade["fills"]
    )
    now = f"; corrected to {trade['quantity']} at {trade['price']}"
    status = {"stands": "", "busted": "; busted"}.get(trade["status"], now)
    return printable(f"Trade {trade['trade_id']}: {size}{where}; {parties}{status}")
