"""Away quotes, the operator, the calendar and restarts."""

from service.engine import events as e
from tests.simulation.auditor import locks, opening, reopening, walk
from tests.simulation.auditor.ledger import (
    ADD_LIQUIDITY,
    BUY,
    CANCEL_ON_RESTART,
    QUOTE,
    SELL,
    Shown,
    expiry_of,
)
from tests.simulation.auditor.members import withdraw_all


def _switch(names, name, on):
    (names.add if on else names.discard)(name)


def on_away_quote(ledger, quote):
    if expiry_of(quote.symbol) < ledger.date:
        return
    for side, price, size in (
        (BUY, quote.bid, quote.bid_size),
        (SELL, quote.offer, quote.offer_size),
    ):
        if size >= 0:
            ledger.shown[quote.symbol, side][quote.market] = Shown(price, size if price else 0)
            locks.quote_changed(ledger, quote.symbol, side, quote.market)


def on_market_status(ledger, status):
    _switch(ledger.feeds, status.market, status.quotes_up)
    _switch(ledger.order_links, status.market, status.orders_up)
    if not status.quotes_up:
        ledger.saw("market dropped")
        for shown in ledger.shown.values():
            shown.pop(status.market, None)
    ledger.recount_markets()


def on_exclude(ledger, command):
    ledger.saw("market excluded", command.excluded)
    _switch(ledger.excluded, command.market, command.excluded)
    ledger.recount_markets()


def _is_exposed(order):
    return order.auction is not None and order.auction.order is order


def _stopped(ledger):
    series = reopening.series_in_use(ledger) | ledger.unopened.keys()
    return {symbol for symbol in series if not ledger.is_live(symbol)}


def _trading_changed(ledger, were_stopped):
    def reasons(order):
        if order.has(ADD_LIQUIDITY) and not ledger.trades(order.symbol):
            ledger.saw("add-liquidity order stopped with its series")
            return {"ADD_LIQUIDITY"}
        return _is_exposed(order) and not all(map(ledger.trades, order.series)) and {"OPERATOR"}

    withdraw_all(ledger, "5.9 and 13.7", reasons)
    reopening.reopen(ledger, were_stopped - _stopped(ledger))


def on_halt(ledger, command):
    stopped = _stopped(ledger)
    _switch(ledger.halted, command.symbol, command.halted)
    _trading_changed(ledger, stopped)


def on_set_open(ledger, command):
    stopped = _stopped(ledger)
    ledger.is_open, ledger.off_hours = command.is_open, command.off_hours
    _trading_changed(ledger, stopped)


def on_kill(ledger, command):
    _switch(ledger.killed, command.firm, command.killed)
    if not command.killed:
        ledger.risk.lift(command.firm)
    _cancel_firms(ledger, "9.5", ledger.killed)


def on_set_risk_limits(ledger, command):
    ledger.risk.set_limits(command.firm, command.limits)


def on_count_orders(ledger, command):
    ledger.risk.counts_orders = command.counts


def enforce_risk_limits(ledger):
    announced = bool(ledger.risk.unannounced)
    while ledger.risk.unannounced:
        order, firms, cancels = ledger.risk.unannounced.pop(0)
        ledger.expect("9.10", e.LimitPassed, order, cancels=cancels)
        if cancels:
            _cancel_firms(ledger, "9.10", firms)
    return announced


def _cancel_firms(ledger, rule, firms):
    withdraw_all(ledger, rule, lambda order: ledger.firm(order.terms) in firms and {"OPERATOR"})


def on_pause_legging(ledger, command):
    ledger.paused = command.paused


def on_set_atr(ledger, command):
    ledger.bands[command.category] = command.bands


def on_set_price_levels(ledger, command):
    ledger.price_levels[command.symbol] = command.levels


def _expired(ledger, order, day_ended):
    terms = order.terms
    series = [leg.symbol for leg in terms.legs] or [order.symbol]
    if min(map(expiry_of, series)) < ledger.date:
        ledger.saw("series expired", terms.time_in_force == "GTC")
        return True
    if day_ended and order.auction:
        return True
    if terms.time_in_force == "GTD":
        ledger.saw("GTD expired", terms.expire_date < ledger.date)
        return terms.expire_date < ledger.date
    return day_ended and terms.time_in_force != "GTC"


def on_end_day(ledger, command):
    ledger.date = command.next_date
    withdraw_all(ledger, "4.12", lambda o: _expired(ledger, o, True) and {"EXPIRED"})
    reopening.reopen(ledger, reopening.series_in_use(ledger))


def on_set_date(ledger, command):
    ledger.date = command.date
    withdraw_all(ledger, "4.12", lambda o: _expired(ledger, o, False) and {"EXPIRED"})


def on_start(ledger, command):
    old, rules = ledger.rules, command.rules
    ledger.saw("restart under changed rules", old not in (None, rules))
    ledger.saw("restart with children out", bool(ledger.children))
    ledger.saw("restart in a Flash", bool(ledger.auctions))
    before, after = ledger.classes, {each.symbol: each for each in rules.classes}
    # What the operator set stands, unless the new rules change that same setting.
    ledger.bands = {k: v for k, v in ledger.bands.items() if old.atr[k] == rules.atr[k]}
    ledger.price_levels = {
        name: levels
        for name, levels in ledger.price_levels.items()
        if before[name].price_levels == after[name].price_levels
    }
    ledger.risk.restart(rules)
    is_new_day = command.date > ledger.date
    ledger.rules, ledger.classes, ledger.date = rules, after, command.date
    ledger.paused = False
    ledger.feeds.clear()
    ledger.order_links.clear()
    ledger.waiting.clear()
    ledger.patient.clear()
    ledger.shown.clear()
    ledger.timers.clear()
    ledger.last_sale.clear()
    ledger.recount_markets()

    def reasons(order):
        codes = set()
        if order.auction or (command.restarted and order.has(CANCEL_ON_RESTART)):
            codes.add("RESTART")
        if order.has(QUOTE) or order.terms.session in command.cancel_on_disconnect:
            codes.add("DISCONNECT")
        if _expired(ledger, order, False):
            codes.add("EXPIRED")
        return codes

    withdraw_all(ledger, "5.9 and 8.4", reasons)
    reopening.forget_empty(ledger)
    opening.begin(ledger, list(ledger.unopened))
    begin = reopening.reopen if is_new_day else reopening.await_quotes
    begin(ledger, reopening.series_in_use(ledger))
    # They all fall due together, and no rule says in what sequence.
    for child in sorted(ledger.children.values(), key=lambda child: child.order.id):
        walk.await_answer(ledger, child)
