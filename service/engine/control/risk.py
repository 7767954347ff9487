"""Market-wide risk protection: a firm that enters or trades too much too fast is blocked."""

from typing import Final

from service.engine.commands import SetRiskLimits
from service.engine.events import Accepted, AnyEvent, ComplexFilled, Filled, LimitPassed
from service.engine.model import codes
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order
from service.engine.state.rates import Rate, Rates, group_of
from service.engine.trading.mass_cancels import pull_killed

_WORDS: Final = {
    codes.ORDERS: "entered more than {} single-leg orders",
    codes.COMPLEX_ORDERS: "entered more than {} complex orders",
    codes.CONTRACTS: "traded more than {} contracts in single-leg orders",
    codes.COMPLEX_CONTRACTS: "traded more than {} contracts in complex orders",
}


def count(exchange: Exchange) -> None:
    """Takes in this command's events so far. What passes a limit has already happened."""
    events, now_us = exchange.events, exchange.timers.stopped_at_us or exchange.now_us
    while exchange.events_counted < len(events):
        event = events[exchange.events_counted]
        exchange.events_counted += 1
        order = exchange.touched.get(event.order_id)
        if order is None or order.has(codes.QUOTE):
            continue
        firm = exchange.firm_behind(order.terms)
        rates = exchange.rates.get(firm)
        if rates is None or firm in exchange.controls.killed:
            continue
        kind, size = _measure(exchange, order, event)
        rate = rates.by_kind.get(kind)
        if rate is not None and (rate.limit.cancels or firm not in exchange.controls.blocked):
            rate.add(now_us, size)
            if rate.total > rate.limit.most:
                _trip(exchange, order, rates, rate)


def set_limits(exchange: Exchange, command: SetRiskLimits) -> None:
    """They are its whole group's. The counts start afresh."""
    firms = group_of(exchange.controls, command.firm)
    exchange.controls.risk_limits[firms[0]] = command.limits
    rates = Rates(firms, command.limits)
    for firm in firms:
        exchange.rates.pop(firm, None)
        if command.limits:
            exchange.rates[firm] = rates


def lift(exchange: Exchange, firm: str) -> None:
    was_blocked = exchange.controls.blocked.pop(firm, None) is not None
    if was_blocked and firm in exchange.rates:
        exchange.rates[firm].start_afresh()


def _measure(exchange: Exchange, order: Order, event: AnyEvent) -> tuple[str, int]:
    if type(event) is Accepted and exchange.controls.counts_orders:
        return codes.COMPLEX_ORDERS if order.terms.legs else codes.ORDERS, 1
    if type(event) is Filled:
        return codes.CONTRACTS, event.quantity
    if type(event) is ComplexFilled:
        return codes.COMPLEX_CONTRACTS, sum([leg.quantity for leg in event.legs])
    return "", 0


def _trip(exchange: Exchange, order: Order, rates: Rates, rate: Rate) -> None:
    limit, controls = rate.limit, exchange.controls
    who = " and ".join(rates.firms)
    text = f"{who} {_WORDS[limit.kind].format(limit.most)} in {limit.interval_ms} ms"
    exchange.emit(order, LimitPassed(order.id, order.nbbo(), limit.kind, text, limit.cancels))
    exchange.controls_changed = True
    for firm in rates.firms:
        controls.blocked[firm] = text
        if limit.cancels:
            controls.killed.add(firm)
            exchange.begin(pull_killed(exchange, firm))
