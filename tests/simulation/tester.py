"""A tester's hand on members' orders: house fills, unsolicited cancels and staged refusals."""

from msgspec.structs import replace

from service.engine import commands as c
from service.engine.model.codes import TO_BE_REFUSED, RefusedError
from tests.simulation.release import HAS_HOUSE


class Tester:
    def __init__(self, world):
        self.world, self.dice = world, world.dice

    def actions(self):
        return {self.fill: 12, self.cancel: 5, self.refuse: 8} if HAS_HOUSE else {}

    def _some_order(self):
        states = list(self.world.view.open.values())
        rare = [s for s in states if s.waits or s.routing or s.hidden or s.is_auctioned]
        return self.dice.choice(rare if rare and self.dice.random() < 0.6 else states or [None])

    def fill(self):
        if state := self._some_order():
            terms, dice = state.terms, self.dice
            most = state.resting or terms.quantity - state.filled - state.busted
            price = self.world.fair[terms.symbol] if terms.price is None and not terms.legs else 0
            price += (terms.price or 0) - terms.side * dice.choice((0, 0, 0, 1, 5, -1))
            quantity = dice.choice((most, dice.randint(1, most + 1)))
            self._send(c.HouseFill(terms.order_id, quantity, price))

    def cancel(self):
        if state := self._some_order():
            self._send(c.HouseCancel(state.terms.order_id, "by a tester"))

    def refuse(self):
        members = self.world.members
        match command := self.dice.choice((members.order, members.cancel, members.replace))():
            case c.NewOrder():
                return _staged(command)
            case c.Replace():
                return c.Replace(_staged(command.terms))
            case c.Cancel():
                return replace(command, to_be_refused=True)
        return command

    def _send(self, command):
        """The auditors do not hear of a refusal, so they object if it changed anything."""
        try:
            self.world.send(command)
        except RefusedError:
            self.world.recent.pop()
            self.world.commands -= 1


def _staged(terms):
    return replace(terms, instructions=terms.instructions | TO_BE_REFUSED)
