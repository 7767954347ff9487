"""An auditor written from docs/reference/rules.md. Of the engine it knows only the record classes.

It is given each command, its time and its events. It works out from its own books what the rules
call for, and requires exactly that: so it objects both to a wrong event and to a missing one.
"""

import heapq

from service.engine import commands as c
from service.engine import events as e
from tests.simulation.auditor import (
    after_trade,
    auctions,
    complex_opening,
    complex_orders,
    flash,
    house,
    locks,
    members,
    opening,
    operations,
    reopening,
    routing,
    stops,
)
from tests.simulation.auditor.invariants import Watch
from tests.simulation.auditor.ledger import Ledger
from tests.simulation.auditor.tape import Tape, require

STEP = 500  # events, after which 12.10 lets the rest wait
WAITING = (reopening, locks, complex_opening, complex_orders, flash, auctions)
WORK = (opening, stops)


def _on_tick(ledger, tick):
    while ledger.timers and ledger.timers[0][0] <= tick.until_us:
        heapq.heappop(ledger.timers)[2]()
        _settle(ledger)
        stops.trigger(ledger)  # each timer is a request, however many share a Tick


def _settle(ledger):
    """Waiting interest that can now trade must do so. The engine chooses among series."""
    reopening.look(ledger)
    complex_orders.begin_afresh(ledger)
    while any(each.wake(ledger) for each in WAITING):
        reopening.look(ledger)
    ledger.opening_strategies.clear()
    if ledger.tape.next_is(e.LimitPassed) and operations.enforce_risk_limits(ledger):
        _settle(ledger)


def _work(ledger):
    """12.10: openings and triggered stops, one at a time. The engine chooses among series."""
    while True:
        _settle(ledger)
        require(not ledger.risk.unannounced, f"rule 9.10 calls for {ledger.risk.unannounced}")
        stops.trigger(ledger)
        if not any(each.work(ledger) for each in WORK):
            return


HANDLERS = {
    c.NewOrder: members.on_order,
    c.NewCross: members.on_cross,
    c.Quote: members.on_quote,
    c.Cancel: members.on_cancel,
    c.CancelMany: members.on_cancel_many,
    c.Replace: members.on_replace,
    c.AwayReport: routing.on_report,
    c.AwayCorrection: routing.on_correction,
    c.ResolveChild: routing.on_resolve,
    c.AwayQuote: operations.on_away_quote,
    c.MarketStatus: operations.on_market_status,
    c.Exclude: operations.on_exclude,
    c.Halt: operations.on_halt,
    c.Kill: operations.on_kill,
    c.SetAtr: operations.on_set_atr,
    c.SetPriceLevels: operations.on_set_price_levels,
    c.SetOpen: operations.on_set_open,
    c.PauseLegging: operations.on_pause_legging,
    c.SetDate: operations.on_set_date,
    c.EndDay: operations.on_end_day,
    c.Start: operations.on_start,
    c.SetRiskLimits: operations.on_set_risk_limits,
    c.CountOrders: operations.on_count_orders,
    c.CorrectTrade: after_trade.on_correct_trade,
    c.Allocate: after_trade.on_allocate,
    c.HouseFill: house.on_fill,
    c.HouseCancel: house.on_cancel,
    c.Tick: _on_tick,
    c.Continue: lambda ledger, _: ledger.saw("work continued"),
}


class Auditor:
    def __init__(self):
        self.ledger = Ledger()
        self.watch = Watch(self.ledger)
        self.behind = False  # work is waiting for its next step

    def check(self, command, now_us, events):
        ledger = self.ledger
        ledger.now_us, ledger.tape = now_us, Tape(events)
        if type(command) not in (c.Tick, c.Start):
            # An engine that forgot a timer got no Tick: what was due then shows as missing.
            _on_tick(ledger, c.Tick(now_us))
            require(not ledger.tape.read, "a timer fired without a Tick")
        HANDLERS[type(command)](ledger, command)
        _work(ledger)
        ledger.tape.close()
        for each in (reopening, locks, flash, auctions):
            each.require_quiet(ledger)
        if type(command) is not c.Start:  # no away price is known yet, so nothing legs in or opens
            complex_orders.require_quiet(ledger)
            complex_opening.require_quiet(ledger)
            self._require_work_done(command, events)
        self.watch.check(events)

    def _require_work_done(self, command, events):
        left = [due for each in WORK for due in each.due(self.ledger)]
        excused = len(events) >= STEP or (self.behind and type(command) is not c.Continue)
        require(excused or not left, f"rule 12.10 does not let {left} wait")
        self.behind = bool(left)

    def open_orders(self):
        """By id: filled, resting and the ATR limit."""
        return {o.id: (o.filled, o.resting, o.limit or 0) for o in self.ledger.orders.values()}
