"""The engine's one door."""

from collections.abc import Iterable, Iterator
from itertools import chain

from service.engine import commands as c
from service.engine.auctions import flash
from service.engine.complex import entry as complex_entry
from service.engine.complex import resting as complex_resting
from service.engine.control import opening, operations, reopening, restore, risk, starting
from service.engine.events import NO_NBBO, AnyEvent, Rejected
from service.engine.model.codes import RefusedError
from service.engine.model.order_state import OrderState
from service.engine.model.rules import Controls, Rules
from service.engine.routing import feeds, locks
from service.engine.state.exchange import Chore, Exchange
from service.engine.state.series import Series
from service.engine.trading import (
    amend,
    auctioned,
    busts,
    child_reports,
    complex_orders,
    corrections,
    crosses,
    house,
    incoming,
    mass_cancels,
    quotes,
    stops,
)


class Engine:
    """Give it a Start first. Before a later command, give it a Tick if a timer is due.

    While `exchange.chores` holds unfinished work, give it Continue commands among the others.
    """

    def __init__(self, controls: Controls | None = None, orders: Iterable[OrderState] = ()) -> None:
        self.exchange = Exchange(controls or Controls())
        self.shelved = list(orders)  # they enter the book at Start, under its rules
        self._is_sorted = False
        self._is_prepared = False

    @property
    def next_due_us(self) -> int:
        return self.exchange.timers.next_due_us

    def open_orders(self) -> list[OrderState]:
        return self.shelved + [order.state() for order in self.exchange.orders.values()]

    def handle(self, command: c.AnyCommand, now_us: int) -> list[AnyEvent]:
        """A member's fault is an event. An operator's raises RefusedError and changes nothing."""
        if type(command) is c.Start:
            if not self._is_prepared:
                for _ in self.prepare(command.rules):
                    pass
            self._is_prepared = False
        exchange = self.exchange
        exchange.now_us = now_us
        events = exchange.events = []
        chores = len(exchange.chores) - (type(command) is c.Continue)
        exchange.events_counted = 0
        _dispatch(exchange, command)
        if exchange.rates:
            risk.count(exchange)
        # Half a mass cancel must not set off trades that the whole would not.
        if (exchange.disturbed or exchange.due) and len(exchange.chores) <= max(chores, 0):
            _settle(exchange)
            if exchange.due and not exchange.is_working_off:
                exchange.begin(_work_off(exchange))
        return events

    def shelve(self) -> Iterator[None]:
        """Puts every order into stored form, by id. Only `prepare` may follow."""
        if not self._is_sorted:
            old = self.exchange
            self._replace_exchange(old.controls)
            yield from chain(
                restore.take_apart(old, self.shelved), restore.sort_by_id(self.shelved)
            )
            self._is_sorted = True

    def shelve_for_new_day(self) -> Iterator[None]:
        yield from self.shelve()
        yield from restore.close_totals(self.shelved)

    def prepare(self, rules: Rules) -> Iterator[None]:
        """The slow part of a Start with these rules, which must follow.

        It is from stored form even in a replay, so that a replay sees what a new process saw.
        """
        yield from self.shelve()
        self._replace_exchange(starting.controls_under(self.exchange.controls, rules))
        yield from restore.restore(self.exchange, self.shelved)
        self._is_sorted, self._is_prepared = False, True

    def _replace_exchange(self, controls: Controls) -> None:
        old, new = self.exchange, Exchange(controls)
        new.touched, new.restated, new.moved = old.touched, old.restated, old.moved
        new.step_size = old.step_size
        self.exchange = new


def _dispatch(exchange: Exchange, command: c.AnyCommand) -> None:
    if type(command) is c.NewOrder:
        try:
            if command.legs:
                complex_orders.receive(exchange, command)
            else:
                incoming.receive(exchange, command)
        except RefusedError as error:
            _reject(exchange, command.order_id, command.session, command.cl_ord_id, error)
    elif type(command) is c.AwayQuote:
        feeds.on_quote(exchange, command)
    elif type(command) is c.Cancel:
        amend.cancel(exchange, command)
    elif type(command) is c.Quote:
        try:
            if command.legs:
                complex_entry.receive_quote(exchange, command)
            else:
                quotes.receive(exchange, command)
        except RefusedError as error:
            _reject(exchange, command.order_id, command.session, command.quote_id, error)
    elif type(command) is c.Replace:
        amend.replace(exchange, command.terms)
    elif type(command) is c.AwayReport:
        child_reports.on_report(exchange, command)
    elif type(command) is c.Tick:
        while exchange.timers.next_due_us <= command.until_us:
            exchange.timers.fire_next()
            _settle(exchange)
    elif type(command) is c.Refuse:
        refusal = RefusedError(command.code, command.text)
        _reject(exchange, command.order_id, command.session, command.cl_ord_id, refusal)
    elif type(command) is c.CancelMany:
        mass_cancels.receive(exchange, command)
    elif type(command) is c.MarketStatus:
        feeds.on_status(exchange, command)
    elif type(command) is c.ResolveChild:
        child_reports.resolve(exchange, command)
    elif type(command) is c.AwayCorrection:
        corrections.apply(exchange, command)
    elif type(command) is c.NewCross:
        try:
            crosses.receive(exchange, command)
        except RefusedError as error:
            for side in (command.agency, command.contra):
                _reject(exchange, side.order_id, side.session, side.cl_ord_id, error)
    elif type(command) is c.CorrectTrade:
        busts.correct(exchange, command)
    elif type(command) is c.Allocate:
        busts.allocate(exchange, command)
    elif type(command) is c.HouseFill:
        house.fill(exchange, command)
    elif type(command) is c.HouseCancel:
        house.cancel(exchange, command)
    elif type(command) is c.Start:
        exchange.begin(starting.start(exchange, command))
    elif type(command) is c.Watch:
        feeds.on_watch(exchange, command)
    elif type(command) is c.Continue:
        if exchange.chores:
            exchange.begin(exchange.chores.popleft())
    elif type(command) is not c.Unread:
        operations.apply(exchange, command)


def _settle(exchange: Exchange) -> None:
    """Lets waiting interest act on every series that moved, until none is moving."""
    if exchange.rates:
        risk.count(exchange)
    with_stops: dict[str, Series] = {}
    while exchange.disturbed:
        moved: dict[str, Series] = {}
        while exchange.disturbed:
            disturbed, exchange.disturbed = exchange.disturbed, {}
            moved.update(disturbed)
            for symbol in sorted(disturbed):
                series = disturbed[symbol]
                _review(exchange, series)
                if series.stops is not None:
                    with_stops[symbol] = series
        if exchange.strategies and not exchange.connecting:
            complex_resting.review(exchange, list(moved.values()))
        if exchange.rates:
            risk.count(exchange)
    # Last, so that all the stops that one request reaches go oldest first.
    for series in with_stops.values():
        stops.review(exchange, series)


def _work_off(exchange: Exchange) -> Chore:
    """Openings and triggered stops, each as if it were a command. There may be very many."""
    exchange.is_working_off, looks = True, 0
    while exchange.due:
        if looks and 8 * len(exchange.events) + looks >= exchange.step_size:
            yield
            looks = 0
            continue
        series = exchange.due.popitem(last=False)[1]
        looks += 1
        if series.opening is not None:
            opening.attempt(exchange, series)
        elif (order := stops.release_next(exchange, series)) is not None:
            incoming.work(exchange, order)
        _settle(exchange)
    exchange.is_working_off = False


def _review(exchange: Exchange, series: Series) -> None:
    if series.opening is not None:
        exchange.due[series.symbol] = series
        return
    if series.awaits or series.symbol in exchange.controls.unreviewed:
        reopening.review(exchange, series)
    if series.locking:
        locks.review(exchange, series)
    flash.review(exchange, series)
    if exchange.pims:
        auctioned.review_pims(exchange, series)


def _reject(exchange: Exchange, order_id: int, session: str, name: str, why: RefusedError) -> None:
    exchange.events.append(Rejected(order_id, NO_NBBO, session, name, why.code, why.text))
