"""What a start does to the orders and settings that outlived the last process, or the last day."""

from service.engine.commands import Start
from service.engine.control import calendar, reopening
from service.engine.model import codes
from service.engine.model.rules import Controls, RiskGroup, Rules
from service.engine.routing import router
from service.engine.state.exchange import Chore, Exchange
from service.engine.state.order import Order
from service.engine.trading import amend, mass_cancels
from service.engine.trading.mass_cancels import pull_where


def controls_under(controls: Controls, rules: Rules) -> Controls:
    """A setting changed while running outlives a restart, unless the rules change it too."""
    old = controls.rules
    old_levels = {each.symbol: each.price_levels for each in old.classes}
    same_levels = {e.symbol for e in rules.classes if old_levels.get(e.symbol) == e.price_levels}
    return Controls(
        rules,
        controls.date,
        controls.is_open,
        controls.halted,
        controls.excluded,
        controls.killed,
        {name: bands for name, bands in controls.atr.items() if old.atr[name] == rules.atr[name]},
        {name: levels for name, levels in controls.price_levels.items() if name in same_levels},
        controls.unreviewed,
        controls.day_is_ending,
        controls.cancelling,
        controls.unopened,
        controls.off_hours,
        controls.blocked,
        {
            firm: limits
            for firm, limits in controls.risk_limits.items()
            if _risk_groups_of(old, firm) == _risk_groups_of(rules, firm)
        },
        controls.counts_orders,
        controls.calendar,
    )


def _risk_groups_of(rules: Rules, firm: str) -> list[RiskGroup]:
    return [group for group in rules.risk_groups if firm in group.firms]


def start(exchange: Exchange, command: Start) -> Chore:
    """Ends what could not outlive the last process, and finishes what that had begun."""
    controls, gone = exchange.controls, set(command.cancel_on_disconnect)

    def lost_its_connection(order: Order) -> bool:
        return order.has(codes.QUOTE) or order.terms.session in gone

    exchange.controls_changed = True
    # No away price is known yet, so an exposed order can be neither routed nor rested safely.
    exposed = [auction.order for auction in exchange.auctions.values()]
    amend.pull_auctioned(exchange, exposed, codes.RESTART, "as the exchange restarted")
    for cancelling in list(controls.cancelling):
        yield from mass_cancels.carry_out(exchange, cancelling)
    if controls.day_is_ending:
        yield from calendar.end_day(exchange, controls.date)
    if command.restarted:
        why = "as the exchange restarted"
        yield from pull_where(exchange, _cancels_on_restart, codes.RESTART, why)
    yield from pull_where(
        exchange, lost_its_connection, codes.DISCONNECT, "as its connection ended"
    )
    for firm in sorted(controls.killed):
        yield from mass_cancels.pull_killed(exchange, firm)
    is_new_day, controls.date = command.date > controls.date, max(command.date, controls.date)
    yield from calendar.expire(exchange)
    in_use = list(exchange.watched.values())
    with_orders = [each.symbol for each in in_use if each.holds_orders]
    controls.unreviewed.intersection_update(with_orders)
    controls.unopened.intersection_update(with_orders)
    begin = reopening.reopen if is_new_day else reopening.resume
    yield from calendar.over_series(exchange, begin, in_use)
    yield from mass_cancels.pull_add_liquidity(exchange)
    for child in exchange.children.values():
        if not child.in_doubt:
            router.watch(exchange, child)
    exchange.controls_changed = True
    exchange.disturbed.clear()
    exchange.due.clear()


def _cancels_on_restart(order: Order) -> bool:
    return order.has(codes.CANCEL_ON_RESTART)
