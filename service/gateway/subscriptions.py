"""Who has asked for which market data, and how much of the shared limit each firm holds."""

from typing import Final

from fix import tags
from fix.message import Message
from service.engine.events import Imbalance
from service.engine.model.contract import Contract
from service.engine.protections.reserve import has_room
from service.gateway.members import Member
from service.gateway.prints import Print
from service.gateway.scopes import PartOfClass

BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"

MAX_DEPTH: Final = 1000  # price levels on a side, so that one book cannot hold the loop


class Subscription:
    def __init__(self, member: Member, request: Message) -> None:
        self.member = member
        self.firm = member.config.firm or member.name
        self.id = request[tags.MD_REQ_ID]
        self.reply_route = request.reply_route
        asked = {entry[tags.MD_ENTRY_TYPE] for entry in request.group(tags.NO_MD_ENTRY_TYPES)}
        self.types = asked or {BID, OFFER, TRADE}
        self.once = request[tags.SUBSCRIPTION_REQUEST_TYPE] == "0"
        self.full_refresh = request.get(tags.MD_UPDATE_TYPE) == "0"
        self.depth = min(int(request.get(tags.MARKET_DEPTH, "1")) or MAX_DEPTH, MAX_DEPTH)
        # Those with the same view are told of a change in the same words.
        self.view = f"{member.session.begin_string} {sorted(self.types)} {self.depth > 1}"
        self.classes: dict[str, int] = {}  # and how many series each counts for
        self.parts: dict[str, PartOfClass] = {}  # of those classes that it does not want whole
        self.series: list[str] = []  # those that it names outside its classes
        self.changed: dict[str, None] = {}
        self.trades: dict[str, list[Print]] = {}
        self.imbalances: dict[str, Imbalance] = {}  # the latest of each series
        self.seen: dict[str, bytes] = {}

    @property
    def size(self) -> int:
        return len(self.series) + sum(self.classes.values())

    def covers(self, contract: Contract) -> bool:
        """Through its classes, and not by name."""
        part = self.parts.get(contract.root)
        return contract.root in self.classes and (part is None or part.matches(contract))


class Subscriptions:
    def __init__(self, most_series: int) -> None:
        self.most_series = most_series
        self.by_session: dict[str, dict[str, Subscription]] = {}  # then by MDReqID
        self.following: dict[str, list[Subscription]] = {}  # by class or series; no snapshots
        self._used = 0
        self._held: dict[str, int] = {}  # by firm

    def has_room(self, subscription: Subscription, series: int) -> bool:
        """Asks for the last of them, or one large request could take the whole reserve."""
        held = self._held.get(subscription.firm, 0)
        return has_room(self.most_series, self._used + series - 1, held + series - 1)

    def add(self, subscription: Subscription) -> None:
        self.by_session.setdefault(subscription.member.name, {})[subscription.id] = subscription
        self._count(subscription, subscription.size)
        for symbol in _followed(subscription):
            self.following.setdefault(symbol, []).append(subscription)

    def grow(self, subscription: Subscription, root: str, series: int) -> bool:
        """Its class now has this many series. False if there is no room for the new ones."""
        more = series - subscription.classes[root]
        if more > 0:
            if not self.has_room(subscription, more):
                return False
            subscription.classes[root] = series
            self._count(subscription, more)
        return True

    def remove(self, subscription: Subscription) -> None:
        name = subscription.member.name
        del self.by_session[name][subscription.id]
        if not self.by_session[name]:
            del self.by_session[name]
        self._count(subscription, -subscription.size)
        for symbol in _followed(subscription):
            self.following[symbol].remove(subscription)
            if not self.following[symbol]:
                del self.following[symbol]

    def _count(self, subscription: Subscription, series: int) -> None:
        self._used += series
        self._held[subscription.firm] = self._held.get(subscription.firm, 0) + series


def _followed(subscription: Subscription) -> list[str]:
    return [] if subscription.once else [*subscription.classes, *subscription.series]
