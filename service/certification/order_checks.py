"""An order's life: whether the client keeps its name and its quantities right."""

from fix import tags
from fix.values import SOH, parse_count
from service.certification import steps
from service.certification.check import FailedError, NotReachedError, check
from service.certification.desk import Desk
from service.certification.orders import Order, is_staged_refusal
from service.certification.steps import SELL_FILLED, Step, buy, cancel, replace_with
from service.certification.wire import Entry
from service.engine.model import codes
from service.gateway.faults import Fault
from service.journal import trades
from service.runtime.busts import command_for

_CXL_REJ_RESPONSE_TO = 434  # 1 for a cancel
_ROUTING_S = 10  # a Flash, and a round trip to the simulated markets


@check(
    "order",
    "An order and its cancel",
    "The exchange accepts both as they were asked for.",
    buy(10, 50),
    cancel(buy(10, 50)),
)
async def order_and_cancel(desk: Desk, new: Step, cancelling: Step) -> str:
    order = await Order.ask_for(desk, new)
    await order.amend(cancelling)
    return "The order was accepted, and then cancelled."


@check(
    "fills",
    "Partial fills",
    "After two partial fills, the follow-up is for their sum.",
    buy(11, 50),
    SELL_FILLED,
)
async def fills(desk: Desk, new: Step, follow_up: Step) -> str:
    order = await Order.ask_for(desk, new)
    await order.fill(2, 4)
    mistakes = {
        2: "That is the first fill alone.",
        4: "That is the last fill alone.",
        8: "That is the sum of CumQty (14), which is already a total.",
        11: "That is the whole order.",
    }
    return await order.follow_up(follow_up, 2 + 4, mistakes)


@check(
    "replace",
    "A replace, and then a cancel",
    "The cancel names the order by the ClOrdID (11) of the replace.",
    buy(12, 50),
    replace_with(15, 55),
    cancel(buy(15, 55)),
)
async def replace(desk: Desk, new: Step, replacing: Step, cancelling: Step) -> str:
    order = await Order.ask_for(desk, new)
    await order.amend(replacing)
    await desk.settle()
    await order.amend(cancelling)
    return f"The cancel named the order by its new ClOrdID, {order.cl_ord_id}."


@check(
    "refused-cancel",
    "A refused cancel",
    "The client still holds the order as open, and cancels it again by the order's own ClOrdID.",
    buy(13, 50),
    cancel(buy(13, 50), "Cancel the order. The exchange will refuse."),
    cancel(buy(13, 50), "Cancel the order again."),
)
async def refused_cancel(desk: Desk, new: Step, refused: Step, cancelling: Step) -> str:
    return await _cancel_after_refusal(desk, new, refused, cancelling)


@check(
    "refused-replace",
    "A refused replace",
    "The cancel that follows names the order by its own ClOrdID, and not by that of the replace."
    " Any quantity or price in it is the order's own too.",
    buy(14, 50),
    replace_with(16, 55),
    cancel(buy(14, 50)),
)
async def refused_replace(desk: Desk, new: Step, refused: Step, cancelling: Step) -> str:
    return await _cancel_after_refusal(desk, new, refused, cancelling)


async def _cancel_after_refusal(desk: Desk, new: Step, refused: Step, cancelling: Step) -> str:
    def allow_retry(entry: Entry) -> None:
        """At once, because a client may cancel again without being asked."""
        if is_staged_refusal(entry) and entry.get(_CXL_REJ_RESPONSE_TO) == "1":
            desk.member.faults.set(Fault())

    desk.member.faults.set(Fault("reject_cancel"))
    if refused.action == "cancel":
        desk.watchers.append(allow_retry)
    order = await Order.ask_for(desk, new)
    if not is_staged_refusal(await order.amend(refused)):
        raise NotReachedError("The exchange accepted the request that it was to refuse.")
    desk.member.faults.set(Fault())
    await desk.settle()
    await order.amend(cancelling)
    return f"After the refusal, the cancel still named the order as {order.cl_ord_id}."


@check(
    "fill-during-replace",
    "A fill during a replace",
    "A fill that crosses the replace, and so has the old ClOrdID (11), counts in the follow-up.",
    buy(17, 50),
    replace_with(20, 55),
    SELL_FILLED,
)
async def fill_during_replace(desk: Desk, new: Step, replacing: Step, follow_up: Step) -> str:
    def fill_first(entry: Entry) -> None:
        if entry.is_in("G") and order.try_fill(5):
            desk.watchers.remove(fill_first)

    order = await Order.ask_for(desk, new)
    await order.fill(3)
    await desk.settle()
    desk.member.faults.set(Fault("pending"))
    desk.watchers.append(fill_first)
    await order.amend(replacing)
    desk.member.faults.set(Fault())
    if fill_first in desk.watchers:
        raise NotReachedError("The order could not be filled, as too little of it rested.")
    mistakes = {
        0: "The fills from before the replace were forgotten.",
        3: "The fill that crossed the replace was not counted.",
    }
    return await order.follow_up(follow_up, 3 + 5, mistakes)


@check(
    "repeated-report",
    "A repeated report",
    "A fill that comes again, with PossResend (97) and the same ExecID (17), is counted once.",
    buy(18, 50),
    SELL_FILLED,
)
async def repeated_report(desk: Desk, new: Step, follow_up: Step) -> str:
    order = await Order.ask_for(desk, new)
    await order.fill(4, 5)
    # The earlier of two, so that neither adding up fills nor trusting the last CumQty will do.
    fields = (await _first_fill(desk, order)).text.split(SOH)[:-2]
    header = ("8", "9", "35", "49", "56", "34", "52", "43", "122")
    body = [each for each in fields if each.partition("=")[0] not in header]
    desk.send("8", SOH.join([f"{tags.POSS_RESEND}=Y", *body, ""]))
    mistakes = {
        13: "The repeated fill was counted twice.",
        4: "The repeat's old CumQty (14) was taken for the latest.",
    }
    return await order.follow_up(follow_up, 4 + 5, mistakes)


@check(
    "bust",
    "A bust",
    "When the first of two fills is busted, the follow-up is for the second alone.",
    buy(19, 50),
    SELL_FILLED,
)
async def bust(desk: Desk, new: Step, follow_up: Step) -> str:
    order = await Order.ask_for(desk, new)
    await order.fill(6, 13)
    exec_id, journal = (
        (await _first_fill(desk, order)).get(tags.EXEC_ID),
        desk.venue.sequencer.journal,
    )
    trade = trades.find(journal, exec_id)
    assert trade is not None
    desk.venue.submit(command_for(journal, desk.settings.target, trade, 0, None))
    mistakes = {
        19: "The bust was ignored.",
        25: "The bust was counted as another fill.",
        6: "The wrong fill was taken back: ExecRefID (19) names it.",
    }
    await desk.settle()
    if any(each.get(tags.EXEC_REF_ID) and not each.get(tags.CUM_QTY) for each in order.reports()):
        mistakes[19] = mistakes[0] = (
            f"In {desk.settings.dialect} the report of a bust has no totals, so reading CumQty (14)"
            " is not enough: take back the fill that ExecRefID (19) names."
        )
    return await order.follow_up(follow_up, 13, mistakes)


async def _first_fill(desk: Desk, order: Order) -> Entry:
    await desk.settle()
    if len({each.get(tags.EXEC_ID) for each in order.fills()}) < 2:
        raise FailedError("The client was away when the order was filled, and asked for no resend.")
    return order.fills()[0]


@check(
    "atr-cancel",
    "A routed order with an ATR cancel",
    "The order fills at two away markets, and the Acceptable Trade Range cancels the rest unasked."
    " The follow-up is for that rest.",
    buy(50, 125),
    steps.BUY_CANCELLED,
)
async def atr_cancel(desk: Desk, new: Step, follow_up: Step) -> str:
    order = await Order.ask_for(desk, new)
    await desk.until(lambda: order.id not in desk.venue.exchange.orders, _ROUTING_S)
    await desk.settle()
    desk.cite(*order.reports())
    endings = [each for each in order.reports() if each.get(tags.EXEC_TYPE) == "4"]
    if not endings or not endings[0].why.startswith(codes.ATR):
        how = endings[0].why if endings else "no cancel was sent"
        raise NotReachedError(f"The order did not end in an ATR cancel ({how}).")
    asked, filled = (parse_count(endings[0].get(tag)) for tag in (tags.ORDER_QTY, tags.CUM_QTY))
    mistakes = {
        0: "The cancel, which answers no request, was ignored.",
        asked: "The fills at the away markets were not counted.",
        filled: "That is the quantity filled.",
    }
    return await order.follow_up(follow_up, asked - filled, mistakes)
