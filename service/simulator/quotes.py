"""One simulated market's quotes, and the feed that publishes them."""

import asyncio
from collections.abc import Callable

from fix import tags
from fix.dictionary import FIX42
from fix.message import Message
from fix.session import Session
from fix.transport import now_us
from service.engine.commands import UNCHANGED
from service.engine.model.codes import BUY
from service.engine.model.contract import ROOT, Contract
from service.quote_files.quote import Top
from service.wire.symbology import contract_text, price_text

MAX_SUBSCRIBED_CLASSES = 20_000  # per session

Receiver = Callable[[str, int, int, int, int], None]  # a series, and the figures of a Top


class Quotes:
    def __init__(self, requote_ms: int) -> None:
        self.shown: dict[str, Top] = {}  # as it stands, less what was filled
        self._full: dict[str, tuple[Contract, Top]] = {}  # what a requote restores
        self.on_demand: Callable[[str], None] = _nobody  # before a class or series is read
        self._unrestored = set[str]()
        self._modelled = set[str]()
        self._local = ""  # the CompID of a feed in this process, to which those are handed
        self._receiver: Receiver = _nobody
        self._requote_s = requote_ms / 1000
        self._requotes: dict[str, asyncio.TimerHandle] = {}
        self._subscribers: dict[Session, dict[str, str]] = {}  # MDReqID by class

    def set(self, contract: Contract, top: Top, restores: bool = True) -> None:
        """A fresh quote is fresh size. With `restores`, what is filled comes back after a while."""
        (self._unrestored.discard if restores else self._unrestored.add)(contract.symbol)
        self._modelled.discard(contract.symbol)
        self._show(contract, top)

    def set_modelled(self, contract: Contract, top: Top) -> None:
        """A chain's quote. One that has not changed stays as trading has left it."""
        old = self._full.get(contract.symbol)
        if old is None or old[1] != top:
            self._modelled.add(contract.symbol)
            self._unrestored.discard(contract.symbol)
            self._show(contract, top)

    def withdraw(self, contract: Contract) -> None:
        if contract.symbol in self._full:
            self._show(contract, Top())
            del self._full[contract.symbol], self.shown[contract.symbol]
            self._modelled.discard(contract.symbol)
            self._unrestored.discard(contract.symbol)

    def hand_over(self, comp_id: str, receiver: Receiver) -> None:
        """From now on, that session's modelled quotes go to `receiver` and not over FIX."""
        self._local, self._receiver = comp_id, receiver

    def hand_over_all(self) -> None:
        for symbol, top in list(self.shown.items()):
            if symbol in self._modelled:
                self._receiver(symbol, *top)

    def is_sent_over_fix(self, root: str) -> bool:
        """Whether that class's modelled quotes are."""
        subscribers = self._subscribers.items()
        return any(root in classes and each.theirs != self._local for each, classes in subscribers)

    def set_side(self, contract: Contract, side: int, price: int, size: int) -> None:
        """The other side stays as trading has left it, and no filled size comes back by itself."""
        names = ("bid", "bid_size") if side == BUY else ("offer", "offer_size")
        top = self.shown.get(contract.symbol, Top())
        self.set(contract, top._replace(**dict(zip(names, (price, size), strict=True))), False)

    def clear(self) -> None:
        for contract, _ in list(self._full.values()):
            self.withdraw(contract)

    def available(self, symbol: str, side: int, limit: int) -> tuple[int, int]:
        """The price and size that an order on this side, with this limit, can take."""
        self.on_demand(symbol)
        price, size = _side_of(self.shown.get(symbol, Top()), -side)
        return (price, size) if size and side * price <= side * limit else (0, 0)

    def use(self, symbol: str, side: int, quantity: int) -> None:
        """Takes size off what an order on this side trades against."""
        contract, full = self._full[symbol]
        top = self.shown[symbol]
        price, size = _side_of(top, -side)
        left = size - quantity
        self.shown[symbol] = top._replace(**{"offer_size" if side == BUY else "bid_size": left})
        for session, request_id in self._readers(contract):
            _send(session, "X", request_id, _update(contract, -side, price, left))
        if symbol in self._modelled:
            figures = (0, UNCHANGED, price, left) if side == BUY else (price, left, 0, UNCHANGED)
            self._receiver(symbol, *figures)
        if self._requote_s and symbol not in self._requotes and symbol not in self._unrestored:
            loop = asyncio.get_running_loop()
            self._requotes[symbol] = loop.call_later(self._requote_s, self._show, contract, full)

    def subscribe(self, session: Session, request: Message) -> None:
        request_id = request.get(tags.MD_REQ_ID, "0")
        classes = self._subscribers.setdefault(session, {})
        entries = request.group(tags.NO_RELATED_SYM)
        for root in dict.fromkeys([entry.get(tags.SYMBOL) for entry in entries]):
            has_room = root in classes or len(classes) < MAX_SUBSCRIBED_CLASSES
            if not has_room or not ROOT.fullmatch(root):
                continue
            is_local = session.theirs == self._local
            if not is_local:
                self.on_demand(root)
            classes[root] = request_id
            for symbol, (contract, _) in self._full.items():
                if contract.root == root and not (is_local and symbol in self._modelled):
                    _send(session, "W", request_id, _snapshot(contract, self.shown[symbol]))

    def unsubscribe(self, session: Session) -> None:
        self._subscribers.pop(session, None)

    def stop(self) -> None:
        for requote in self._requotes.values():
            requote.cancel()

    def _show(self, contract: Contract, top: Top) -> None:
        requote = self._requotes.pop(contract.symbol, None)
        if requote is not None:
            requote.cancel()
        self._full[contract.symbol] = (contract, top)
        self.shown[contract.symbol] = top
        for session, request_id in self._readers(contract):
            _send(session, "W", request_id, _snapshot(contract, top))
        if contract.symbol in self._modelled:
            self._receiver(contract.symbol, *top)

    def _readers(self, contract: Contract) -> list[tuple[Session, str]]:
        """Who gets this series over FIX, and under which MDReqID."""
        spared = self._local if contract.symbol in self._modelled else None
        return [
            (session, classes[contract.root])
            for session, classes in self._subscribers.items()
            if contract.root in classes and session.theirs != spared
        ]


def _side_of(top: Top, side: int) -> tuple[int, int]:
    return (top.bid, top.bid_size) if side == BUY else (top.offer, top.offer_size)


def _entry_type(side: int) -> int:
    return 0 if side == BUY else 1


# These are written out, since `compose` is slow and a chain has many quotes.
def _snapshot(contract: Contract, top: Top) -> str:
    """The body of a W, after its MDReqID."""
    entries = [
        f"269={kind}\x01270={price_text(price)}\x01271={size}\x01"
        for kind, price, size in ((0, top.bid, top.bid_size), (1, top.offer, top.offer_size))
        if price and size
    ]
    return f"{contract_text(contract, FIX42)}268={len(entries)}\x01{''.join(entries)}"


def _update(contract: Contract, side: int, price: int, size: int) -> str:
    """The body of an X, after its MDReqID."""
    return (
        f"268=1\x01279={1 if size else 2}\x01269={_entry_type(side)}\x01"
        f"{contract_text(contract, FIX42)}270={price_text(price)}\x01271={size}\x01"
    )


def _send(session: Session, msg_type: str, request_id: str, rest: str) -> None:
    session.send(msg_type, f"262={request_id}\x01{rest}", now_us(), False)


def _nobody(*_: object) -> None:
    pass
