"""Busts, corrections and allocations of trades here, with what the journal would add."""

import itertools
from collections import Counter

from msgspec.structs import replace

from service.engine import commands as c
from service.engine import events as e
from service.engine.model.codes import QUOTE

RECENT = 15


class Trades:
    def __init__(self, world):
        self.world, self.dice = world, world.dice
        self.serial = itertools.count(1)
        self.parties, self.allocated = {}, set()  # by today's trade; and the fills, by ExecID

    def actions(self):
        return {self.correct: 14, self.allocate: 6}

    def new_day(self):
        self.parties.clear()

    def follow(self, events):
        """A trade is whole once as much has been bought as sold in each series."""
        parties, bought = [], Counter()
        for fill in events:
            if type(fill) is e.ComplexFilled or (type(fill) is e.Filled and not fill.market):
                terms, exec_id = self.world.view.terms(fill.order_id), next(self.serial)
                parts = _parts(fill, exec_id)
                parties.append(c.Party(fill.order_id, exec_id, fill.quantity, fill.price, parts))
                for part in parts:
                    leg = terms.legs[part.leg] if terms.legs else c.Leg(terms.symbol, 1, 1)
                    bought[leg.symbol] += terms.side * leg.side * part.quantity
                if not any(bought.values()) or fill.role == "house":
                    self.parties[parties[0].exec_id], parties = parties, []
        assert not parties, f"these fills have no other side: {parties}"

    def _some_trade(self):
        trade_id = self.dice.choice(list(self.parties)[-RECENT:])
        parties = self.parties[trade_id]
        return trade_id, parties, any(self.world.view.terms(p.order_id).legs for p in parties)

    def correct(self):
        if not self.parties:
            return
        dice, view = self.dice, self.world.view
        trade_id, parties, is_complex = self._some_trade()
        quantity, price = parties[0].quantity, parties[0].price
        fewer, other = dice.randrange(quantity), price + dice.choice((1, 7, 90, 1 - price or 2))
        changes = ((0, 0), (fewer, price if fewer else 0), (quantity, other))
        quantity, price = (0, 0) if is_complex else dice.choice(changes)
        named = tuple(replace(party, ended=view.ended.get(party.order_id)) for party in parties)
        self.world.send(c.CorrectTrade(trade_id, quantity, price, named))
        if quantity:
            self.parties[trade_id] = [_corrected(party, quantity, price) for party in parties]
        else:
            del self.parties[trade_id]
        state = view.open.get(dice.choice(parties).order_id)
        if state and not state.terms.instructions & QUOTE and dice.random() < 0.6:
            self.world.send(self.world.members.replace(state))

    def allocate(self):
        if not self.parties:
            return None
        trade_id, parties, is_complex = self._some_trade()
        at = self.dice.randrange(len(parties))
        party = parties[at]
        if is_complex or party.exec_id in self.allocated:
            return None
        self.allocated.add(party.exec_id)
        first, name = self.dice.randint(1, party.quantity), f"a{next(self.serial)}"
        sizes = filter(None, (first, party.quantity - first))
        parts = tuple(c.Part("", size, party.price, memo=name) for size in sizes)
        told = tuple(replace(part, exec_id=f"{name}.{n}") for n, part in enumerate(parts))
        parties[at] = replace(party, parts=told)
        ended = self.world.view.ended.get(party.order_id)
        return c.Allocate(party.order_id, name, trade_id, party.parts[0], parts, ended)


def _parts(fill, exec_id):
    if type(fill) is e.Filled:
        return (c.Part(str(exec_id), fill.quantity, fill.price),)
    legs = enumerate(fill.legs)
    return tuple(c.Part(f"{exec_id}.{n}", leg.quantity, leg.price, leg.leg) for n, leg in legs)


def _corrected(party, quantity, price):
    """A lower size comes off the last parts first."""
    parts, left = [], quantity
    for part in party.parts:
        if left:
            parts.append(replace(part, quantity=min(left, part.quantity), price=price))
            left -= parts[-1].quantity
    return replace(party, quantity=quantity, price=price, parts=tuple(parts))
