"""`atrx order`: logs on, sends one request, and prints what comes back."""

import asyncio
import shlex
import ssl
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from rich.console import Console

from fix import compose, tags, tls
from fix.client import Client, DisconnectedError
from fix.codec import seal
from fix.logon import Greeting
from fix.message import Message
from fix.transport import now_us
from fix.values import from_wire, timestamp
from service.cli.process import complain
from service.client import reports
from service.client.ticket import Request
from service.config.values import Address
from service.errors import UserError

ACCEPTED = 0
REFUSED = 1
UNKNOWN = 3  # it was sent, and how it stands is not known
MAX_WAIT_FOR_ANSWER_S = 10.0

_ENDED = ("2", "3", "4", "8")  # OrdStatus


@dataclass(frozen=True)
class Line:
    """Where to connect, and as whom."""

    address: Address
    sender: str
    target: str
    version: str
    password: str
    tls: ssl.SSLContext | None


def tls_context(ca: Path | None, certificate: Path | None, key: Path | None) -> ssl.SSLContext:
    if key and not certificate:
        raise UserError("--key: needs --certificate")
    files = {"--ca": ca, "--certificate": certificate, "--key": key}
    try:
        return tls.client_context(*(str(file or "") for file in files.values()))
    except OSError as error:
        given = ", ".join(f"{flag} {file}" for flag, file in files.items() if file)
        raise UserError(f"{given}: cannot be loaded: {error.strerror}") from None


async def send(line: Line, request: Request, wait_s: float, raw: bool) -> int:
    """Returns the exit status. A UserError means that nothing was sent."""
    transcript = _Transcript(request, line.version, raw)
    try:
        async with Client(line.sender, line.target, line.version) as client:
            await _log_on(client, line)
            transcript.send(client)
            await _follow(client, transcript, wait_s)
        # A fill may cross our Logout, and the next logon's reset would discard it.
        with suppress(DisconnectedError):
            while True:
                transcript.take(await client.receive())
    except (DisconnectedError, TimeoutError) as error:
        why = from_wire(str(error)) or f"no answer in {MAX_WAIT_FOR_ANSWER_S:g} s"
        name = shlex.quote(transcript.order_name)
        complain(f"{line.address}: {why}; ask how the order stands with --status {name}")
        return UNKNOWN
    finally:
        transcript.tell_if_open()
    return REFUSED if transcript.refused else ACCEPTED


async def _log_on(client: Client, line: Line) -> None:
    address = line.address
    greeting = Greeting(reset=True, password=line.password)
    try:
        await client.connect(address.host, address.port, greeting, line.tls)
    except ConnectionRefusedError:
        raise UserError(
            f"nothing is listening on {address}: start atrx serve, or give --address"
        ) from None
    except ssl.SSLError as error:
        why = getattr(error, "verify_message", "") or error.reason
        raise UserError(f"TLS with {address} failed: {why}; check --tls and --ca") from None
    except OSError as error:
        why = error.strerror or str(error)
        check = "--address" if line.tls is None else "--address and --tls"
        raise UserError(
            f"cannot connect to {address}: {why or 'no answer'}; check {check}"
        ) from None
    except DisconnectedError as error:
        why = from_wire(str(error))
        if why.startswith("connection lost"):  # the exchange tells a stranger nothing
            why = (
                f"the Logon from {line.sender} to {line.target} got no answer; check --sender,"
                f" --target and --tls, and that {line.sender} is not already logged on"
            )
        elif "password" in why:
            why += "; it is read from ATRX_PASSWORD"
        raise UserError(f"{address}: {why}") from None


async def _follow(client: Client, transcript: "_Transcript", wait_s: float) -> None:
    async with asyncio.timeout(MAX_WAIT_FOR_ANSWER_S):
        while transcript.latest is None:
            transcript.take(await client.receive())
    with suppress(TimeoutError):
        async with asyncio.timeout(wait_s):
            while transcript.is_open and transcript.request.msg_type != "H":
                transcript.take(await client.receive())


class _Transcript:
    """Prints each message, and keeps the latest that is about our request."""

    def __init__(self, request: Request, version: str, raw: bool) -> None:
        self.request = request
        cancelled = dict(request.fields)[tags.ORIG_CL_ORD_ID] if request.msg_type == "F" else None
        self.order_name = from_wire(str(cancelled or request.cl_ord_id))
        self.latest: Message | None = None
        self._version = version
        self._raw = raw
        self._console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)

    @property
    def refused(self) -> bool:
        return self.latest is None or reports.is_refusal(self.latest)

    @property
    def is_open(self) -> bool:
        latest = self.latest
        if latest is None or latest.type != "8":
            return False
        return latest.get(tags.ORD_STATUS) not in _ENDED

    def send(self, client: Client) -> None:
        request, now = self.request, now_us()
        names = [(tags.SENDER_SUB_ID, request.firm), (request.name_tag, request.cl_ord_id)]
        fields = [*names, *request.fields]
        if request.msg_type not in ("H", "UDA"):
            fields.append((tags.TRANSACT_TIME, timestamp(now)))
        frame = client.session.send(request.msg_type, compose.body(fields), now)
        if self._raw:
            self._console.print(reports.raw(">", frame))

    def take(self, message: Message) -> None:
        name = message.get(self.request.name_tag)
        is_ours = message.type in ("3", "j") or name == self.request.cl_ord_id
        # The ise dialect reports only legs. In the other, the order's own report says more.
        has_whole = self.latest is not None and not reports.is_leg(self.latest)
        if is_ours and not (has_whole and reports.is_leg(message)):
            self.latest = message
        if self._raw:
            self._console.print(reports.raw("<", seal(self._version, message.body)))
        elif message.type != "S" or reports.series_of(message) == self.request.series:
            line = reports.describe(message)
            if name and not is_ours:
                line.append(f" (order {message.get(tags.ORDER_ID)})", "dim")
            self._console.print(line)

    def tell_if_open(self) -> None:
        if self.latest is not None and self.is_open and not self._raw:
            left, name = self.latest.get(tags.LEAVES_QTY), shlex.quote(self.order_name)
            if reports.is_leg(self.latest):
                left = f"{left} in leg {reports.series_of(self.latest)}"
            detail = f"{left} when last reported; follow with --status {name} or --cancel {name}"
            self._console.print(reports.line("Open", "cyan", detail))
