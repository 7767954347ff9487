"""Section 11: the review of a series, and a strategy's wait for its legs' quotes."""

from tests.simulation.auditor import locks, members, opening, ranges
from tests.simulation.auditor.ledger import BUY, ISO, QUOTE, SELL
from tests.simulation.auditor.strategies import strategy_of
from tests.simulation.auditor.tape import require


def _resting(ledger, symbol):
    levels = [level for side in (BUY, SELL) for level in ledger.books[symbol, side].values()]
    return [order for level in levels for order in level]


def series_in_use(ledger):
    orders = ledger.orders.values()
    legs = {leg[0] for order in orders for leg in order.legs}
    return legs | {order.symbol for order in orders if not order.legs} | ledger.unreviewed


def reopen(ledger, series):
    # An opening that was called for still takes place if a restart has turned the auction off.
    owed = ledger.unopened.keys() | {order.symbol for order in ledger.queued("opening")}
    auctioned = series if ledger.rules.opening_auction else series & owed
    opening.begin(ledger, auctioned)
    ledger.unreviewed |= {symbol for symbol in series - auctioned if _resting(ledger, symbol)}
    await_quotes(ledger, series)


def forget_empty(ledger):
    ledger.unreviewed = {symbol for symbol in ledger.unreviewed if _resting(ledger, symbol)}


def _held(ledger):
    return [order for order in ledger.orders.values() if order.legs and order.size]


def await_quotes(ledger, series):
    token = object()

    def give_up():
        ledger.saw("strategy's wait ran out", token in ledger.waiting.values())
        ledger.waiting = {name: its for name, its in ledger.waiting.items() if its is not token}
        ledger.patient = {name: its for name, its in ledger.patient.items() if its is not token}

    held = [o for o in _held(ledger) if any(leg[0] in series for leg in o.legs)]
    reviewed = series & ledger.unreviewed
    ledger.heard |= {symbol: set() for symbol in reviewed}
    if (held or reviewed) and ledger.rules.opening_wait_ms:
        ledger.waiting |= dict.fromkeys(map(strategy_of, held), token)
        ledger.patient |= dict.fromkeys(reviewed, token)
        ledger.at(ledger.now_us + ledger.rules.opening_wait_ms * 1000, give_up)


def _first_quotes(ledger, symbol):
    quoted = {(side, market) for side in (BUY, SELL) for market, _ in ledger.away(symbol, side)}
    return quoted - ledger.heard[symbol]


def _hear(ledger, symbol):
    ledger.heard[symbol] |= _first_quotes(ledger, symbol)
    ledger.unreviewed.discard(symbol)


def _under_review(ledger):
    return ledger.unreviewed | ledger.patient.keys()


def _locking(ledger, symbol):
    first, resting = _first_quotes(ledger, symbol), _resting(ledger, symbol)
    locking = (o for o in resting if any((-o.side, each) in first for each in ledger.locked_by(o)))
    return sorted(locking, key=lambda order: order.time)


def _is_due(ledger, symbol):
    return not ledger.paused and ledger.trades(symbol) and ledger.is_quoted(symbol)


def look(ledger):
    """What ends with no event: a review that finds nothing, and a wait that is over."""
    due = {symbol for symbol in _under_review(ledger) if _is_due(ledger, symbol)}
    for symbol in due:
        if not _locking(ledger, symbol):
            _hear(ledger, symbol)
    if ledger.waiting:
        unquoted = {
            strategy_of(order)
            for order in _held(ledger)
            if ledger.paused or not all(ledger.is_quoted(leg[0]) for leg in order.legs)
        }
        ledger.waiting = {name: its for name, its in ledger.waiting.items() if name in unquoted}


def wake(ledger):
    event = ledger.tape.peek()
    named = ledger.orders.get(event.order_id) if event else None
    if not named or named.symbol not in _under_review(ledger) or not _is_due(ledger, named.symbol):
        return False
    if not (locking := _locking(ledger, named.symbol)):
        return False
    ledger.saw("reviewed against a later market", bool(ledger.heard[named.symbol]))
    _hear(ledger, named.symbol)
    again = []
    for order in locking:
        if order.children or order.has(QUOTE | ISO):
            ledger.saw("cancelled at a reopening")
            members.withdraw(ledger, "11.2", order, {"LOCKED"})
        else:
            again.append(order)
    for order in again:
        order.loose = order.resting
        ledger.lift(order, order.resting)
    for order in again:
        ranges.set_on_receipt(ledger, order)
        locks.leave_book(ledger, "11.2", order, "reopening", order.loose)
    for order in again:
        members.arrive(ledger, order)
    return True


def require_quiet(ledger):
    missed = [s for s in _under_review(ledger) if _is_due(ledger, s) and _locking(ledger, s)]
    require(not missed, f"rule 11.1 calls for a review of {missed}")
