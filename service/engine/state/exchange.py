"""The engine's state, and the few ways in which the rules change an order."""

from collections import OrderedDict, deque
from collections.abc import Iterator

from service.engine.commands import CancelMany, NewOrder
from service.engine.events import AnyEvent, Cancelled, CancelPending, Filled, Nbbo, Queued, Rested
from service.engine.model import codes, states
from service.engine.model.codes import RefusedError
from service.engine.model.contract import Contract, parse_occ
from service.engine.model.order_state import Child
from service.engine.model.rules import Bands, ClassRules, Controls
from service.engine.state.auction import Auction
from service.engine.state.away import Claim, Links
from service.engine.state.holdings import Firm, Holdings
from service.engine.state.order import Order
from service.engine.state.rates import rates_under
from service.engine.state.series import Series
from service.engine.state.stops import Stops
from service.engine.state.strategy import ComplexOrder, Strategy
from service.engine.state.timers import Timers

# Work that may be long. Each `yield` ends a step, and a Continue command takes the next.
Chore = Iterator[None]


class Exchange:
    def __init__(self, controls: Controls) -> None:
        self.controls = controls
        self.rules = controls.rules
        self.atr_bands: dict[str, Bands] = self.rules.atr | controls.atr
        self.classes = {rules.symbol: rules for rules in self.rules.classes}
        self.markets = {name: index for index, name in enumerate(self.rules.markets)}
        self.feeds_up = [False] * len(self.markets)
        self.orders_up = [False] * len(self.markets)
        self.links = Links(len(self.markets))
        self.series: dict[str, Series] = {}
        self.series_by_class: dict[str, dict[str, Series]] = {}
        self.watched: dict[str, Series] = {}  # those whose away quotes the journal keeps
        self.unwatched = 0  # in a replay: how many series the journal has never named
        self.dropped_quotes = 0  # away quotes in series for which there was no room
        self.firms: dict[str, Firm] = {}
        self.holdings: dict[str, Holdings] = {}  # by session
        self.chores: deque[Chore] = deque()
        self.step_size = 2000  # the orders that one step of a chore may cancel
        self.orders: dict[int, Order] = {}  # the open ones, oldest first
        self.quotes: dict[tuple[str, str, int], Order] = {}  # by session, symbol and side
        self.makers: set[str] = set()  # the sessions that have quoted
        self.add_liquidity: dict[int, Order] = {}  # the open orders of that kind
        self.no_self_trade = set(self.rules.no_self_trade)
        self.rates = rates_under(controls)  # by firm
        self.strategies: dict[str, Strategy] = {}  # those with open orders
        self.connecting = False  # to the away markets, or leaving them
        self.auctions: dict[str, Auction] = {}
        self.pims: dict[str, Auction] = {}  # by series or strategy
        self.children: dict[str, Child] = {}
        self.claims: dict[str, Claim] = {}  # by child
        self.ended_children: dict[str, list[str]] = {}  # recent ones' ExecIDs, to know repeats
        self.timers = Timers()
        self.last_priority = 0
        self.now_us = 0
        self.events: list[AnyEvent] = []
        self.events_counted = 0  # against risk limits
        self.traded_reserves: dict[int, Order] = {}  # that may need a refill
        self.preferred: list[tuple[Order, Order]] = []  # an arriving order, and its maker's quote
        self.due: OrderedDict[str, Series] = OrderedDict()  # to open, or with triggered stops
        self.is_working_off = False  # a chore sees to those
        self.disturbed: dict[str, Series] = {}  # waiting interest must look at these again
        self.touched: dict[int, Order] = {}  # since the journal last asked
        self.restated: dict[int, Order] = {}  # changed in that time, but with no event
        self.reviewed: list[str] = []  # reviewed or opened in that time
        self.controls_changed = False
        self.moved: dict[str, Series] | None = None  # since market data last asked, if it does

    def forget_changes(self) -> None:
        """The journal has them, or none is kept."""
        self.touched.clear()
        self.restated.clear()
        self.reviewed = []

    # Series

    def listed(self, symbol: str) -> Series:
        """The series. A new one takes up no room before `know` is called."""
        series = self.series.get(symbol)
        if series is not None and series.is_listed:
            return series
        contract = parse_occ(symbol)
        if contract is None:
            raise RefusedError(codes.UNKNOWN_SERIES, f"{symbol} is not an OCC symbol")
        problem = self.why_unlisted(contract)
        if problem:
            raise RefusedError(codes.UNKNOWN_SERIES, problem)
        return self.series_for(contract)

    def series_for(self, contract: Contract) -> Series:
        series = self.series.get(contract.symbol)
        if series is None:
            rules = self.classes.get(contract.root) or ClassRules(contract.root)
            series = Series(contract, rules, self.links)
            series.is_listed = not self.why_unlisted(contract)
        return series

    def know(self, series: Series) -> bool:
        """Returns whether it is new."""
        if series.symbol in self.series:
            return False
        self.series[series.symbol] = series
        self.series_by_class.setdefault(series.contract.root, {})[series.symbol] = series
        return True

    def watch(self, series: Series) -> bool:
        """Returns whether it is new."""
        series.is_watched = True
        self.watched[series.symbol] = series
        return self.know(series)

    def why_unlisted(self, contract: Contract) -> str:
        rules = self.classes.get(contract.root)
        if rules is None:
            return f"class {contract.root} is not listed"
        if contract.expiry < self.controls.date:
            return f"{contract.symbol} expired on {contract.expiry}"
        if rules.expiries and contract.expiry not in rules.expiries:
            return f"{contract.root} has no expiry {contract.expiry}"
        if rules.strikes and contract.strike not in rules.strikes:
            return f"{contract.root} has no strike {contract.strike_text}"
        return ""

    def is_halted(self, series: Series) -> bool:
        halted = self.controls.halted
        return bool(halted) and (series.symbol in halted or series.contract.root in halted)

    def is_stopped(self, series: Series) -> bool:
        return not self.controls.is_open or not series.is_listed or self.is_halted(series)

    def can_trade(self, series: Series) -> bool:
        return series.opening is None and not self.is_stopped(series)

    def state_of(self, series: Series) -> str:
        hours = self.controls.hours if series.is_listed else states.CLOSED
        return states.of_series(hours, self.is_halted(series), series.opening is not None)

    def takes_orders(self, series: Series) -> bool:
        state = self.state_of(series)
        if state == states.HALTED:
            return self.rules.opening_auction
        return state not in (states.POST_CLOSE, states.CLOSED)

    def disturb(self, series: Series) -> None:
        """Its prices may have changed."""
        unreviewed = self.controls.unreviewed
        if (
            series.auctions
            or series.strategies
            or series.locking
            or series.awaits
            or series.opening is not None
            or series.has_stops_to_review
            or (self.pims and series.symbol in self.pims)
            or (unreviewed and series.symbol in unreviewed)
        ):
            self.disturbed[series.symbol] = series
        if self.moved is not None:
            self.moved[series.symbol] = series

    # Orders

    def firm_of(self, session: str) -> str:
        return self.rules.firms.get(session, session)

    def firm_behind(self, terms: NewOrder) -> str:
        return terms.firm or self.firm_of(terms.session)

    def holdings_of(self, session: str) -> Holdings:
        holdings = self.holdings.get(session)
        if holdings is None:
            firm = self.firms.setdefault(self.firm_of(session), Firm())
            holdings = self.holdings[session] = Holdings(firm)
        return holdings

    def order_ids_of(self, session: str) -> list[int]:
        """With no session, everyone's. Some may have ended."""
        return self.holdings_of(session).order_ids() if session else list(self.orders)

    def count_named(self, request: CancelMany) -> int:
        """How many orders a mass cancel is about to end, or to ask back from away markets."""
        count = 0
        for order_id in self.order_ids_of(request.session):
            order = self.orders.get(order_id)
            if order is not None and not order.is_being_cancelled and order.is_named_by(request):
                count += 1
        return count

    def admit(self, order: Order) -> None:
        self.orders[order.id] = order
        holdings = self.holdings_of(order.terms.session)
        holdings.add(order.id)
        if not order.series.is_watched:
            holdings.firm.series += self.watch(order.series)
        if order.has(codes.QUOTE):
            self.quotes[order.terms.session, order.instrument, order.side] = order
            self.makers.add(order.terms.session)
        elif order.has(codes.ADD_LIQUIDITY):
            self.add_liquidity[order.id] = order
        if isinstance(order, ComplexOrder):
            self._join_strategy(order.strategy, holdings.firm)

    def emit(self, order: Order, event: AnyEvent) -> None:
        self.events.append(event)
        self.touched[order.id] = order

    def stamp(self, order: Order) -> None:
        """Puts it behind every order that is already here."""
        self.last_priority += 1
        order.priority = self.last_priority

    def show(self, order: Order, size: int) -> None:
        """Sets its size on the book. A reserve order that shrinks loses hidden size first."""
        reserve, shown = order.terms.reserve, size
        if reserve is not None:
            # Only a refill, which takes a new time, may show what was hidden.
            shown = order.shown + max(0, min(size - order.resting, reserve.shown - order.shown))
        self._place(order, size, max(0, size - shown))

    def take(self, order: Order, quantity: int) -> None:
        """For a trade, which takes shown size first."""
        left = order.resting - quantity
        self._place(order, left, min(order.hidden, left))
        if order.hidden:
            self.traded_reserves[order.id] = order

    def _place(self, order: Order, size: int, hidden: int) -> None:
        order.book.show(order, size, hidden)
        if order.lock is not None and not size:
            self.unlock(order)
        if not isinstance(order, ComplexOrder) or order.strategy.name in self.pims:
            self.disturb(order.series)

    def set_aside(self, order: Order, waits: str) -> None:
        """It waits off the book until `take_up`."""
        order.waits, series = waits, order.series
        if waits == codes.FOR_OPENING:
            order.opening_queue[order.id] = order
            return
        stops = series.stops = series.stops or Stops()
        stops.count += 1
        if waits == codes.TRIGGERED:
            stops.triggered[order.id] = order
        else:
            stops.of(order.side).add(order)

    def take_up(self, order: Order) -> None:
        waits, order.waits, stops = order.waits, "", order.series.stops
        if waits == codes.FOR_OPENING:
            del order.opening_queue[order.id]
            self.disturb(order.series)
        elif stops is not None:
            if waits == codes.TRIGGERED:
                del stops.triggered[order.id]
            else:
                stops.of(order.side).remove(order)
            stops.count -= 1
            if not stops.count:
                order.series.stops = None

    def queue_for_opening(self, order: Order) -> None:
        self.set_aside(order, codes.FOR_OPENING)
        self.emit(order, Queued(order.id, order.nbbo(), order.leaves, codes.FOR_OPENING))
        self.disturb(order.series)

    def unlock(self, order: Order) -> None:
        order.lock = None
        del order.series.locking[order.id]

    def rest(self, order: Order, quantity: int) -> None:
        """Quantity that joins a part already resting takes that part's time."""
        self.emit(order, Rested(order.id, order.nbbo(), quantity, order.resting_price))
        if not order.resting:
            self.stamp(order)
        self.show(order, order.resting + quantity)

    def fill(
        self,
        order: Order,
        quantity: int,
        price: int,
        role: str,
        nbbo: Nbbo,
        contra_id: int,
        market: str = "",
        why: str = "",
    ) -> None:
        order.filled += quantity
        order.notional += quantity * price
        cum, notional = order.filled, order.notional
        fill = Filled(order.id, nbbo, quantity, price, role, cum, notional, contra_id, market, why)
        self.emit(order, fill)
        if not market and role != codes.HOUSE:
            series = order.series
            series.last_sale = price
            if series.stops is not None and series.stops.note_trade(price):
                self.disturbed[series.symbol] = series
        if order.leaves == 0:
            self.close(order)

    def cancel(self, order: Order, code: str, why: str, request_id: str = "") -> None:
        """Cancels all that is left. No child may be out."""
        text = f"{order.leaves} cancelled {why}"
        self.emit(order, Cancelled(order.id, order.nbbo(), order.leaves, code, text, request_id))
        if order.resting:
            self.show(order, 0)
        self.close(order)

    def withdraw(self, order: Order, code: str, why: str, request_id: str = "") -> None:
        """Cancels at once or, with children out, pulls the local balance and waits for them."""
        routing = order.routing
        if routing is None:
            self.cancel(order, code, why, request_id)
            return
        routing.cancel_code, routing.cancel_why, routing.request_id = code, why, request_id
        routed = sum([child.quantity - child.filled for child in routing.children])
        self.emit(order, CancelPending(order.id, order.nbbo(), request_id, routed))
        if order.resting:
            routing.held += order.resting
            self.show(order, 0)

    def close(self, order: Order) -> None:
        order.is_open = False
        if order.waits:
            self.take_up(order)
        del self.orders[order.id]
        self.holdings[order.terms.session].remove_one(self.orders)
        if order.has(codes.QUOTE):
            del self.quotes[order.terms.session, order.instrument, order.side]
        elif order.has(codes.ADD_LIQUIDITY):
            del self.add_liquidity[order.id]
        if isinstance(order, ComplexOrder):
            self._leave_strategy(order.strategy)

    def _join_strategy(self, strategy: Strategy, firm: Firm) -> None:
        """A strategy is known, and watches its legs, only while it has open orders."""
        strategy.open_orders += 1
        if strategy.open_orders == 1:
            strategy.firm = firm
            firm.strategies += 1
            self.strategies[strategy.name] = strategy
            for series in strategy.series:
                firm.series += self.watch(series)
                series.strategies[strategy.name] = strategy

    def _leave_strategy(self, strategy: Strategy) -> None:
        strategy.open_orders -= 1
        if not strategy.open_orders:
            strategy.firm.strategies -= 1
            del self.strategies[strategy.name]
            for series in strategy.series:
                del series.strategies[strategy.name]

    # Chores

    def begin(self, chore: Chore) -> None:
        """Takes its next step now, which for most is the whole of it."""
        for _ in chore:
            self.chores.append(chore)
            return
