"""Steps that the user's own client sends."""

from collections.abc import Callable
from dataclasses import dataclass

from msgspec.structs import replace

from fix import tags
from fix.listener import Listener
from fix.logon import LogonRefusedError, Peer
from fix.message import Message
from fix.session import Session
from service.config.values import Address, Cents
from service.engine import commands
from service.engine.model import codes
from service.engine.model.prices import dollars
from service.errors import UserError
from service.runtime.venue import Venue
from service.scenario.load import Script
from service.scenario.schema import Leg, Lot, Step
from service.system.listening import listen_for_fix

Request = commands.NewOrder | commands.Quote | commands.Cancel | commands.Replace | commands.Refuse

_INSTRUCTIONS = {
    "aon": codes.ALL_OR_NONE, "do-not-route": codes.DO_NOT_ROUTE, "iso": codes.ISO,
    "skip-flash": codes.SKIP_FLASH, "sweep": codes.SWEEP,
    "add-liquidity": codes.ADD_LIQUIDITY, "reprice": codes.REPRICE,
}  # fmt: skip


@dataclass(frozen=True)
class Invitation:
    listen: Address
    wait_s: float  # for each step
    say: Callable[[str], None]

    def check(self, script: Script) -> None:
        if self.listen.is_loopback or script.config.fix.allow_unauthenticated:
            return
        for session in script.config.sessions:
            if session.comp_id in _members(script) and not session.password:
                raise UserError(
                    f"--listen is {self.listen}, beyond loopback: in {script.name}, give session"
                    f" {session.comp_id} a password, or set config.fix.allow_unauthenticated = true"
                )


class Door:
    """Opens at the first such step, so that an eager client cannot meet a half-set market."""

    def __init__(self, script: Script, venue: Venue, invitation: Invitation) -> None:
        self.invitation = invitation
        self._script = script
        self._venue = venue
        self._server: Listener | None = None
        self._address = invitation.listen

    async def ask_for(self, step: Step) -> None:
        venue = self._venue
        if self._server is None:
            self._server, self._address = await listen_for_fix(
                venue.sequencer.reactor, self._address, self._admit, "--listen"
            )
        version = venue.gateway.members.by_name[step.member].config.version
        self.invitation.say(
            f"{self._script.name}: waiting on {self._address} for {version} from {step.member} to"
            f" {venue.config.exchange.comp_id}. Send: {asked(step)}"
        )

    def close(self) -> None:
        if self._server is not None:
            self._server.close()

    def _admit(self, begin_string: str, logon: Message, peer: Peer) -> Session:
        names = _members(self._script)
        if logon[tags.SENDER_COMP_ID] not in names:
            self.invitation.say(f"A Logon was refused: SenderCompID must be {' or '.join(names)}")
            raise LogonRefusedError("not a session of this scenario")
        try:
            return self._venue.gateway.members.admit(begin_string, logon, peer)
        except LogonRefusedError as error:
            self.invitation.say(f"A Logon was refused: {error}")
            raise


def _members(script: Script) -> list[str]:
    return sorted({step.member for step in script.steps if step.own})


def order_of(request: Request) -> int:
    return request.terms.order_id if isinstance(request, commands.Replace) else request.order_id


def asked(step: Step) -> str:
    if step.cancel:
        return "a cancel"
    what = " + ".join(map(str, step.legs)) or step.series
    if step.kind == "quote":
        bid, offer = (lot if lot and lot.quantity else "none" for lot in (step.bid, step.offer))
        return f"a quote in {what}, bid {bid}, offer {offer}"
    given = {*step.instructions, *(["skip-flash"] if "sweep" in step.instructions else [])}
    given |= {"add-liquidity"} if "reprice" in given else set()
    lasts = step.tif or ("ioc" if given & {"aon", "sweep"} else "day")
    extras = [lasts, *sorted(given), *([step.capacity] if step.capacity else [])]
    extras += [f"stop {dollars(step.stop)}"] if step.stop else []
    extras += [
        f"{key} {value}" for key in ("show", "vary", "prefer") if (value := getattr(step, key))
    ]
    extras += ["directed"] if step.direct else []
    extras += ["as a replace"] if step.replace else []
    extras += ["as a Flash response"] if step.responds_to else []
    return f"{'buy' if step.buy else 'sell'} {step.buy or step.sell} in {what}, {', '.join(extras)}"


def sent(request: Request, with_capacity: bool) -> str:
    """In the words of `asked`, so that the two can be compared."""
    if isinstance(request, commands.Cancel):
        return "a cancel"
    if isinstance(request, commands.Refuse):
        return f"an order that was refused: {request.code}: {request.text}"
    step = Step()
    if isinstance(request, commands.Replace):
        step.replace, request = "replace", request.terms
    step.series = request.symbol
    step.legs = [Leg(_side(leg.side), leg.ratio, leg.symbol) for leg in request.legs]
    if isinstance(request, commands.Quote):
        step.bid = Lot(request.bid_size, request.bid)
        step.offer = Lot(request.offer_size, request.offer)
        return asked(step)
    given = [name for name, bit in _INSTRUCTIONS.items() if request.instructions & bit]
    if (reserve := request.reserve) is not None:
        step.show, step.vary = reserve.shown, reserve.variation
        given += ["refill-each-trade"] if reserve.after_each_trade else []
    step.stop, step.prefer = Cents(request.stop_price), request.preferred
    step.direct = "directed" if request.instructions & codes.DIRECTED else ""
    capacity = codes.CAPACITIES[request.capacity].lower().replace(" ", "-")
    terms = {
        _side(request.side): Lot(request.quantity, request.price),
        "tif": request.time_in_force.lower(),
        "capacity": capacity if with_capacity else None,
        "instructions": given,
        "responds_to": request.auction_id,
    }
    return asked(replace(step, **terms))


def _side(side: int) -> str:
    return "buy" if side == codes.BUY else "sell"
