"""Tells the sessions that follow auctions of their start, changes and end, in a Quote (35=S).

An auction is over long before any resend, so notices are not kept for one.
"""

from typing import Final

from fix import compose, tags
from fix.values import timestamp
from service.engine import commands, events
from service.engine.model import codes
from service.engine.state.order import Order
from service.gateway.members import Member, Members
from service.sequencer import Sequencer
from service.wire.memo import memo_fields
from service.wire.symbology import contract_of, contract_text, price_text

_TAGS: Final = {codes.BUY: (132, 134), codes.SELL: (133, 135)}  # of the price and the size


class Notices:
    def __init__(self, sequencer: Sequencer, members: Members) -> None:
        self._sequencer = sequencer
        self._members = members

    def flash(self, order: Order, auction_id: str, price: int, size: int, ends_us: int) -> None:
        price_tag, size_tag = _TAGS[order.side]
        for member in self._members.flash_feeds:
            session = member.session
            if session.logged_on:
                series = contract_text(order.series.contract, session.begin_string)
                body = (
                    f"117={auction_id}\x01{series}{price_tag}={price_text(price)}\x01"
                    f"{size_tag}={size}\x0162={timestamp(ends_us)}\x01"
                )
                self._send(member, order, body)

    def auction(
        self, order: Order, event: events.AuctionStarted | events.BestResponse | events.AuctionEnded
    ) -> None:
        feeds = [member for member in self._members.auction_feeds if member.session.logged_on]
        if not feeds:
            return
        terms, hidden, now_us = order.terms, _hidden(order), self._sequencer.exchange.now_us
        assert terms.auction is not None
        running = self._sequencer.exchange.auctions.get(event.auction_id)
        ends_us = now_us if running is None else running.ends_us
        size: int | None = None if "Q" in hidden else order.leaves
        if isinstance(event, events.AuctionStarted):
            size, ends_us = size and event.quantity, event.ends_us
        elif isinstance(event, events.AuctionEnded):
            size, ends_us = 0, now_us
        price = None if "P" in hidden or terms.price is None else price_text(terms.price)
        shown = {side: (price, size) for side in _TAGS if side == terms.side or "I" in hidden}
        if isinstance(event, events.BestResponse):
            best = price_text(event.price) if event.quantity else None
            shown[-terms.side] = (best, event.quantity)
        fields: list[compose.Field] = [
            (tag, value)
            for side, figures in shown.items()
            for tag, value in zip(_TAGS[side], figures, strict=True)
        ]
        kind = terms.auction.kind.upper()
        fields += [(tags.VALID_UNTIL_TIME, timestamp(ends_us)), (tags.TRADING_SESSION_ID, kind)]
        for member in feeds:
            instrument = _instrument(member, order, _description(order, hidden))
            self._send(
                member, order, f"117={event.auction_id}\x01{instrument}{compose.body(fields)}"
            )

    def _send(self, member: Member, order: Order, body: str) -> None:
        now_us = self._sequencer.exchange.now_us
        member.session.send("S", self._attribution(order) + body, now_us, False)

    def _attribution(self, order: Order) -> str:
        """In the header, since no version's Quote has a field for it."""
        if "9203=" not in order.terms.memo:
            return ""
        kept = memo_fields(order.terms.memo)
        shown = kept.get(tags.EXPOSURE_FLAG, "").replace("E", "CGM")
        details = {
            "C": (tags.ON_BEHALF_OF_COMP_ID, self._sequencer.exchange.firm_behind(order.terms)),
            "G": (tags.ON_BEHALF_OF_SUB_ID, kept.get(tags.EXEC_BROKER, "")),
            "M": (tags.ON_BEHALF_OF_LOCATION_ID, kept.get(tags.CLEARING_FIRM, "")),
        }
        return compose.body([field for letter, field in details.items() if letter in shown])


def _hidden(order: Order) -> str:
    """Of a Block order: I its side, P its price and Q its size."""
    return memo_fields(order.terms.memo).get(tags.EXPOSURE_FLAG, "").replace("H", "IPQ")


def _description(order: Order, hidden: str) -> str:
    """What a Quote has no field for."""
    terms = order.terms
    words = [] if "I" in hidden else [_side_word(terms.side)]
    words.append(codes.CAPACITIES[terms.capacity])
    if order.has(codes.ALL_OR_NONE) or terms.time_in_force == codes.FOK:
        words.append("All-or-None")
    words += [f"{_side_word(leg.side)} {leg.ratio} {leg.symbol}" for leg in terms.legs]
    return ", ".join(words)


def _side_word(side: int) -> str:
    return "buy" if side == codes.BUY else "sell"


def _instrument(member: Member, order: Order, description: str) -> str:
    terms, described = order.terms, f"107={description}\x01"
    if not terms.legs:
        return contract_text(order.series.contract, member.session.begin_string) + described
    if member.writer.is_42 and not member.writer.is_ise:  # its stock Quote has no legs
        return f"55={terms.symbol}\x01{described}"
    legs = [_leg(leg, number, member.writer.is_ise) for number, leg in enumerate(terms.legs, 1)]
    return f"55={terms.symbol}\x01167=MLEG\x01{described}555={len(legs)}\x01{''.join(legs)}"


def _leg(leg: commands.Leg, number: int, is_ise: bool) -> str:
    contract = contract_of({tags.SYMBOL: leg.symbol})
    return compose.body(
        [
            (tags.LEG_REF_ID, number if is_ise else None),
            (tags.LEG_SYMBOL, contract.root),
            (tags.LEG_CFI_CODE, "OC" if contract.is_call else "OP"),
            (tags.LEG_MATURITY_DATE, contract.expiry),
            (tags.LEG_STRIKE_PRICE, contract.strike_text),
            (tags.LEG_RATIO_QTY, leg.ratio),
            (tags.LEG_SIDE, 1 if leg.side == codes.BUY else 2),
        ]
    )
