"""What the operator and the schedule do to the market."""

from service.engine import commands as c
from service.engine.control import calendar, reopening, risk
from service.engine.model import codes, states
from service.engine.model.codes import RefusedError
from service.engine.model.prices import NO_PRICE
from service.engine.model.rules import Controls
from service.engine.routing import feeds
from service.engine.state.exchange import Exchange
from service.engine.state.rates import rates_under
from service.engine.state.series import Series
from service.engine.trading import amend, child_reports, mass_cancels


def apply(exchange: Exchange, command: c.AnyCommand) -> None:
    controls = exchange.controls
    if isinstance(command, c.Halt):
        stopped = _stopped(exchange)
        _set_member(controls.halted, command.symbol, command.halted)
        _trading_changed(exchange, stopped, "as trading was halted")
    elif isinstance(command, c.SetOpen):
        _check_transition(controls.hours, states.OPEN if command.is_open else command.off_hours)
        stopped = _stopped(exchange)
        controls.is_open, controls.off_hours = command.is_open, command.off_hours
        _trading_changed(exchange, stopped, "as the market closed")
    elif isinstance(command, c.PauseLegging):
        exchange.connecting = command.paused
        _disturb_all(exchange)
    elif isinstance(command, c.Exclude):
        _set_member(controls.excluded, command.market, command.excluded)
        feeds.recount(exchange, command.market)
    elif isinstance(command, c.Kill):
        _set_member(controls.killed, command.firm, command.killed)
        if command.killed:
            exchange.begin(mass_cancels.pull_killed(exchange, command.firm))
        else:
            risk.lift(exchange, command.firm)
    elif isinstance(command, c.SetRiskLimits):
        risk.set_limits(exchange, command)
    elif isinstance(command, c.SetCalendar):
        controls.calendar = (command.offset_us, command.start_us)
    elif isinstance(command, c.CountOrders):
        controls.counts_orders = command.counts
    elif isinstance(command, c.SetAtr):
        controls.atr[command.category] = exchange.atr_bands[command.category] = command.bands
    elif isinstance(command, c.SetPriceLevels):
        controls.price_levels[command.symbol] = command.levels
        for strategy in exchange.strategies.values():
            exchange.disturb(strategy.series[0])
    elif isinstance(command, c.SetDate):
        exchange.begin(calendar.set_date(exchange, command.date))
    elif isinstance(command, c.EndDay):
        exchange.begin(calendar.end_day(exchange, command.next_date))
    elif isinstance(command, c.Clear):
        _clear(exchange)
    exchange.controls_changed = True


def _check_transition(hours: str, wanted: str) -> None:
    if wanted != hours and wanted not in states.TRANSITIONS[hours]:
        raise RefusedError(codes.INVALID, f"the market cannot go from {hours} to {wanted}")


def _stopped(exchange: Exchange) -> list[Series]:
    return [series for series in exchange.watched.values() if exchange.is_stopped(series)]


def _trading_changed(exchange: Exchange, were_stopped: list[Series], why: str) -> None:
    exposed = [each.order for each in exchange.auctions.values()]
    stopped = [order for order in exposed if not all(map(exchange.can_trade, order.all_series))]
    amend.pull_auctioned(exchange, stopped, codes.OPERATOR, why)
    reopening.reopen(exchange, [each for each in were_stopped if not exchange.is_stopped(each)])
    exchange.begin(mass_cancels.pull_add_liquidity(exchange))
    _disturb_all(exchange)


def _disturb_all(exchange: Exchange) -> None:
    for series in exchange.watched.values():
        exchange.disturb(series)


def _clear(exchange: Exchange) -> None:
    exchange.chores.clear()
    exchange.due.clear()
    exchange.is_working_off = False
    everything = list(exchange.orders.values())
    amend.pull_all(exchange, everything, codes.OPERATOR, "as the market was reset")
    for child in list(exchange.children.values()):
        child.in_doubt = True
        child_reports.resolve(exchange, c.ResolveChild(child.child_id))
    controls = exchange.controls
    exchange.controls = Controls(controls.rules, controls.date, controls.is_open)
    exchange.controls.off_hours = controls.off_hours
    exchange.controls.calendar = controls.calendar
    exchange.controls.counts_orders = controls.counts_orders
    exchange.rates = rates_under(exchange.controls)
    for series in exchange.series.values():
        series.opening, series.last_sale = None, NO_PRICE
    exchange.atr_bands = dict(controls.rules.atr)
    for name, market in exchange.markets.items():
        feeds.clear(exchange, market)
        feeds.recount(exchange, name)


def _set_member(names: set[str], name: str, present: bool) -> None:
    if present:
        names.add(name)
    else:
        names.discard(name)
