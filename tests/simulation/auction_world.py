"""A world that adds auctions and crosses to all the rest."""

from msgspec.structs import replace

from tests.simulation.auction_members import AuctionMembers
from tests.simulation.full_world import FullWorld


class AuctionWorld(FullWorld):
    auctioneers = None  # until the run has started

    def _some_rules(self):
        rules = super()._some_rules()
        # A low limit on size would keep out every Solicitation and QCC.
        most = self.dice.choice((rules.max_quantity, 999_999, 1100))
        return replace(rules, auction_ms=self.dice.choice((40, 100, 100, 250)), max_quantity=most)

    def _actions(self):
        actions = super()._actions()
        self.auctioneers = AuctionMembers(self, self.spreaders)
        actions.update(self.auctioneers.actions())
        return actions

    def _follow(self, events):
        if self.auctioneers:
            self.auctioneers.follow(events)
        super()._follow(events)

    def _is_busy(self):
        return super()._is_busy() or self.auctioneers.running
