"""An auditor of what the rules are for. It knows neither the engine's books nor its procedure.

It hears the members, the operator and the away markets, and sees what members are told, what our
book displays and which children leave. It predicts nothing: it objects when a promise is broken.
"""

from tests.simulation.promises import (
    add_liquidity,
    auctions,
    complex_priority,
    flash,
    house,
    legs,
    locks,
    opening,
    preference,
    priority,
    ranges,
    reserve,
    risk,
    self_trade,
    states,
    stops,
    totals,
)
from tests.simulation.promises.scene import Scene
from tests.simulation.promises.sight import visible

# Each judges an event by the scene just before it.
JUDGES = (
    *(auctions, states, opening, stops, add_liquidity, self_trade, reserve, preference, risk),
    *(ranges, legs, locks, priority, flash, complex_priority, totals),
)
JUDGES_OF_THE_HOUSE = (house, risk, totals)  # a tester's fill is outside the market


class Promises:
    def __init__(self):
        self.scene = Scene()
        self.scene.risk = risk.Risk(self.scene)
        self.breaches, self.reached = self.scene.breaches, self.scene.reached

    def check(self, command, now_us, events):
        scene, events = self.scene, visible(events)
        scene.begin(command, now_us, events)
        scene.risk.hear(command)
        stops.watch(scene)
        for scene.at, (kind, event) in enumerate(events):
            if not (kind == "Filled" and event.market):
                scene.away.settle()  # a market's answer is whole, and what follows comes of it
            order = scene.order_of(kind, event)
            is_house = kind in ("Filled", "ComplexFilled") and event.role == "house"
            for judge in JUDGES_OF_THE_HOUSE if is_house else JUDGES:
                if handler := judge.HANDLERS.get(kind):
                    handler(scene, order, event)
            scene.follow(kind, order, event)
            stops.watch(scene)
        scene.away.settle()
        locks.settle(scene)
        totals.settle(scene, events)
        scene.calendar.settle(command)

    def at_rest(self, published):
        """The engine has no work in hand, so all that is due must have been done."""
        states.compare(self.scene, published)
        for judge in (opening, stops, reserve, add_liquidity, risk, locks, auctions):
            judge.at_rest(self.scene)
