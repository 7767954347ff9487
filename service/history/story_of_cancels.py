"""The rule behind a cancel."""

from typing import Final

from service.engine import commands as c
from service.engine import events as e
from service.engine.model import codes
from service.history import story_of_auctions as auctions
from service.history.story_so_far import SoFar

_OF_AN_AUCTION: Final = (codes.AUCTION_END, codes.CUSTOMER_FIRST, codes.NO_MARKET, codes.IOC)


def cancel_rule(order: SoFar, command: c.AnyCommand, event: e.Cancelled) -> str:
    code, is_quote = event.code, order.has(codes.QUOTE)
    asked = None if order.terms is None else order.terms.auction
    if asked is not None and asked.kind != codes.EXPOSURE and code in _OF_AN_AUCTION:
        return "15.12" if code == codes.NO_MARKET else auctions.RULES[asked.kind]
    if code == codes.IOC and not order.is_complex:
        if order.has(codes.SWEEP):
            return "4.4"
        return "4.5" if "rather than routed" in event.text else "4.10"
    if code == codes.REPLACED:
        return "8.2" if is_quote else "7.7" if event.request_id else "5.3"
    if code in (codes.OPERATOR, codes.RESTART):
        phrases = {
            "during its Flash": "5.9",
            "during its auction": "15.5",
            "came back": "6.5",
            "kill switch": "9.5",
        }
        return next((rule for said, rule in phrases.items() if said in event.text), "")
    if code == codes.LOCKED and "would reopen" in event.text:
        return "11.2"
    if code == codes.NO_MARKET and "of the legs' net" in event.text:
        return "10.17"
    if code == codes.USER:
        return "6.8" if isinstance(command, c.AwayReport | c.ResolveChild) else ""
    return {
        codes.ATR: "3.5",
        codes.PLP: "10.11",
        codes.AON: "4.2",
        codes.FOK: "4.2",
        codes.IOC: "4.10",
        codes.DNR: "4.8" if order.flashed else "4.7",
        codes.NO_MARKET: "10.16" if order.is_complex else "3.8",
        codes.LOCKED: "8.3" if is_quote else "6.5",
        codes.AUCTION_END: "5.3",
        codes.DISCONNECT: "8.4" if is_quote else "",
        codes.EXPIRED: "4.12",
        codes.SELF_TRADE: "4.13",
        codes.SIZE: "9.9",
        codes.OPENING_END: "12.3",
        codes.STOP: "13.2",
        codes.POST_ONLY: "13.7",
    }.get(code, "")
