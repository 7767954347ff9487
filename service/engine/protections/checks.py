"""What an order must satisfy to be accepted. Each check raises RefusedError or changes nothing."""

from service.engine.commands import NewOrder
from service.engine.model import codes, states
from service.engine.model.codes import RefusedError
from service.engine.model.prices import MAX_PRICE, MAX_QUANTITY, NO_PRICE, dollars, increment
from service.engine.protections.instructions import check_instructions, is_special
from service.engine.protections.reserve import has_room
from service.engine.state.exchange import Exchange
from service.engine.state.order import limit_of
from service.engine.state.series import Series


def check_order(exchange: Exchange, series: Series, terms: NewOrder) -> None:
    check_terms(exchange, series, terms)
    if not terms.stop_price:
        check_price_protections(exchange, series, terms)
    check_room(exchange, terms.session, 1)
    if not series.is_watched:
        check_room_for_series(exchange, terms.session, [series])


def check_room(exchange: Exchange, session: str, orders: int) -> None:
    most, used = exchange.rules.max_open_orders, len(exchange.orders)
    if orders > 0 and 2 * (used + orders) > most:  # far from the limit, whose it is cannot matter
        held = exchange.holdings_of(session).firm.orders
        check_share(codes.SIZE, "open orders", most, used, held, orders)


def check_room_for_series(exchange: Exchange, session: str, series: list[Series]) -> None:
    new = len([each for each in series if each.symbol not in exchange.series])
    if new:
        most, used = exchange.rules.max_series, len(exchange.series) + exchange.unwatched
        held = exchange.holdings_of(session).firm.series
        check_share(codes.UNKNOWN_SERIES, "series", most, used, held, new)


def check_share(code: str, what: str, most: int, used: int, held: int, wanted: int) -> None:
    if used + wanted > most:
        raise RefusedError(code, f"the exchange's limit of {most} {what} is reached")
    if not has_room(most, used, held, wanted):
        text = f"the last of the exchange's {most} {what} are kept for firms that hold few"
        raise RefusedError(code, text)


def check_terms(exchange: Exchange, series: Series, terms: NewOrder) -> None:
    check_trading(exchange, series, terms.session, terms.firm)
    check_quantity(exchange, terms.quantity)
    if terms.price is not None:
        check_price(series, terms.price, in_cents=_responds_in_cents(exchange, terms))
    if is_special(terms):
        if terms.stop_price:
            check_price(series, terms.stop_price, "stop price")
        check_instructions(terms, exchange.controls.date)
        check_state(terms, exchange.state_of(series), series.symbol)


def _responds_in_cents(exchange: Exchange, terms: NewOrder) -> bool:
    """Only a Flash keeps to the increment. One that is too late is told that instead."""
    if not terms.auction_id:
        return False
    auction = exchange.auctions.get(terms.auction_id)
    return auction is None or auction.kind != codes.FLASH


def check_trading(exchange: Exchange, series: Series, session: str, firm: str = "") -> None:
    controls = exchange.controls
    if not exchange.can_trade(series) and not exchange.takes_orders(series):
        if exchange.state_of(series) == states.HALTED:
            raise RefusedError(codes.HALTED, f"trading in {series.symbol} is halted")
        raise RefusedError(codes.CLOSED, "the market is closed")
    if controls.killed or controls.blocked:
        firm = firm or exchange.firm_of(session)
        if firm in controls.killed or firm in controls.blocked:
            why = f", as {controls.blocked[firm]}" if firm in controls.blocked else ""
            raise RefusedError(codes.KILLED, f"the kill switch is on for firm {firm}{why}")


def check_state(terms: NewOrder, state: str, name: str) -> None:
    """Some orders need continuous trading, and one kind needs an opening still to come."""
    if state == states.OPEN:
        if terms.time_in_force == codes.OPG:
            text = f"an opening-only order needs an opening to come, and {name} is trading"
            raise RefusedError(codes.TOO_LATE, text)
    elif terms.time_in_force in (codes.IOC, codes.FOK) or terms.instructions & codes.ADD_LIQUIDITY:
        kind = "add-liquidity" if terms.time_in_force == codes.DAY else terms.time_in_force
        check_continuous(f"an order that is {kind}", state, name)


def check_continuous(what: str, state: str, name: str) -> None:
    if state != states.OPEN:
        code = codes.HALTED if state == states.HALTED else codes.CLOSED
        raise RefusedError(code, f"{what} needs continuous trading, and {name} is {state}")


def check_quantity(exchange: Exchange, quantity: int) -> None:
    largest = exchange.rules.max_quantity or MAX_QUANTITY
    if not 1 <= quantity <= largest:
        raise RefusedError(codes.SIZE, f"quantity {quantity} is not from 1 to {largest}")


def check_price(series: Series, price: int, name: str = "price", in_cents: bool = False) -> None:
    if not 0 < price <= MAX_PRICE:
        text = f"{name} {dollars(price)} is not from 0.01 to {dollars(MAX_PRICE)}"
        raise RefusedError(codes.INVALID, text)
    step = increment(series.category, price)
    if price % step and not in_cents:
        text = f"{name} {dollars(price)} is not a multiple of the increment, {dollars(step)}"
        raise RefusedError(codes.INCREMENT, text)


def check_price_protections(exchange: Exchange, series: Series, terms: NewOrder) -> None:
    if not exchange.can_trade(series):
        return  # the opening range protects it
    check_sweep(exchange, series, terms)
    price = terms.price
    if price is None:
        _check_spread(exchange, series)
        return
    best = series.local_best(-terms.side)
    if best != NO_PRICE:
        check_limit_price(exchange, terms.side, price, best)


def check_sweep(exchange: Exchange, series: Series, terms: NewOrder) -> None:
    if 0 < exchange.rules.max_counterparties < terms.quantity:
        book = series.book(-terms.side)
        check_counterparties(exchange, book.orders_up_to(limit_of(terms), terms.quantity))


def check_counterparties(exchange: Exchange, count: int) -> None:
    """One order's trades cannot be done in steps, and must not outlast a replicated lease."""
    most = exchange.rules.max_counterparties
    if count > most:
        text = f"it could trade with more than {most} resting orders at once: send it in parts"
        raise RefusedError(codes.SIZE, text)


def check_limit_price(exchange: Exchange, side: int, price: int, opposite_best: int) -> None:
    through = side * (price - opposite_best)
    if through <= 0:
        return
    amount, basis_points = (
        exchange.rules.limit_price_amount,
        exchange.rules.limit_price_basis_points,
    )
    allowed = max(amount, abs(opposite_best) * basis_points // 10_000)
    if (amount or basis_points) and through > allowed:
        raise RefusedError(
            codes.LIMIT_PRICE,
            f"price {dollars(price)} is more than {dollars(allowed)} through our best"
            f" {'offer' if side == codes.BUY else 'bid'} of {dollars(opposite_best)}",
        )


def _check_spread(exchange: Exchange, series: Series) -> None:
    widest = exchange.rules.market_order_spread
    bid, offer = series.national_best(codes.BUY), series.national_best(codes.SELL)
    if widest and offer != NO_PRICE and offer - bid > widest:
        raise RefusedError(
            codes.SPREAD,
            f"no market orders while the NBBO, {dollars(bid)} to {dollars(offer)},"
            f" is wider than {dollars(widest)}",
        )


def check_not_staged(is_to_be_refused: bool) -> None:
    """The last check, so that a tester's fault never hides a member's own."""
    if is_to_be_refused:
        raise RefusedError(codes.SIMULATED, "a tester asked for this refusal")
