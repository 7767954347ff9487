"""12.1 to 12.8: a series' opening auction."""

from dataclasses import dataclass

from service.engine import events as e
from tests.simulation.auditor import members, opening_price, ranges, reserve, trades
from tests.simulation.auditor.ledger import BUY, ISO, SELL, tightest, within
from tests.simulation.auditor.opening_price import interest, limit_of

IMBALANCES = 3
RETRY_US = 250_000


@dataclass
class Opening:
    waited: bool  # for `opening.wait_ms`
    imbalances: int = 0
    pausing: bool = False  # after an imbalance


def _orders(ledger, symbol):
    here = (order for order in ledger.orders.values() if order.symbol == symbol and not order.legs)
    return sorted((o for o in here if o.resting or o.waits == "opening"), key=lambda o: o.time)


def begin(ledger, series):
    for symbol in series:
        ledger.unopened.pop(symbol, None)
        if _orders(ledger, symbol):
            _await_start(ledger, symbol)


def _await_start(ledger, symbol):
    wait_us = ledger.rules.opening_wait_ms * 1000
    opening = ledger.unopened[symbol] = Opening(waited=not wait_us)
    ledger.at(ledger.now_us + wait_us, lambda: setattr(opening, "waited", True))


def _ground_to_start(ledger, symbol):
    bid, offer = ledger.away_best(symbol, BUY), ledger.away_best(symbol, SELL)
    if (bid or offer) and not (bid and offer and bid > offer):
        return "an away quote"
    makers = [order.terms.session for order in _orders(ledger, symbol) if order.is_quote]
    if len(set(makers)) < len(makers):
        return "a maker's quote"
    return "the end of its wait" if ledger.unopened[symbol].waited else None


def due(ledger):
    return [
        symbol
        for symbol, opening in ledger.unopened.items()
        if ledger.is_live(symbol)
        and not (ledger.paused or opening.pausing)
        and (opening.imbalances or _ground_to_start(ledger, symbol))
    ]


def work(ledger):
    event = ledger.tape.peek()
    if type(event) not in (e.Opened, e.Imbalance) or event.symbol not in due(ledger):
        return False
    symbol, opening = event.symbol, ledger.unopened[event.symbol]
    if not opening.imbalances:
        ledger.saw(f"opening started by {_ground_to_start(ledger, symbol)}")
    orders = _orders(ledger, symbol)
    low, high = (opening_price.range_end(ledger, symbol, orders, side) for side in (BUY, SELL))
    best = opening_price.best_price(ledger, symbol, orders, low, high)
    price = best and tightest(BUY, tightest(SELL, best, low), high)
    holds_a_price = not (low and high and low > high)
    if best and not holds_a_price:
        ledger.saw("opening range holds no price")
        # No price is nearest to an empty range, so the engine may name either end, or the best.
        price = event.price if event.price in (best, low, high) else low
    if best and (price != best or not holds_a_price) and opening.imbalances < IMBALANCES:
        _publish_imbalance(ledger, symbol, orders, price)
        return True
    paired = min(interest(orders, price)) if price and holds_a_price else 0
    ledger.saw("opened with a trade" if paired else "opened with no trade")
    ledger.saw("opened at the end of its range", paired and price != best)
    terms = {
        "price": price if paired else 0,
        "quantity": paired,
        "low": low or 0,
        "high": high or 0,
    }
    terms |= {"symbol": symbol, "imbalances": opening.imbalances, "nbbo": ledger.nbbo(symbol)}
    ledger.tape.take("12.5 and 12.6", e.Opened, 0, **terms)
    del ledger.unopened[symbol]
    traded = _trade(ledger, symbol, orders, price, paired) if paired else ()
    balances = [order for order in orders if order.size]
    _place_balances(ledger, balances, price if holds_a_price else None, traded)
    return True


def _publish_imbalance(ledger, symbol, orders, price):
    opening, (buys, sells) = ledger.unopened[symbol], interest(orders, price)
    opening.imbalances, opening.pausing = opening.imbalances + 1, True
    terms = {"symbol": symbol, "price": price, "quantity": min(buys, sells)}
    terms |= {"side": (buys > sells) - (buys < sells) or {BUY, SELL}, "surplus": abs(buys - sells)}
    nbbo = ledger.nbbo(symbol)
    ledger.tape.take("12.6", e.Imbalance, 0, nbbo=nbbo, number=opening.imbalances, **terms)
    ledger.saw(f"imbalance {opening.imbalances}")
    ledger.at(ledger.now_us + RETRY_US, lambda: setattr(opening, "pausing", False))


def _shares(ledger, symbol, orders, side, paired):
    """12.7."""
    shares, away = [], ledger.away_best(symbol, side)
    for limit in sorted({limit_of(o) for o in orders if o.side == side}, reverse=side == BUY):
        if left := paired - sum(share for _, share in shares):
            level = [o for o in orders if o.side == side and limit_of(o) == limit]
            shares += trades.allocate(ledger, level, left, paired, away)
    return shares


def _trade(ledger, symbol, orders, price, paired):
    buys, sells = (_shares(ledger, symbol, orders, side, paired) for side in (BUY, SELL))
    traded, nbbo = [order for order, _ in buys + sells], ledger.nbbo(symbol)
    while buys:
        quantity, pair = min(buys[0][1], sells[0][1]), (buys[0][0], sells[0][0])
        for shares, contra in zip((buys, sells), reversed(pair), strict=True):
            order, share = shares.pop(0)
            terms = {"role": "opening", "contra_id": contra.id, "market": ""}
            ledger.fill("12.7", order, quantity, price, nbbo, **terms)
            ledger.use(order, quantity)
            if share > quantity:
                shares.insert(0, (order, share - quantity))
    return traded


def _is_marketable(ledger, order, balances, price):
    if order.terms.price is None or ledger.locked_by(order):
        return True
    limits = (o.terms.price for o in balances if o.side != order.side and o.terms.price)
    locks = any(within(order.side, limit, order.terms.price) for limit in limits)
    return locks and (price is None or within(order.side, price, order.terms.price))


def _place_balances(ledger, balances, price, traded):
    """12.3 and 12.8."""
    ending = [order for order in balances if order.terms.time_in_force == "OPG"]
    balances = [order for order in balances if order not in ending]
    marketable = [order for order in balances if _is_marketable(ledger, order, balances, price)]
    locked = [o for o in marketable if o.children or (o.has(ISO) and ledger.locked_by(o))]
    again = [order for order in marketable if order not in locked]
    for order in marketable:
        order.loose += order.resting
        ledger.lift(order, order.resting)
    joining = [order for order in balances if order.waits and order not in marketable]
    for order in joining:
        ledger.place(order)
    for order in joining:
        ledger.expect("12.8", e.Rested, order, quantity=order.resting, price=order.terms.price)
    reserve.refill(ledger, (order for order in traded if order not in marketable + ending))
    for order in ending:
        members.withdraw(ledger, "12.3", order, {"OPENING_END"})
    for order in locked:
        ledger.saw("cancelled at an opening")
        members.withdraw(ledger, "12.8", order, {"LOCKED"})
    for order in again:
        ledger.saw("marketable after an opening")
        ranges.release(ledger, "12.8", order, "opening")
    for order in again:
        members.arrive(ledger, order)
