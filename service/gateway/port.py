"""A session's settings as ISE has them for a port, and its rules that no table can state."""

from typing import Final

from msgspec import structs

from fix import tags
from fix.message import Message
from service.config.schema import SessionConfig
from service.engine.commands import NewOrder
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.wire.dialects import ISE_12_1
from service.wire.instruments import selection_of
from service.wire.order_terms import maker_named

_MAY_DECLINE_FLASH: Final = (1, 2, 4, 5)
_PERSISTENCE: Final = codes.KEEP_ON_RESTART | codes.CANCEL_ON_RESTART


class Port:
    def __init__(self, config: SessionConfig) -> None:
        self.firm = config.firm or config.comp_id
        self.is_strict = config.dialect == ISE_12_1
        persists = config.persist_orders
        self._persists = not self.is_strict if persists is None else persists
        self._config = config
        self._preferred, self._directed = maker_named(config.default_maker)
        self.changes_terms = (
            self.is_strict
            or not self._persists
            or config.legs_inside_away
            or bool(config.default_maker)
        )

    def serves(self, firm: str) -> bool:
        return firm == self.firm or firm in self._config.other_firms

    def complete(self, request: Message, terms: NewOrder, replaced: NewOrder | None) -> NewOrder:
        """The terms with the port's defaults."""
        given, firm = terms.instructions, ""
        if not given & _PERSISTENCE and not self._persists:
            given |= codes.CANCEL_ON_RESTART
        if terms.legs and self._config.legs_inside_away:
            given |= 0 if tags.PRICE_PROTECTION_SCOPE in request else codes.LEGS_INSIDE_AWAY
        if self.is_strict or not self._persists:
            _check_persistence(terms, given, replaced)
        if self.is_strict:
            self._check_order(request, terms)
            given, firm = _as_ise_words_them(terms, given), self._firm_in(request)
        if replaced is not None:
            firm = replaced.firm
            if self.is_strict and _leg_names(terms) != _leg_names(replaced):
                raise _invalid("a replace cannot change the order's legs, or their LegRefID (654)")
        preferred = terms.preferred
        if tags.EXECUTING_PARTICIPANT_ID not in request and not terms.auction_id:
            preferred = self._preferred
            given |= self._directed if _may_be_directed(terms) else 0
        return structs.replace(terms, instructions=given, firm=firm, preferred=preferred)

    def check_amendment(self, request: Message, order: NewOrder) -> None:
        """What a cancel or replace must say of its order. What it does say has been matched."""
        if self._firm_in(request) != order.firm:
            raise _invalid(
                f"SenderSubID (50) must name the order's firm, {order.firm or self.firm}"
            )
        if request.type != "F":
            return
        if request.get(tags.SECURITY_TYPE) == ("OPT" if order.legs else "MLEG"):
            raise _invalid("SecurityType (167) is not the order's")
        if not order.legs:
            if tags.SIDE not in request or not selection_of(request).is_series:
                raise _invalid("a cancel needs the order's Side (54) and its whole series")
            return
        names = sorted([leg.get(tags.LEG_REF_ID) for leg in request.group(tags.NO_LEGS)])
        if names != sorted([leg.ref_id for leg in order.legs]):
            raise _invalid("a cancel needs the order's legs (555), each with its LegRefID (654)")

    def _firm_in(self, request: Message) -> str:
        """Empty for the port's own."""
        firm = request.get(tags.SENDER_SUB_ID, self.firm)
        if not self.serves(firm):
            text = f"SenderSubID (50): this port is not enabled for the firm {firm[:30]!a}"
            raise RefusedError(codes.NOT_ALLOWED, text)
        return "" if firm == self.firm else firm

    def _check_order(self, request: Message, terms: NewOrder) -> None:
        if terms.auction_id and not (self._config.market_maker or self._config.flash_feed):
            text = "QuoteID (117) makes a Flash response, which this session's role does not allow"
            raise RefusedError(codes.UNSUPPORTED, text)
        if terms.instructions & codes.ISO and terms.time_in_force == codes.FOK:
            raise _invalid("an ISO must be Day, GTC, GTD or IOC")
        if (tags.MATURITY_MONTH_YEAR in request) != (tags.MATURITY_DAY in request):
            raise _invalid("MaturityMonthYear (200) and MaturityDay (205) go together")
        entries = request.group(tags.NO_LEGS)
        for number, entry in enumerate(entries, 1):
            if next(iter(entry.fields)) != tags.LEG_REF_ID:
                raise _invalid(f"leg {number} must start with LegRefID (654)")
            if tags.LEG_POSITION_EFFECT not in entry:
                raise _invalid(f"leg {number} needs LegPositionEffect (564)")
        if len({leg.ref_id for leg in terms.legs}) < len(entries):
            raise _invalid("each leg needs a LegRefID (654) of its own")


def _check_persistence(terms: NewOrder, given: int, replaced: NewOrder | None) -> None:
    is_lost = given & codes.CANCEL_ON_RESTART
    if is_lost and terms.time_in_force in (codes.GTC, codes.GTD):
        raise _invalid(f"a {terms.time_in_force} order must persist: send ExecInst (18) H, not Q")
    if replaced is not None and is_lost != replaced.instructions & codes.CANCEL_ON_RESTART:
        raise _invalid("a replace cannot change the order's persistence, H or Q in ExecInst (18)")


def _as_ise_words_them(terms: NewOrder, given: int) -> int:
    """Neither a Do-Not-Route order's Flash nor a Do-Not-Flash order leaves anything to route."""
    if given & codes.DO_NOT_ROUTE:
        given |= codes.CANCEL_AFTER_FLASH
    if given & codes.SKIP_FLASH and not given & codes.SWEEP:
        if terms.capacity not in _MAY_DECLINE_FLASH:
            raise _invalid("only the categories 1, 2, 4 and 5 may opt out of the Flash")
        given |= codes.DO_NOT_ROUTE
    return given


def _may_be_directed(terms: NewOrder) -> bool:
    is_customers = terms.capacity in (codes.CUSTOMER, codes.PROFESSIONAL)
    return is_customers and not terms.legs and not terms.instructions & codes.SWEEP


def _leg_names(terms: NewOrder) -> list[tuple[str, str]]:
    return sorted([(leg.ref_id, leg.symbol) for leg in terms.legs])


def _invalid(text: str) -> RefusedError:
    return RefusedError(codes.INVALID, text)
