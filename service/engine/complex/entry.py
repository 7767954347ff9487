"""Accepting complex orders and quotes. Every check comes before any change."""

from math import gcd
from typing import Final

from service.engine.commands import Leg, NewOrder, Quote
from service.engine.complex import trading
from service.engine.events import Accepted
from service.engine.matching import quote_sides
from service.engine.model import codes, states
from service.engine.model.codes import RefusedError
from service.engine.model.prices import MAX_PRICE, NO_PRICE, UNLIMITED, dollars
from service.engine.protections import checks
from service.engine.protections.instructions import check_instructions
from service.engine.state.exchange import Exchange
from service.engine.state.order import limit_of
from service.engine.state.series import Series
from service.engine.state.strategy import ComplexOrder, Strategy, arrange, name_of, weights_of

MAX_LEGS: Final = 10
MAX_RATIO: Final = 9999
WIDEST_RATIO: Final = 3


def check_order(exchange: Exchange, terms: NewOrder) -> Strategy:
    strategy = checked_strategy(exchange, terms.legs)
    check_trading(exchange, strategy, terms.session, terms.firm)
    check_terms(exchange, strategy, terms)
    check_least_price(terms)
    check_limit_price(exchange, strategy, terms)
    check_sweep(exchange, strategy, terms)
    checks.check_room(exchange, terms.session, 1)
    check_room(exchange, strategy, terms.session)
    return strategy


def receive_quote(exchange: Exchange, quote: Quote) -> None:
    strategy = checked_strategy(exchange, quote.legs)
    if not quote_sides.only_withdraws(quote):
        check_trading(exchange, strategy, quote.session)
    sides = quote_sides.sides_of(exchange, quote)
    for terms in sides:
        check_terms(exchange, strategy, terms)
        check_least_price(terms)
        check_sweep(exchange, strategy, terms)
    if sides:
        quote_sides.check_room(exchange, quote.session, strategy.name, sides)
        check_room(exchange, strategy, quote.session)
    quote_sides.withdraw(exchange, quote.session, strategy.name)
    for terms in sides:
        order = ComplexOrder(terms, strategy)
        accept(exchange, order)
        trading.enter(exchange, order)


def strategy_of(exchange: Exchange, legs: tuple[Leg, ...], series: list[Series]) -> Strategy:
    """`series` are the legs', as written."""
    name = name_of(legs)
    ordered = [series[place] for place in arrange(legs)[0]]
    return exchange.strategies.get(name) or Strategy(name, ordered, weights_of(legs))


def checked_strategy(exchange: Exchange, legs: tuple[Leg, ...]) -> Strategy:
    if not exchange.rules.complex_orders:
        text = f"{exchange.rules.profile} has no complex order book: only the ISE profile has one"
        raise RefusedError(codes.UNSUPPORTED, text)
    problem = _why_not_a_strategy(legs)
    if problem:
        raise RefusedError(codes.STRATEGY, problem)
    return strategy_of(exchange, legs, [exchange.listed(leg.symbol) for leg in legs])


def check_trading(exchange: Exchange, strategy: Strategy, session: str, firm: str = "") -> None:
    for series in strategy.series:
        checks.check_trading(exchange, series, session, firm)


def check_terms(exchange: Exchange, strategy: Strategy, terms: NewOrder) -> None:
    checks.check_quantity(exchange, terms.quantity)
    check_net(terms)
    if terms.instructions & (codes.ISO | codes.SWEEP):
        raise RefusedError(codes.INVALID, "a complex order cannot be an ISO or a Sweep order")
    check_instructions(terms, exchange.controls.date)
    checks.check_state(terms, trading.state_of(exchange, strategy), "the strategy")


def check_net(terms: NewOrder) -> None:
    if terms.price is not None and abs(terms.price) > MAX_PRICE:
        raise RefusedError(codes.INVALID, f"the net price is beyond {dollars(MAX_PRICE)}")


def check_least_price(terms: NewOrder) -> None:
    """No leg trades below a cent, so legs that are all on one side are worth that much each."""
    side = terms.legs[0].side
    if terms.price is None or any(leg.side != side for leg in terms.legs):
        return
    least = sum([leg.ratio for leg in terms.legs])
    if side * terms.price < least:
        bound = f"{'at least' if side == codes.BUY else 'at most'} {dollars(side * least)}"
        text = f"with every leg on one side the net must be {bound}, not {dollars(terms.price)}"
        raise RefusedError(codes.LIMIT_PRICE, text)


def check_sweep(exchange: Exchange, strategy: Strategy, terms: NewOrder) -> None:
    units, flip = terms.quantity, arrange(terms.legs)[1]
    if 0 < exchange.rules.max_counterparties < units * sum([leg.ratio for leg in terms.legs]):
        side = flip * terms.side
        count = strategy.book(-side).orders_up_to(flip * limit_of(terms), units)
        for leg, series in enumerate(strategy.series):
            its_side, contracts = strategy.leg_side(leg, side), units * abs(strategy.weights[leg])
            count += series.book(-its_side).orders_up_to(its_side * UNLIMITED, contracts)
        checks.check_counterparties(exchange, count)


def check_limit_price(exchange: Exchange, strategy: Strategy, terms: NewOrder) -> None:
    flip = arrange(terms.legs)[1]
    best = strategy.local_best(-flip * terms.side)
    is_open = trading.state_of(exchange, strategy) == states.OPEN
    if terms.price is not None and best is not None and is_open:
        checks.check_limit_price(exchange, terms.side, terms.price, flip * best)


def check_room(exchange: Exchange, strategy: Strategy, session: str) -> None:
    if not strategy.open_orders:
        most, used = exchange.rules.max_strategies, len(exchange.strategies)
        held = exchange.holdings_of(session).firm.strategies
        checks.check_share(codes.STRATEGY, "strategies", most, used, held, 1)
        checks.check_room_for_series(exchange, session, strategy.series)


def accept(exchange: Exchange, order: ComplexOrder) -> None:
    checks.check_not_staged(order.has(codes.TO_BE_REFUSED))
    exchange.admit(order)
    exchange.emit(order, Accepted(order.id, order.nbbo(), NO_PRICE, NO_PRICE))


def _why_not_a_strategy(legs: tuple[Leg, ...]) -> str:
    if not 2 <= len(legs) <= MAX_LEGS:
        return f"a strategy has 2 to {MAX_LEGS} legs, not {len(legs)}"
    symbols, ratios = [leg.symbol for leg in legs], [leg.ratio for leg in legs]
    written = ":".join([str(ratio) for ratio in ratios])
    roots = sorted({symbol[:-15] for symbol in symbols})
    if len(roots) > 1:
        return f"the legs must be of one class, not {' and '.join(roots)}"
    for symbol in symbols:
        if symbols.count(symbol) > 1:
            return f"leg {symbol} is repeated"
    if min(ratios) < 1 or max(ratios) > MAX_RATIO:
        return f"each ratio must be from 1 to {MAX_RATIO}, not {written}"
    if gcd(*ratios) > 1:
        return f"the ratios {written} are not in lowest terms"
    if max(ratios) > WIDEST_RATIO * min(ratios):
        return f"the ratios {written} are wider than {WIDEST_RATIO}:1"
    return ""
