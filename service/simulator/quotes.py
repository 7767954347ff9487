"""One simulated market's quotes, and the feed that publishes them."""

import asyncio

from fix import compose, tags
from fix.dictionary import FIX42
from fix.message import Message
from fix.session import Session
from fix.transport import now_us
from service.engine.model.codes import BUY, SELL
from service.engine.model.contract import ROOT, Contract
from service.engine.model.prices import dollars
from service.quote_files.quote import Top
from service.wire.symbology import contract_fields

MAX_SUBSCRIBED_CLASSES = 20_000  # per session


class Quotes:
    def __init__(self, requote_ms: int) -> None:
        self.shown: dict[str, Top] = {}  # as it stands, less what was filled
        self._full: dict[str, tuple[Contract, Top]] = {}  # what a requote restores
        self._unrestored = set[str]()
        self._requote_s = requote_ms / 1000
        self._requotes: dict[str, asyncio.TimerHandle] = {}
        self._subscribers: dict[Session, dict[str, str]] = {}  # MDReqID by class

    def set(self, contract: Contract, top: Top, restores: bool = True) -> None:
        """A fresh quote is fresh size. With `restores`, what is filled comes back after a while."""
        (self._unrestored.discard if restores else self._unrestored.add)(contract.symbol)
        requote = self._requotes.pop(contract.symbol, None)
        if requote is not None:
            requote.cancel()
        self._full[contract.symbol] = (contract, top)
        self.shown[contract.symbol] = top
        for session, classes in self._subscribers.items():
            if contract.root in classes:
                _send_snapshot(session, classes[contract.root], contract, top)

    def set_side(self, contract: Contract, side: int, price: int, size: int) -> None:
        """The other side stays as trading has left it, and no filled size comes back by itself."""
        names = ("bid", "bid_size") if side == BUY else ("offer", "offer_size")
        top = self.shown.get(contract.symbol, Top())
        self.set(contract, top._replace(**dict(zip(names, (price, size), strict=True))), False)

    def clear(self) -> None:
        for contract, _ in list(self._full.values()):
            self.set(contract, Top())
        self._full.clear()
        self.shown.clear()

    def available(self, symbol: str, side: int, limit: int) -> tuple[int, int]:
        """The price and size that an order on this side, with this limit, can take."""
        price, size = _side_of(self.shown.get(symbol, Top()), -side)
        return (price, size) if size and side * price <= side * limit else (0, 0)

    def use(self, symbol: str, side: int, quantity: int) -> None:
        """Takes size off what an order on this side trades against."""
        contract, full = self._full[symbol]
        top = self.shown[symbol]
        price, size = _side_of(top, -side)
        left = size - quantity
        self.shown[symbol] = top._replace(**{"offer_size" if side == BUY else "bid_size": left})
        for session, classes in self._subscribers.items():
            if contract.root in classes:
                _send_update(session, classes[contract.root], contract, -side, price, left)
        if self._requote_s and symbol not in self._requotes and symbol not in self._unrestored:
            loop = asyncio.get_running_loop()
            self._requotes[symbol] = loop.call_later(self._requote_s, self.set, contract, full)

    def subscribe(self, session: Session, request: Message) -> None:
        request_id = request.get(tags.MD_REQ_ID, "0")
        classes = self._subscribers.setdefault(session, {})
        entries = request.group(tags.NO_RELATED_SYM)
        for root in dict.fromkeys([entry.get(tags.SYMBOL) for entry in entries]):
            has_room = root in classes or len(classes) < MAX_SUBSCRIBED_CLASSES
            if not has_room or not ROOT.fullmatch(root):
                continue
            classes[root] = request_id
            for symbol, (contract, _) in self._full.items():
                if contract.root == root:
                    _send_snapshot(session, request_id, contract, self.shown[symbol])

    def unsubscribe(self, session: Session) -> None:
        self._subscribers.pop(session, None)

    def stop(self) -> None:
        for requote in self._requotes.values():
            requote.cancel()


def _side_of(top: Top, side: int) -> tuple[int, int]:
    return (top.bid, top.bid_size) if side == BUY else (top.offer, top.offer_size)


def _entry_type(side: int) -> compose.Field:
    return (tags.MD_ENTRY_TYPE, 0 if side == BUY else 1)


def _figures(price: int, size: int) -> list[compose.Field]:
    return [(tags.MD_ENTRY_PX, dollars(price)), (tags.MD_ENTRY_SIZE, size)]


def _send_snapshot(session: Session, request_id: str, contract: Contract, top: Top) -> None:
    sides = [side for side in (BUY, SELL) if all(_side_of(top, side))]
    fields = [(tags.MD_REQ_ID, request_id), *contract_fields(contract, FIX42)]
    fields.append((tags.NO_MD_ENTRIES, len(sides)))
    for side in sides:
        fields += [_entry_type(side), *_figures(*_side_of(top, side))]
    session.send("W", compose.body(fields), now_us(), False)


def _send_update(
    session: Session, request_id: str, contract: Contract, side: int, price: int, size: int
) -> None:
    fields = [
        (tags.MD_REQ_ID, request_id),
        (tags.NO_MD_ENTRIES, 1),
        (tags.MD_UPDATE_ACTION, 1 if size else 2),
        _entry_type(side),
        *contract_fields(contract, FIX42),
        *_figures(price, size),
    ]
    session.send("X", compose.body(fields), now_us(), False)
