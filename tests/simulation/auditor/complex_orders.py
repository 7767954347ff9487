"""Section 10, as events: complex orders' trades, on arrival and when the market moves."""

from service.engine import events as e
from tests.simulation.auditor import reserve, strategies, trades
from tests.simulation.auditor.ledger import ALL_OR_NONE, QUOTE, within
from tests.simulation.auditor.strategies import Depth, most, priority
from tests.simulation.auditor.tape import require


def _contras(ledger, order):
    return [each for each in ledger.complex.values() if each.book == order.contra_book]


def begin_afresh(ledger):
    """10.12: levels count within one execution."""
    for order in ledger.complex.values():
        order.used = [[] for _ in order.legs]


def arrive(ledger, order):
    order.most = strategies.most_at_the_market(ledger, order)
    work(ledger, order)


def work(ledger, order):
    order.used = [[] for _ in order.legs]
    steps = [step for step in strategies.plan(ledger, order) if step.taker in (None, order)]
    if order.whole_or_nothing and sum(step.units for step in steps) < order.loose:
        ledger.saw("complex order not filled whole", bool(steps))
        ledger.cancel("10.16", order, "AON" if order.has(ALL_OR_NONE) else "FOK")
        return
    ledger.saw("complex book and legs in one order", len({not s.contra for s in steps}) == 2)
    while order.loose and (step := next(strategies.plan(ledger, order), None)):
        ledger.saw("better order freed by an arrival", step.taker not in (None, order))
        _act(ledger, order, step)
    _refill(ledger)
    order.preferred = {}
    if order.loose:
        too_dear = any(most(order) + most(each) < 0 for each in _contras(ledger, order))
        ledger.saw("complex market order held back", order.terms.price is None and too_dear)
        trades.finish(ledger, order)


def _refill(ledger):
    """The engine chooses among the legs."""
    traded, ledger.legged_against = ledger.legged_against, []
    while traded:
        event = ledger.tape.peek()
        symbol = next((o for o in traded if event and o.id == event.order_id), traded[0]).symbol
        first = next(order for order in traded if order.symbol == symbol)
        reserve.refill(ledger, [first])
        traded = [order for order in traded if order is not first]


def _act(ledger, order, step):
    for strategy in ledger.opening_strategies:
        ledger.opening_strategies[strategy] |= order.book not in strategy
    if step.contra:
        _cross(ledger, step.taker, step)
    elif not step.units:
        _protect(ledger, order, "10.13", "PLP: a level too many")
    else:
        _leg_in(ledger, order, step)
        if order.here and strategies.used_up(Depth(ledger), order, order.used):
            _protect(ledger, order, "10.11", "PLP: last level used up")


def _protect(ledger, order, rule, path):
    ledger.saw(path)
    ledger.saw("PLP: resting order", bool(order.resting))
    _refill(ledger)
    ledger.cancel(rule, order, "PLP")


def fill(ledger, order, units, cost, nbbo, **fields):
    """Checks what any complex fill must be. Returns its (series, price, contracts)."""
    event = ledger.fill("10.8", order, units, order.side * cost, nbbo, e.ComplexFilled, **fields)
    worst = order.worst_price
    if worst is None and order.most is not None:  # one that waits has no limit yet
        worst = order.side * order.most
    require(within(order.side, event.price, worst), f"beyond the order's net price: {event}")
    paid = 0
    for fill in event.legs:
        totals = order.leg_totals[fill.leg]
        totals[0] += fill.quantity
        totals[1] += fill.quantity * fill.price
        require(totals == [fill.cum_quantity, fill.cum_notional], f"wrong leg totals: {event}")
        paid += order.legs[fill.leg][1] * fill.quantity * fill.price
    require(paid == cost * units, f"the legs' prices do not make the net price: {event}")
    in_ratio = [order.filled * ratio for _, _, ratio in order.legs]
    require([quantity for quantity, _ in order.leg_totals] == in_ratio, f"out of ratio: {event}")
    return sorted((order.legs[fill.leg][0], fill.price, fill.quantity) for fill in event.legs)


def _reduce(ledger, order, units):
    if order.resting:
        ledger.lift(order, units)
    else:
        order.loose -= units
    ledger.close_if_filled(order)


def _roles(ledger, order):
    """No rule says whether a trade that another strategy's has freed is part of the opening."""
    interrupted = ledger.opening_strategies.get(strategies.strategy_of(order))
    if interrupted is None or (
        interrupted and getattr(ledger.tape.peek(), "role", "") != "complex_opening"
    ):
        return "complex_taker", "complex_maker"
    ledger.saw("complex trade at an opening")
    return "complex_opening", "complex_opening"


def _cross(ledger, order, step):
    contra, units = step.contra, step.units
    passed = any(priority(each) < priority(contra) for each in _contras(ledger, order))
    ledger.saw("complex order passed over", passed)
    ledger.saw("traded at the nearest net price", step.cost != -most(contra))
    ledger.saw("complex book uncrossed" if order.resting else "complex against complex")
    trade(ledger, order, contra, units, step.cost, _roles(ledger, order))


def trade(ledger, order, contra, units, cost, roles, why=""):
    ours = fill(ledger, order, units, cost, None, role=roles[0], contra_id=contra.id, why=why)
    theirs = fill(ledger, contra, units, -cost, None, role=roles[1], contra_id=order.id, why=why)
    require(ours == theirs, f"the two orders were told of different legs: {ours} and {theirs}")
    bounds = strategies.leg_bounds(Depth(ledger), order, contra)
    bounds = {leg[0]: bound for leg, bound in zip(order.legs, bounds, strict=True)}
    for symbol, price, _ in ours:
        low, high = bounds[symbol]
        require(low <= price <= high, f"rule 10.4 keeps {symbol} in {low} to {high}, not {price}")
    _reduce(ledger, order, units)
    _reduce(ledger, contra, units)


def _leg_in(ledger, order, step):
    nbbo = ledger.net_nbbo(order)
    parts = [(*order.legs[leg], price, size * step.units) for leg, price, size in step.unit]
    told = fill(ledger, order, step.units, step.cost, nbbo, role="legged_in", contra_id=0)
    due = sorted((symbol, price, size) for symbol, _, _, price, size in parts)
    require(told == due, f"rule 10.6 calls for the legs {due}, not {told}")
    for symbol, side, ratio, price, size in sorted(parts, key=lambda part: part[0]):
        nbbo = ledger.nbbo(symbol)
        ledger.saw("leg at its away best", price == ledger.away_best(symbol, -side))
        level, whole = ledger.books[symbol, -side][price], order.terms.quantity * ratio
        maker = trades.preferred_at(ledger, order, symbol, price)
        for other, share in trades.allocate(ledger, level, size, whole, maker=maker):
            ledger.fill(
                "10.6", other, share, price, nbbo, role="legged_against", contra_id=order.id
            )
            ledger.use(other, share)
            ledger.legged_against.append(other)
    strategies.count_levels(ledger, order, order.used, step.unit)
    ledger.saw("resting order legged in" if order.resting else "legged in")
    ledger.saw("unit across two prices", len(parts) > len(order.legs))
    _reduce(ledger, order, step.units)


def _may_act(ledger, order):
    """12.9: a book does not trade ahead of orders that wait to join it."""
    if ledger.paused or not all(ledger.trades(leg[0]) for leg in order.legs):
        return False
    strategy = strategies.strategy_of(order)
    return strategy not in ledger.waiting or not any(
        other.legs and strategies.strategy_of(other) == strategy
        for other in ledger.queued("opening")
    )


def _firsts(ledger):
    """On each side of each strategy, the first in line that is not a quote."""
    firsts = {}
    for order in sorted(ledger.complex.values(), key=priority):
        if not order.has(QUOTE):
            firsts.setdefault(order.book, order)
    return list(firsts.values())


def _uncrossing(ledger, order):
    sizes = strategies.sizes_in(ledger, order)
    return _may_act(ledger, order) and strategies.between_resting(Depth(ledger), order, sizes)


def _legging(ledger, order):
    cost = ledger.our_cost(order.legs)
    if cost is None or cost > most(order) or not _may_act(ledger, order):
        return None
    sizes = strategies.sizes_in(ledger, order)
    step = strategies.legging(Depth(ledger), order, order.used, sizes)
    waits = strategies.strategy_of(order) in ledger.waiting
    ledger.saw("legging waited for away quotes", waits and step is not None)
    return None if waits else step


def next_step(ledger, order):
    return _uncrossing(ledger, order) or _legging(ledger, order)


def wake(ledger):
    """If the next event has a resting order act, checks its right to and its turn."""
    event = ledger.tape.peek()
    order = ledger.complex.get(event.order_id) if event else None
    step = order and next_step(ledger, order)
    if not step:
        return False
    if not step.contra:
        firsts = _firsts(ledger)
        require(order in firsts, f"rule 10.9: {order} is not first in line")
        wanted = {leg[:2] for leg in order.legs}
        for other in firsts:
            if other is not order and wanted & {leg[:2] for leg in other.legs}:
                due = _legging(ledger, other)
                ledger.saw("strategies competed for a leg", due is not None)
                require(not due or order.time < other.time, f"rule 10.9 puts {other} first")
    if order is not ledger.woken:  # the one before has finished
        _refill(ledger)
    ledger.woken = order
    _act(ledger, order, step)
    if ledger.tape.next_is(e.Refilled):
        _refill(ledger)
    return True


def require_quiet(ledger):
    """10.5 and 10.9: nothing rests that could trade, or that the protection should have ended."""
    begin_afresh(ledger)
    _refill(ledger)  # none is due, and what was traded must not set a later refill's sequence
    keenest = {}
    for order in ledger.complex.values():
        keenest[order.book] = min(order, keenest.get(order.book, order), key=priority)
    for order in keenest.values():
        contra = keenest.get(order.contra_book)
        if contra and order.id < contra.id and most(order) + most(contra) >= 0:
            step = _uncrossing(ledger, order)
            require(not step, f"rule 10.5 calls for {step}")
    for order in _firsts(ledger):
        step = _legging(ledger, order)
        require(not step, f"{order} rests, but should take {step}\n  {order.terms}")
