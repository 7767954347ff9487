"""What members ask for: orders (section 4), cancels, replaces (7.6, 7.7) and quotes (8)."""

from msgspec.structs import replace

from service.engine import events as e
from service.engine.commands import NewOrder
from tests.simulation.auditor import (
    add_liquidity,
    auction_entry,
    auctions,
    complex_orders,
    entry,
    flash,
    ranges,
    stops,
    trades,
    walk,
)
from tests.simulation.auditor.ledger import (
    ADD_LIQUIDITY,
    ALL_OR_NONE,
    BUY,
    DO_NOT_ROUTE,
    ISO,
    MARKET_MAKER,
    QUOTE,
    SELL,
    SKIP_FLASH,
    SWEEP,
    TO_BE_REFUSED,
    Order,
    class_of,
)
from tests.simulation.auditor.tape import require


def _reject(ledger, command, name, codes):
    terms = {"session": command.session, "cl_ord_id": name, "code": codes}
    event = ledger.tape.take("1 and 9", e.Rejected, command.order_id, **terms)
    ledger.saw(f"refused {event.code}")


def _staged(terms):
    """14.3."""
    return {"SIMULATED"} if terms.instructions & TO_BE_REFUSED else set()


def _accept(ledger, terms):
    order = ledger.orders[terms.order_id] = ledger.ever[terms.order_id] = Order(terms)
    _receive(ledger, order, is_stop=bool(terms.stop_price))
    ledger.expect("3.1", e.Accepted, order, **ranges.fields(order))
    ledger.risk.count_order(order)
    return order


def _receive(ledger, order, is_stop):
    order.waits = "stop" if is_stop else ""
    if not is_stop and entry.must_wait(ledger, order.terms):
        order.waits = "opening"
    ranges.set_on_receipt(ledger, order)


def on_order(ledger, terms):
    if codes := auction_entry.of_order(ledger, terms) or _staged(terms):
        _reject(ledger, terms, terms.cl_ord_id, codes)
    elif terms.auction_id in ledger.called:
        auctions.respond(ledger, _accept(ledger, terms))
    elif terms.auction_id:
        flash.respond(ledger, _accept(ledger, terms))
    else:
        _enter(ledger, _accept(ledger, terms))


def on_cross(ledger, command):
    sides = (command.agency, command.contra)
    if codes := auction_entry.of_cross(ledger, *sides):
        for terms in sides:
            _reject(ledger, terms, terms.cl_ord_id, codes)
    else:
        auctions.cross(ledger, *(_accept(ledger, terms) for terms in sides))


def _enter(ledger, order):
    """From a member, and not from an opening."""
    if order.terms.auction and not order.waits:
        auctions.start(ledger, order)
    else:
        arrive(ledger, order)


def arrive(ledger, order):
    if order.waits == "stop":
        stops.hold(ledger, order)
    elif order.waits:
        ledger.saw("waited for an opening")
        ledger.queue("12.2", order, "opening")
    elif order.has(ADD_LIQUIDITY):
        add_liquidity.arrive(ledger, order)
    else:
        trades.note_preference(ledger, order)
        (complex_orders.arrive if order.legs else _work)(ledger, order)


def _work(ledger, order):
    if order.whole_or_nothing:
        if trades.available(ledger, order) >= order.loose:
            limit = ranges.limit_from(
                ledger, order, ledger.national_best(order.symbol, -order.side)
            )
            ledger.saw(
                "All-or-None beyond a range", trades.available(ledger, order, limit) < order.loose
            )
            flash.trade_here(ledger, order)
        else:
            ledger.cancel("4.2", order, "AON" if order.has(ALL_OR_NONE) else "FOK")
        return
    flash.trade_here(ledger, order)
    if not order.loose:
        return
    if order.has(ISO) or not trades.away_within_reach(ledger, order):
        trades.finish(ledger, order)
    elif order.has(QUOTE):
        ledger.cancel("8.3", order, "LOCKED")
    elif order.has(SWEEP):
        ledger.saw("Sweep routed")
        walk.route(ledger, order, flash.trade_here)
    elif order.terms.time_in_force == "IOC":
        ledger.cancel("4.5", order, "IOC")
    elif not order.has(SKIP_FLASH):
        flash.start(ledger, order)
    elif order.has(DO_NOT_ROUTE):
        ledger.cancel("4.7", order, "DNR")
    else:
        ledger.saw("opt-out routed")
        walk.route(ledger, order, flash.trade_here)


def on_quote(ledger, quote):
    sides = [
        NewOrder(
            *(quote.order_id + (side == SELL), quote.session, quote.quote_id, quote.symbol),
            *(side, size, price, "DAY", MARKET_MAKER, QUOTE),
            legs=quote.legs,
        )
        for side, size, price in (
            (BUY, quote.bid_size, quote.bid),
            (SELL, quote.offer_size, quote.offer),
        )
        if size
    ]
    if codes := entry.of_quote(ledger, quote, sides):
        _reject(ledger, quote, quote.quote_id, codes)
        return

    book = frozenset((leg.symbol, leg.side, leg.ratio) for leg in quote.legs)

    def superseded(order):
        same = order.terms.session == quote.session and order.symbol == quote.symbol
        return (
            same and order.has(QUOTE) and book in (order.book, order.contra_book) and {"REPLACED"}
        )

    withdraw_all(ledger, "8.2", superseded)
    for terms in sides:
        arrive(ledger, _accept(ledger, terms))


def withdraw(ledger, rule, order, codes, request_id=""):
    if order.children:
        ledger.expect("6.8", e.CancelPending, order, request_id=request_id, routed=order.out)
        order.cancel_codes, order.request_id = codes, request_id
        order.held += order.resting
        ledger.lift(order, order.resting)
        return
    auction = order.auction
    if auction and order in auction.responses:
        auction.responses.remove(order)
        auctions.publish_best(ledger, auction)
        ledger.cancel(rule, order, codes, request_id)
    elif auction and auction.contra:
        ledger.saw("both sides of a cross withdrawn")
        auctions.withdraw(ledger, auction)
        if ledger.tape.next_is(e.Cancelled, auction.contra.id):  # either may be told first
            ledger.cancel("15.5", auction.contra, codes)
        ledger.cancel(rule, auction.order, codes, request_id)
        if auction.contra.loose:
            ledger.cancel("15.5", auction.contra, codes)
    else:
        if auction:
            (flash if auction.kind == "flash" else auctions).withdraw(ledger, auction)
        ledger.cancel(rule, order, codes, request_id)


def _next_to_end(ledger):
    """An exposure publishes its new best response before the old one is cancelled."""
    event = ledger.tape.peek(ahead=ledger.tape.next_is(e.BestResponse))
    return event and event.order_id


def withdraw_all(ledger, rule, codes_for):
    """Every order that has a reason to end must end, in any sequence, and no other."""
    due = {o.id: codes for o in ledger.orders.values() if (codes := codes_for(o))}
    due = {name: codes for name, codes in due.items() if not ledger.orders[name].cancel_codes}
    for auction in ledger.called.values():
        if auction.contra and auction.contra.id in due:  # 15.5: it takes the agency side with it
            due[auction.order.id] = due.get(auction.order.id, set()) | due[auction.contra.id]
    while (name := _next_to_end(ledger)) in due:
        withdraw(ledger, rule, ledger.orders[name], due.pop(name))
    missed = {name: codes for name, codes in due.items() if name in ledger.orders}
    require(not missed, f"rule {rule} should have ended these orders: {missed}")


def _refuse(ledger, order_id, request_id, is_replace, codes):
    terms = {"request_id": request_id, "is_replace": is_replace, "code": codes}
    if order_id in ledger.orders:
        event = ledger.expect("6.8 and 7.7", e.RequestRefused, ledger.orders[order_id], **terms)
    else:
        event = ledger.tape.take("7.7", e.RequestRefused, order_id, **terms)
    ledger.saw(f"request refused {event.code}")


def _is_in_a_pim(order):
    return order.auction and order.auction.kind == "pim"


def on_cancel(ledger, command):
    order = ledger.orders.get(command.order_id)
    if order is None:
        _refuse(ledger, command.order_id, command.request_id, False, {"TOO_LATE", "UNKNOWN_ORDER"})
    elif order.cancel_codes:
        _refuse(ledger, order.id, command.request_id, False, {"PENDING"})
    elif _is_in_a_pim(order) or (order.auction and order is order.auction.contra):
        ledger.saw("cancel refused in an auction")
        _refuse(ledger, order.id, command.request_id, False, {"NOT_ALLOWED"})
    elif getattr(command, "to_be_refused", False):  # earlier releases had no such field
        _refuse(ledger, order.id, command.request_id, False, {"SIMULATED"})
    else:
        withdraw(ledger, "6.8", order, {"USER"}, command.request_id)


def on_cancel_many(ledger, command):
    def chosen(order):
        series = {leg.symbol for leg in order.terms.legs}
        return (
            command.session in ("", order.terms.session)
            and command.symbol in ("", order.symbol, class_of(order.symbol), *series)
            and command.side in (0, order.side)
            and (command.quotes if order.has(QUOTE) else command.orders)
            and not (command.code == "USER" and _is_in_a_pim(order))
            and {command.code}
        )

    withdraw_all(ledger, "for a mass cancel", chosen)


def _keeps_priority(order, new):
    return (
        new.price == order.asked
        and not (order.auction and order.auction.kind == "exposure")
        and new.reserve == order.terms.reserve
        and (order.waits != "stop" or new.stop_price == order.terms.stop_price)
        and new.quantity <= order.terms.quantity
        and (order.waits == "stop" or new.time_in_force not in ("IOC", "FOK"))
    )


def _grounds_to_refuse_replace(ledger, order, new):
    if order is None:
        return {"TOO_LATE", "UNKNOWN_ORDER"}
    # A stop that has been triggered is an ordinary order.
    codes = auction_entry.of_order(
        ledger, new if order.waits == "stop" else replace(new, stop_price=0)
    )
    codes |= entry.of_order_type(new)
    if not (
        new.stop_price if order.waits == "stop" else new.stop_price in (0, order.terms.stop_price)
    ):
        codes |= {"TOO_LATE", *entry.BAD_TERMS}
    if order.children:
        codes |= {"CHILDREN_OUT", "PENDING"} if order.cancel_codes else {"CHILDREN_OUT"}
    if new.quantity <= order.filled + order.busted or _keeps_priority(order, new):
        codes -= {"LIMIT_PRICE", "SPREAD"}  # these guard an order's entry, and it makes none
    old = order.terms
    before, after = (
        (t.side, t.symbol, t.legs, t.capacity, t.instructions & (ALL_OR_NONE | ADD_LIQUIDITY))
        for t in (old, new)
    )
    fixed = old.auction_id or (old.instructions | new.instructions) & SWEEP
    fixed = fixed or any(t.auction and t.auction.kind != "exposure" for t in (old, new))
    return codes | (entry.BAD_TERMS if before != after or fixed else set())


def on_replace(ledger, command):
    new = command.terms
    order = ledger.orders.get(new.order_id)
    if codes := _grounds_to_refuse_replace(ledger, order, new) or _staged(new):
        _refuse(ledger, new.order_id, new.cl_ord_id, True, codes)
        return
    if new.quantity <= order.filled + order.busted:
        ledger.saw("replaced to the filled quantity")
        withdraw(ledger, "7.7", order, {"REPLACED"}, new.cl_ord_id)
        return
    old = order.terms
    keeps = _keeps_priority(order, new)
    ledger.saw("replace kept priority" if keeps else "replace lost priority")
    stays = keeps and not (order.auction and new.instructions & (ISO | SKIP_FLASH))
    left = new.quantity - order.filled - order.busted
    if order.auction and order.legs:
        ledger.saw("replaced in an exposure")
        auctions.withdraw(ledger, order.auction)
    elif order.auction and stays:
        ledger.saw("cut down in a Flash")
        order.loose = order.auction.size = left
    elif order.auction:
        ledger.saw("replaced in a Flash")
        flash.withdraw(ledger, order.auction)
    if order.resting:
        ledger.lift(order, order.resting - left if stays else order.resting)
    order.terms, order.asked = replace(new, price=old.price) if keeps else new, new.price
    if order.waits:
        ledger.saw("replaced while waiting")
        order.hidden = max(0, order.hidden - (order.loose - left))
    if order.waits or not stays:
        order.loose = left
    if not keeps:
        _receive(ledger, order, is_stop=order.waits == "stop")
    terms = {"previous_id": old.cl_ord_id, "quantity": new.quantity, "price": new.price}
    terms |= {"cum_quantity": order.filled, "cum_notional": order.notional}
    ledger.expect("7.6", e.Replaced, order, kept_priority=keeps, **terms, **ranges.fields(order))
    if not stays:
        (arrive if keeps else _enter)(ledger, order)
