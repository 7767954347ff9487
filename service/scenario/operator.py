"""The steps that the operator and the clock take."""

from fix import tags
from service.engine import commands
from service.engine.model import codes, states
from service.engine.model.codes import RefusedError
from service.journal import trades
from service.runtime.busts import command_for
from service.runtime.venue import Venue
from service.scenario.outcome import Recording
from service.scenario.schema import Step


def operate(venue: Venue, step: Step) -> None:
    if step.halt or step.resume:
        venue.submit(commands.Halt(step.halt or step.resume, bool(step.halt)))
    elif step.kill or step.lift:
        firm = venue.exchange.firm_of(step.kill or step.lift)
        venue.submit(commands.Kill(firm, bool(step.kill)))
    elif step.clock == "end-of-day":
        venue.set_hours(states.CLOSED)
        venue.submit(commands.EndDay(venue.schedule.after(venue.exchange.controls.date)))
    elif step.clock is not None:
        venue.set_hours(step.clock)


def latest_fill(venue: Venue, recording: Recording, name: str) -> tuple[trades.Trade, trades.Fill]:
    """The order's latest that is not busted."""
    for report in reversed(recording.reports_of(name)):
        trade = trades.find(venue.sequencer.journal, report[tags.EXEC_ID])
        if trade is not None and not trade.is_busted:
            order_id = recording.order_ids[name]
            return trade, [fill for fill in trade.fills if fill.first.order_id == order_id][-1]
    raise RefusedError(codes.UNKNOWN_ORDER, "it has none")


def correct(venue: Venue, recording: Recording, step: Step) -> None:
    trade, to = latest_fill(venue, recording, step.bust or step.correct)[0], step.to
    figures = (0, None) if to is None else (to.quantity, to.price)
    journal, comp_id = venue.sequencer.journal, venue.config.exchange.comp_id
    venue.submit(command_for(journal, comp_id, trade, *figures))
