"""What must hold between one key and another."""

import os
import re
import ssl
from collections import Counter
from collections.abc import Iterable
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from fix import tls
from service.config.schema import (
    ClassConfig,
    ClientTls,
    Config,
    JournalConfig,
    MarketConfig,
    ServerTls,
    SessionConfig,
)
from service.config.values import Address
from service.engine.model.codes import CAPACITIES
from service.engine.model.contract import ROOT
from service.errors import UserError

COMP_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}")
FIRM_ID = re.compile(r"[A-Za-z0-9]{1,4}")
TOKEN = re.compile(r"[!-~]{16,512}")
TOKEN_RULE = "16 to 512 ASCII characters with no spaces"
STREAM = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}")
NATS_PORT = 4222
MAX_MARKETS = 1000
MAX_COPIED = 1_000_000  # pairs of a drop copy and a session that it copies
SIMULATED_MARKET_MAKER = "(simulator)"  # no CompID can be this
SIMULATED_RESPONDER = "(responder "  # and then its number


def validate(config: Config) -> None:
    _check_name("exchange.comp_id", config.exchange.comp_id)
    if len(config.markets) > MAX_MARKETS:
        raise UserError(f"markets: there are more than the limit of {MAX_MARKETS}")
    _check_unique("classes", "symbol", (each.symbol for each in config.classes))
    _check_unique("sessions", "comp_id", (each.comp_id for each in config.sessions))
    _check_unique("markets", "name", (each.name for each in config.markets))
    codes = [config.profile.market_code, *(each.code for each in config.markets)]
    _check_unique("markets", "code", codes)
    _check_classes(config)
    for at, session in enumerate(config.sessions):
        _check_session(config, f"sessions[{at}]", session)
    _check_names_in_sessions(config)
    _check_copies(config.sessions)
    for at, market in enumerate(config.markets):
        _check_market(f"markets[{at}]", market)
    for market in {repr(each.tls): each for each in reversed(config.markets)}.values():
        market_tls(market)  # once for the same files: loading authorities is slow
    _check_listening(config)
    _check_http(config)
    _check_journal(config.journal)
    _check_makers(config)
    _check_risk(config)
    _check_schedule(config)
    _check_simulator(config)


def cautions(config: Config) -> list[str]:
    """What is allowed, and is unlikely to be what was meant."""
    found = []
    if not config.classes:
        found.append("there are no [[classes]], so every order will be rejected")
    if not config.sessions and not config.fix.open_sessions:
        found.append("there are no [[sessions]], so nobody can log on")
    has_chains = config.simulator.chain and config.markets
    if not has_chains and any(each.underlying_price for each in config.classes):
        found.append("underlying_price does nothing without [[markets]] and simulator.chain")
    if config.journal.url and any(market.is_simulated for market in config.markets):
        found.append("a market simulated inside the service forgets its children at a takeover")
    return found


def primary_sessions(config: Config) -> dict[str, str]:
    """The market maker's session that each CompID, or else each firm, stands for."""
    makers = [session for session in config.sessions if session.market_maker]
    firms = {each.firm: each.comp_id for each in reversed(makers) if each.firm}
    return firms | {each.comp_id: each.comp_id for each in makers}


def server_tls(config: Config) -> ssl.SSLContext | None:
    files = config.fix.tls
    if files is None:
        return None
    try:
        return tls.server_context(files.certificate, files.key, files.client_ca)
    except (OSError, ValueError) as error:
        raise _unusable("fix.tls", files, error) from None


def market_tls(market: MarketConfig) -> ssl.SSLContext | None:
    return _client_tls(f"market {market.name}: tls", market.tls)


def journal_tls(journal: JournalConfig) -> ssl.SSLContext | None:
    asked = any(server.startswith("tls:") for server in journal_servers(journal))
    return _client_tls("journal.tls", journal.tls or (ClientTls() if asked else None))


def journal_servers(journal: JournalConfig) -> list[str]:
    if "@" in journal.url:  # the URL is logged, and so is not quoted here
        raise UserError("journal.url: give credentials as journal.user and password, or token")
    servers = []
    for written in journal.url.replace(",", " ").split() or [""]:
        scheme, _, place = written.lower().rstrip("/").partition("://")
        has_port = ":" in place.rpartition("]")[2]
        try:
            address = Address.parse(place if has_port else f"{place}:{NATS_PORT}")
        except ValueError:
            address = None
        if scheme not in ("nats", "tls") or address is None or not address.port:
            raise UserError(
                f'journal.url: {written[:80]!r} is not a URL such as "nats://host:4222"'
            )
        servers.append(f"{scheme}://{address}")
    return servers


def _client_tls(where: str, files: ClientTls | None) -> ssl.SSLContext | None:
    if files is None:
        return None
    try:
        return tls.client_context(files.ca, files.certificate, files.key)
    except (OSError, ValueError) as error:
        raise _unusable(where, files, error) from None


def _unusable(where: str, files: ServerTls | ClientTls, error: Exception) -> UserError:
    """OpenSSL does not say which file it could not read."""
    paths = {key: getattr(files, key) for key in files.__struct_fields__ if getattr(files, key)}
    for key, path in paths.items():
        if not os.access(path.replace("\0", "?"), os.R_OK):
            return UserError(f"{where}.{key}: {path} is missing or cannot be read")
    return UserError(
        f"{where}: cannot load {', '.join(paths.values())}: they must be PEM, and a key must"
        f" match its certificate and have no passphrase ({error})"
    )


def _check_name(where: str, name: str) -> None:
    if not COMP_ID.fullmatch(name):
        raise UserError(f"{where}: {name!r} must be 1 to 64 letters, digits, '_', '.' or '-'")


def _check_unique(table: str, key: str, names: Iterable[str]) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise UserError(f"{table}: the {key} {name!r} is used twice")
        seen.add(name)


def _check_classes(config: Config) -> None:
    primaries = primary_sessions(config)
    for at, each in enumerate(config.classes):
        if not ROOT.fullmatch(each.symbol):
            raise UserError(
                f"classes[{at}].symbol: {each.symbol!r} is not 1 to 6 letters or digits"
            )
        if each.primary_market_maker and each.primary_market_maker not in primaries:
            raise UserError(
                f"classes[{at}].primary_market_maker: no session with market_maker = true has the"
                f" comp_id or firm {each.primary_market_maker!r}"
            )
        _check_chain(config, f"classes[{at}]", each)


def _check_chain(config: Config, where: str, chain: ClassConfig) -> None:
    if chain.underlying_price == 0:
        raise UserError(f"{where}.underlying_price: must be above zero")
    if chain.underlying:
        owner = next((each for each in config.classes if each.symbol == chain.underlying), None)
        if owner is None or owner.underlying_price is None or owner.underlying:
            raise UserError(
                f"{where}.underlying: {chain.underlying[:40]!r} must be another class, with an"
                " underlying_price and no underlying"
            )
        for key in ("underlying_price", "volatility"):
            if getattr(chain, key) not in (None, getattr(owner, key)):
                raise UserError(f"{where}.{key}: leave it out, as it is that of {owner.symbol}")
    if chain.expiry_cycle and (chain.expiries or not (chain.underlying_price or chain.underlying)):
        raise UserError(
            f"{where}.expiry_cycle: needs underlying_price or underlying, and no expiries"
        )
    is_simulated = config.simulator.chain and any(each.is_simulated for each in config.markets)
    if chain.background_orders and not is_simulated:
        raise UserError(f"{where}.background_orders: needs simulator.chain and a simulated market")


def _check_session(config: Config, where: str, session: SessionConfig) -> None:
    _check_name(f"{where}.comp_id", session.comp_id)
    if session.firm:
        _check_name(f"{where}.firm", session.firm)
    if session.dialect != "standard" and session.version != "FIX.4.2":
        raise UserError(f'{where}.dialect: "{session.dialect}" needs version = "FIX.4.2"')
    if session.dialect != "ise-12.1" and (
        session.other_firms or session.leg_security_type != "MLEG"
    ):
        raise UserError(f'{where}: other_firms and leg_security_type need dialect = "ise-12.1"')
    for firm in session.other_firms:
        if not FIRM_ID.fullmatch(firm):
            raise UserError(f"{where}.other_firms: {firm[:40]!r} is not 1 to 4 letters or digits")
    if session.capacity not in CAPACITIES:
        raise UserError(f"{where}.capacity: must be one of {', '.join(map(str, CAPACITIES))}")
    if session.certificate_name and not (config.fix.tls and config.fix.tls.client_ca):
        raise UserError(f"{where}.certificate_name: needs fix.tls.client_ca")


def _check_names_in_sessions(config: Config) -> None:
    known = {each.comp_id for each in config.sessions}
    markets = {each.name for each in config.markets}
    for at, session in enumerate(config.sessions):
        if session.comp_id in markets:
            raise UserError(f"sessions[{at}].comp_id: {session.comp_id!r} is an away market's name")
        for name in session.drop_copy if isinstance(session.drop_copy, list) else ():
            if name not in known:
                raise UserError(f"sessions[{at}].drop_copy: there is no session {name!r}")


def _check_copies(sessions: list[SessionConfig]) -> None:
    firms = Counter(each.firm or each.comp_id for each in sessions if not each.drop_copy)
    firms[""] = firms.total()
    if sum(firms[each.firm] for each in sessions if each.drop_copy is True) > MAX_COPIED:
        raise UserError(
            f"sessions: together, the drop copies copy more than the limit of {MAX_COPIED} sessions"
        )


def _check_market(where: str, market: MarketConfig) -> None:
    _check_name(f"{where}.name", market.name)
    _check_name(f"{where}.code", market.code)
    if (market.orders is None) != (market.quotes is None):
        raise UserError(f"{where}: give both orders and quotes, or neither to have it simulated")
    if market.is_simulated and market.tls:
        raise UserError(f"{where}.tls: a market simulated inside the service has no TLS")


def _check_listening(config: Config) -> None:
    fix = config.fix
    server_tls(config)
    if fix.listen.port and str(fix.listen) == str(config.http.listen):
        raise UserError(f"fix.listen and http.listen are both {fix.listen}")
    if fix.listen.is_loopback or fix.allow_unauthenticated:
        return
    advice = f"fix.listen is {fix.listen}, beyond loopback"
    waiver = "or set fix.allow_unauthenticated = true"
    if fix.open_sessions:
        raise UserError(f"{advice}: turn fix.open_sessions off, {waiver}")
    for session in config.sessions:
        if not session.password and not session.certificate_name:
            raise UserError(
                f"{advice}: give session {session.comp_id} a password or certificate_name, {waiver}"
            )


def _check_http(config: Config) -> None:
    http = config.http
    if http.token and http.token_file:
        raise UserError("http.token and http.token_file: give one or the other")
    if http.token and not TOKEN.fullmatch(http.token):
        raise UserError(f"http.token: must be {TOKEN_RULE}")
    if http.token_file and not (os.path.isabs(http.token_file) and http.token_file.isprintable()):
        raise UserError("http.token_file: must be an absolute path")
    if not (http.listen.is_loopback or http.token or http.token_file):
        raise UserError(
            f"http.listen is {http.listen}, beyond loopback: set http.token or http.token_file"
        )


def _check_journal(journal: JournalConfig) -> None:
    if not journal.url:
        usual = JournalConfig(sync=journal.sync, keep_closed_days=journal.keep_closed_days)
        for key in journal.__struct_fields__:
            if getattr(journal, key) != getattr(usual, key):
                raise UserError(f"journal.{key}: needs journal.url")
        return
    journal_tls(journal)
    if not STREAM.fullmatch(journal.stream) or journal.stream.endswith("_LEASE"):
        raise UserError(
            "journal.stream: must be 1 to 64 letters, digits, '_' or '-', and not end in _LEASE"
        )
    if bool(journal.user) != bool(journal.password) or (journal.user and journal.token):
        raise UserError("journal: give both user and password, or else a token")


def _check_makers(config: Config) -> None:
    owners: dict[str, str] = {}
    for at, session in enumerate(config.sessions):
        where, name = f"sessions[{at}]", session.maker_id
        if name and not re.fullmatch("[A-Z]{3}", name):
            raise UserError(f"{where}.maker_id: must be three capital letters")
        if name and not session.market_maker:
            raise UserError(f"{where}.maker_id: needs market_maker = true")
        if name and owners.setdefault(name, session.comp_id) != session.comp_id:
            raise UserError(f"{where}.maker_id: {name} is already {owners[name]}'s")
        if not re.fullmatch("([A-Z]{3}(PR|DO))?", session.default_maker):
            raise UserError(f"{where}.default_maker: must be three capital letters and PR or DO")


def _check_risk(config: Config) -> None:
    firms = {
        name for each in config.sessions for name in (each.firm or each.comp_id, *each.other_firms)
    }
    grouped: set[str] = set()
    for at, group in enumerate(config.risk):
        kinds = [limit.counts for limit in group.limits]
        if not group.firms or not kinds:
            raise UserError(f"risk[{at}]: needs at least one firm and one limit")
        if len(set(kinds)) < len(kinds):
            raise UserError(f"risk[{at}].limits: two of them count the same thing")
        for firm in group.firms:
            if firm in grouped:
                raise UserError(f"risk[{at}].firms: {firm[:64]!r} is listed twice")
            is_a_session = any(firm == each.comp_id for each in config.sessions)
            if firm not in firms and (is_a_session or not config.fix.open_sessions):
                raise UserError(f"risk[{at}].firms: no session has the firm {firm[:64]!r}")
            grouped.add(firm)


def _check_schedule(config: Config) -> None:
    schedule = config.schedule
    try:
        ZoneInfo(schedule.time_zone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise UserError(
            f"schedule.time_zone: {schedule.time_zone!r} is not a zone such as America/New_York"
        ) from None
    if schedule.open is not None and (schedule.end_of_day or 0) <= schedule.open:
        raise UserError("schedule.open: needs a later schedule.end_of_day")
    if schedule.pre_open is not None and (schedule.open or 0) <= schedule.pre_open:
        raise UserError("schedule.pre_open: needs a later schedule.open")
    if schedule.close is not None and not (
        schedule.open is not None and schedule.open < schedule.close <= (schedule.end_of_day or 0)
    ):
        raise UserError("schedule.close: must be after schedule.open, and by schedule.end_of_day")
    if not schedule.days:
        raise UserError("schedule.days: name at least one day")


def _check_simulator(config: Config) -> None:
    markets = dict.fromkeys([*(market.name for market in config.markets), config.exchange.profile])
    classes = {each.symbol for each in config.classes}
    for at, quote in enumerate(config.simulator.quotes):
        where = f"simulator.quotes[{at}]"
        if quote.market not in markets:
            raise UserError(f"{where}.market: {quote.market!r} is not one of {', '.join(markets)}")
        if quote.series[:-15] not in classes:
            raise UserError(f"{where}.series: there is no class {quote.series[:-15]}")
