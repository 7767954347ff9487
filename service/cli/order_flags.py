"""The flags of `atrx order`, and the request that they make."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from service.cli.flags import check_wait
from service.cli.process import run
from service.config.reader import choice
from service.config.values import Address
from service.errors import UserError


def order(
    typed: Annotated[
        list[str] | None,
        Argument(
            metavar="SIDE QUANTITY SERIES PRICE",
            help="buy or sell, contracts, an OCC symbol, and a price or the word market.",
        ),
    ] = None,
    leg: Annotated[
        list[str] | None,
        Option(metavar='"SIDE RATIO SERIES"', help="A complex order's leg. Repeat it for each."),
    ] = None,
    net: Annotated[
        str | None,
        Option(
            metavar="PRICE",
            help="With --leg, replaces SERIES and PRICE. It may be negative, or market.",
        ),
    ] = None,
    tif: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="TimeInForce (59): day (the default), gtc, gtd, opg (opening-only), ioc or fok.",
        ),
    ] = None,
    expire: Annotated[
        str | None, Option(metavar="DATE", help="The order's last day. Implies gtd.")
    ] = None,
    capacity: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="customer, professional, firm, broker-dealer, proprietary, market-maker or"
            " away-market-maker. The ise dialect requires it. Default: the session's.",
        ),
    ] = None,
    account: Annotated[str | None, Option(metavar="TEXT", help="Account (1).")] = None,
    close: Annotated[
        bool, Option("--close", help="Close a position: OpenClose (77) is C.")
    ] = False,
    aon: Annotated[
        bool, Option("--aon", help="All-or-None: ExecInst (18) G. Implies ioc.")
    ] = False,
    iso: Annotated[bool, Option("--iso", help="Intermarket sweep: ExecInst (18) f.")] = False,
    do_not_route: Annotated[
        bool, Option("--do-not-route", help="Never route: ExecInst (18) h.")
    ] = False,
    skip_flash: Annotated[
        bool,
        Option("--skip-flash", help="Opt out of the Flash. Customers and professionals may not."),
    ] = False,
    sweep: Annotated[
        bool, Option("--sweep", help="A Sweep order. Implies ioc and --skip-flash.")
    ] = False,
    stop: Annotated[
        str | None, Option(metavar="PRICE", help="A stop order, or with a limit a stop-limit.")
    ] = None,
    show: Annotated[
        int | None, Option(min=1, metavar="N", help="A reserve order that shows this many.")
    ] = None,
    vary: Annotated[
        int | None, Option(min=1, metavar="N", help="Its refills differ by up to this many.")
    ] = None,
    refill_each_trade: Annotated[
        bool, Option("--refill-each-trade", help="It refills before what it shows is used up.")
    ] = False,
    add_liquidity: Annotated[
        bool, Option("--add-liquidity", help="Cancel it rather than let it take.")
    ] = False,
    reprice: Annotated[
        bool, Option("--reprice", help="Reprice it rather than let it take.")
    ] = False,
    prefer: Annotated[
        str | None, Option(metavar="MAKER", help="Preference it to this maker_id.")
    ] = None,
    direct: Annotated[
        str | None, Option(metavar="MAKER", help="Direct it to this maker_id.")
    ] = None,
    block: Annotated[bool, Option("--block", help="A Block order. Implies ioc.")] = False,
    hide: Annotated[
        str | None, Option(metavar="side,price,size", help="What its notice leaves out.")
    ] = None,
    expose: Annotated[
        bool, Option("--expose", help="Put a complex order in an exposure auction.")
    ] = False,
    respond: Annotated[
        str | None, Option(metavar="AUCTION", help="Send it as a response to this auction.")
    ] = None,
    cross: Annotated[
        str | None,
        Option(
            metavar="KIND",
            help="Make it the agency side of a pim, facilitation, solicitation, customer or qcc.",
        ),
    ] = None,
    contra: Annotated[
        str | None,
        Option(metavar="NAME", help="The contra side's capacity. Default: firm, or customer."),
    ] = None,
    step_up: Annotated[
        str | None, Option(metavar="PRICE", help="How far the contra side matches others, or any.")
    ] = None,
    share: Annotated[
        int | None, Option(metavar="PERCENT", help="The contra side's share. Default: 40.")
    ] = None,
    stopped: Annotated[
        bool, Option("--stopped", help="A stopped cross, which may trade through away prices.")
    ] = False,
    dialect: Annotated[
        str,
        Option(
            metavar="NAME",
            help="The session's. With ise-12.1, --cancel needs the order typed again.",
        ),
    ] = "standard",
    firm: Annotated[
        str | None, Option(metavar="ID", help="SenderSubID (50): in ise-12.1, the order's firm.")
    ] = None,
    cl_ord_id: Annotated[
        str | None, Option("--id", metavar="TEXT", help="ClOrdID (11). Default: random.")
    ] = None,
    cancel: Annotated[
        str | None, Option(metavar="ID", help="Cancel the order with this ClOrdID.")
    ] = None,
    status: Annotated[
        str | None, Option(metavar="ID", help="Ask about the order with this ClOrdID.")
    ] = None,
    replaced: Annotated[
        str | None,
        Option("--replace", metavar="ID", help="Restate the whole order with this ClOrdID."),
    ] = None,
    allocate: Annotated[
        str | None,
        Option(
            metavar="EXEC_ID",
            help="Allocate this fill. Type the fill as an order, with the order's --id.",
        ),
    ] = None,
    part: Annotated[
        list[str] | None,
        Option(metavar='"SIZE GIVE_UP [ACCOUNT]"', help="A part of it. Repeat it for each."),
    ] = None,
    kill: Annotated[
        str | None, Option(metavar="FIRM", help="Send this firm's kill switch (35=UDA).")
    ] = None,
    wait: Annotated[
        float, Option(metavar="SECONDS", help="How long to follow an open order, up to a day.")
    ] = 2,
    raw: Annotated[bool, Option("--raw", help="Print the FIX messages, except the Logon.")] = False,
    address: Annotated[
        str, Option(envvar="ATRX_ADDRESS", metavar="HOST:PORT", help="The FIX address.")
    ] = "127.0.0.1:9878",
    sender: Annotated[
        str, Option(envvar="ATRX_SENDER", metavar="COMPID", help="SenderCompID (49).")
    ] = "TERMINAL",
    target: Annotated[
        str, Option(envvar="ATRX_TARGET", metavar="COMPID", help="TargetCompID (56).")
    ] = "ISE",
    fix_version: Annotated[
        str, Option(metavar="4.2|4.4", help="The session's FIX version.")
    ] = "4.2",
    tls: Annotated[bool, Option("--tls", help="Use TLS. The next three flags imply it.")] = False,
    ca: Annotated[
        Path | None, Option(metavar="FILE", help="Trust this authority, not the system's.")
    ] = None,
    certificate: Annotated[
        Path | None, Option(metavar="FILE", help="A client certificate, as PEM.")
    ] = None,
    key: Annotated[
        Path | None, Option(metavar="FILE", help="Its private key, if separate.")
    ] = None,
) -> None:
    """Send an order over FIX, and print its reports.

    For example: atrx order buy 200 XYZ301220C00050000 1.20

    An open order stays on the book, unless its session has cancel_on_disconnect. Each run resets
    the sequence numbers, so use --status for missed reports, and never share --sender with an order
    system. A password is read from ATRX_PASSWORD, because other users can read a command line.
    """
    from service.cli import order as work
    from service.client import back_office, cross_ticket, ise_ticket, ticket
    from service.wire import dialects

    number = choice(fix_version.upper().removeprefix("FIX"), ["4.2", "4.4"], "--fix-version")
    version = f"FIX.{number}"
    options = ticket.Options(
        tif, expire, capacity, account, close, aon, iso, do_not_route, skip_flash, sweep,
        add_liquidity, reprice, stop, show, vary, refill_each_trade, prefer, direct,
        block, hide, expose, respond,
    )  # fmt: skip
    is_complex = bool(leg) or net is not None
    is_new = bool(typed) or is_complex or options != ticket.Options()
    is_strict = choice(dialect, list(dialects.NAMES), "--dialect") == dialects.ISE_12_1
    repeats_order = is_strict and cancel is not None
    if repeats_order and not is_new:
        raise UserError("--cancel: in ise-12.1, give the order too, as it was typed")
    if (is_new and not repeats_order) + (cancel is not None) + (status is not None) + (
        kill is not None
    ) > 1:
        raise UserError("give only one of: an order and its terms, --cancel, --status, --kill")
    if (replaced is not None or allocate is not None) and not (is_new and cancel is None):
        raise UserError("--replace and --allocate need an order's terms")
    if (allocate is not None or part) and (
        is_complex or replaced or not (allocate and part and cl_ord_id)
    ):
        raise UserError("--allocate needs a single-leg fill, the order's --id, and each --part")
    if cross is None and (contra or step_up or share is not None or stopped):
        raise UserError("--contra, --step-up, --share and --stopped need --cross")
    if cross is not None and (not is_new or cancel or replaced or allocate):
        raise UserError("--cross needs a new order's terms, and goes with no other request")

    def typed_order() -> ticket.Request:
        if is_complex:
            new = ticket.multileg(typed or [], leg or [], net, options, cl_ord_id)
        else:
            new = ticket.single_leg(typed or [], options, cl_ord_id, version)
        return ise_ticket.order(new) if is_strict else new

    if cancel is not None:
        request = ticket.cancel(cancel, cl_ord_id)
        if repeats_order:
            request = ise_ticket.cancel(request, typed_order())
    elif status is not None:
        request = ticket.status(status)
    elif kill is not None:
        request = back_office.kill_switch(kill)
    elif allocate is not None:
        request = back_office.allocation(typed_order(), allocate, part or [], version)
    elif cross is not None:
        terms = cross_ticket.Cross(cross, contra, step_up, share, stopped)
        request = cross_ticket.cross(typed_order(), terms, is_strict, bool(tif or aon))
    elif replaced is not None:
        request = ticket.replace(replaced, typed_order())
        request = ise_ticket.as_replace(request) if is_strict else request
    else:
        request = typed_order()
    if firm is not None:
        request = replace(request, firm=ticket.field_text("--firm", firm))
    check_wait(wait)
    password = os.environ.get("ATRX_PASSWORD", "")
    line = work.Line(
        ticket.parsed("--address", Address.parse, address),
        ticket.field_text("--sender", sender),
        ticket.field_text("--target", target),
        version,
        password and ticket.field_text("ATRX_PASSWORD", password),
        work.tls_context(ca, certificate, key) if tls or ca or certificate or key else None,
    )
    raise typer.Exit(run(work.send(line, request, wait, raw)))
