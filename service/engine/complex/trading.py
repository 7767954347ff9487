"""What a complex order does when it arrives, and how its trades are carried out."""

from service.engine.complex.crossing import Trade
from service.engine.complex.plan import Plan
from service.engine.events import ComplexFilled, LegFill
from service.engine.matching import matching, reserve
from service.engine.model import codes, states
from service.engine.model.prices import UNLIMITED, dollars
from service.engine.protections import price_levels
from service.engine.state.exchange import Exchange
from service.engine.state.strategy import ComplexOrder, Strategy


def state_of(exchange: Exchange, strategy: Strategy) -> str:
    """It is open once all its legs are, and the orders that waited for that have entered."""
    for series in strategy.series:
        if not exchange.can_trade(series):
            return exchange.state_of(series)
    return states.OPENING if strategy.waiting else states.OPEN


def enter(exchange: Exchange, order: ComplexOrder) -> None:
    if state_of(exchange, order.strategy) == states.OPEN:
        work(exchange, order)
    else:
        exchange.stamp(order)
        exchange.queue_for_opening(order)


def work(exchange: Exchange, order: ComplexOrder, keeps_limit: bool = False) -> None:
    """It never flashes and is never routed."""
    if order.terms.price is None and not keeps_limit:
        limit_market_order(exchange, order)
    within = _limit_words(exchange, order)
    intended = Plan(order, price_levels.fresh_levels(exchange, order.strategy))
    intended.make()
    time_in_force = order.terms.time_in_force
    if intended.left and (order.has(codes.ALL_OR_NONE) or time_in_force == codes.FOK):
        code = codes.AON if order.has(codes.ALL_OR_NONE) else codes.FOK
        exchange.cancel(order, code, f"as our books cannot fill the whole order{within}")
        return
    if order.terms.preferred:
        for leg, series in enumerate(order.strategy.series):
            facing = -order.strategy.leg_side(leg, order.side)
            matching.note_preferred(exchange, order, series, facing)
    carry_out(exchange, order, intended)
    exchange.preferred = []
    if not order.is_open:
        return
    if order.terms.price is None:
        exchange.cancel(order, codes.NO_MARKET, f"as nothing more can fill a market order{within}")
    elif time_in_force == codes.IOC:
        exchange.cancel(order, codes.IOC, "as nothing more can trade at its net price")
    else:
        exchange.rest(order, order.leaves)


def carry_out(exchange: Exchange, order: ComplexOrder, intended: Plan) -> None:
    for trade in intended.trades:
        execute(exchange, trade)
    reserve.refill(exchange)
    if intended.protection:
        exchange.cancel(order, codes.PLP, intended.protection)


def execute(exchange: Exchange, trade: Trade) -> None:
    order, contra = trade.order, trade.contra
    if contra is not None:
        opening = codes.COMPLEX_OPENING if order.strategy.is_opening else ""
        fill(exchange, order, trade, opening or codes.COMPLEX_TAKER, contra.id)
        fill(exchange, contra, trade, opening or codes.COMPLEX_MAKER, order.id)
        return
    fill(exchange, order, trade, codes.LEGGED_IN, 0)
    strategy = order.strategy
    for leg, series in enumerate(strategy.series):
        book = series.book(-strategy.leg_side(leg, order.side))
        leg_size = order.quantity * abs(strategy.weights[leg])
        for price, quantity in trade.takes[leg]:
            level, nbbo = book.levels[-1], series.nbbo()
            for resting, size in matching.allocate(
                exchange, series, level, quantity, leg_size, True, order
            ):
                exchange.take(resting, size)
                exchange.fill(resting, size, price, codes.LEGGED_AGAINST, nbbo, order.id)


def limit_market_order(exchange: Exchange, order: ComplexOrder) -> None:
    """It has no ATR, so this keeps it near its legs' NBBOs."""
    net, amount = order.strategy.national_net(-order.side), exchange.rules.limit_price_amount
    if net is not None and amount:
        order.limit = net + order.side * amount


def _limit_words(exchange: Exchange, order: ComplexOrder) -> str:
    if order.terms.price is not None or abs(order.limit) == UNLIMITED:
        return ""
    amount = exchange.rules.limit_price_amount
    net = order.limit - order.side * amount
    return f" within {dollars(amount)} of the legs' net of {dollars(order.flip * net)}"


def fill(
    exchange: Exchange, order: ComplexOrder, trade: Trade, role: str, contra_id: int, why: str = ""
) -> None:
    fills: list[LegFill] = []
    notional = 0
    for place, written in enumerate(order.terms.legs):
        leg = order.places.index(place)
        state, cum = order.legs[leg], order.filled * written.ratio
        for price, quantity in trade.takes[leg]:
            cum += quantity
            state.notional += price * quantity
            notional += written.side * price * quantity
            fills.append(LegFill(place, quantity, price, cum, state.notional))
    units = trade.units
    order.filled += units
    order.notional += notional
    figures = (units, notional // units, role, order.filled, order.notional)
    event = ComplexFilled(order.id, order.nbbo(), *figures, tuple(fills), contra_id, why)
    exchange.emit(order, event)
    if order.resting:
        exchange.show(order, order.resting - units)
    if order.leaves == 0:
        exchange.close(order)
