"""From a file to a script: every name resolved, and every mistake found before anything runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from service.config import load as configuration
from service.config import reader, shipped
from service.config.schema import Config
from service.config.validate import COMP_ID
from service.config.values import Symbol
from service.engine.model.prices import MAX_QUANTITY, increment
from service.errors import UserError
from service.scenario import settings
from service.scenario.schema import (
    DEFAULT_SERIES,
    AwayQuote,
    Expected,
    Lot,
    Resting,
    Scenario,
    Step,
)

MAX_STEPS = 2000  # with the quotes, and the orders of the book

_SENT = {"when", "member", "own"}
_KEYS = {
    "order": _SENT | {"name", "series", "legs", "buy", "sell", "tif", "capacity"}
    | {"instructions", "responds_to", "stop", "show", "vary", "prefer", "direct"},
    "quote": _SENT | {"name", "series", "legs", "bid", "offer"},
    "cancel": {"when", "cancel"},
    "move": {"when", "market", "series", "bid", "offer"},
    "behaviour": {"when", "market", "behaviour", "quantity", "orders"},
    "bust": {"when", "market", "bust"},
    "correct": {"when", "market", "correct", "to"},
    "replace": {"when", "replace", "to", "stop", "show", "tif"},
    "allocate": {"when", "allocate", "parts"},
    **{key: {"when", key} for key in ("halt", "resume", "kill", "lift", "clock")},
    "wait": {"when", "wait_ms"},
}  # fmt: skip
_KIND_WORDS = {"order": "an order", "quote": "a market maker's quote", "move": "a market's quote"}


@dataclass(frozen=True)
class Script:
    name: str
    title: str
    config: Config
    series: dict[str, str]  # OCC symbols, by the file's names for them
    opening: list[Step]  # the away quotes, and then our book
    steps: list[Step]
    expect: list[Expected]

    @property
    def has_own_steps(self) -> bool:
        return any(step.own for step in self.steps)


def shipped_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(shipped.path("scenarios").glob("*.toml"))}


def find(names: list[str]) -> list[Path]:
    """Each is a file, a folder, the name of a shipped scenario, or `all` for every shipped one."""
    found: list[Path] = []
    ours = shipped_files()
    for name in names:
        path = Path(name)
        if path.is_dir():
            inside = sorted(each for each in path.rglob("*") if each.suffix.lower() == ".toml")
            if not inside:
                raise UserError(f"{path}: there is no .toml file in this folder")
            found += inside
        elif path.exists() or path.suffix or len(path.parts) > 1:
            found.append(path)
        elif name.lower() == "all":
            found += ours.values()
        elif name.lower() in ours:
            found.append(ours[name.lower()])
        else:
            raise UserError(f"{name}: not a file, a folder or a shipped scenario; see --list")
    return list(dict.fromkeys(found))


def load(path: Path) -> Script:
    scenario = reader.read_file(path, Scenario)
    try:
        return prepare(scenario, path)
    except UserError as error:
        raise UserError(f"{path}: {error}") from None


def prepare(scenario: Scenario, path: Path) -> Script:
    base = scenario.config
    if isinstance(base, str):
        base = configuration.load(path.parent / base)
    series = {name: str(symbol) for name, symbol in scenario.series.items()}
    names = _Names(base, series or {"A": DEFAULT_SERIES})
    opening = [names.quote(f"quotes[{at}]", each) for at, each in enumerate(scenario.quotes)]
    for at, row in enumerate(scenario.book):
        opening += names.book(f"book[{at}]", row)
        _check_count(len(opening))
    _check_count(len(opening) + len(scenario.steps))
    steps = [names.step(f"steps[{at}]", each) for at, each in enumerate(scenario.steps)]
    if not scenario.expect:
        raise UserError("needs an [[expect]] table: without one it could not fail")
    expect = [names.expected(f"expect[{at}]", each) for at, each in enumerate(scenario.expect)]
    config = settings.for_scenario(base, names.markets, names.used, opening + steps)
    return Script(path.stem, scenario.title, config, names.series, opening, steps, expect)


def _check_count(count: int) -> None:
    if count > MAX_STEPS:
        raise UserError(f"more than {MAX_STEPS} quotes, orders and steps")


def _check_lots(where: str, step: Step) -> None:
    if step.buy and step.sell:
        raise UserError(f"{where}: give buy or sell, not both")
    for key in ("buy", "sell", "bid", "offer"):
        lot, is_order = getattr(step, key), key in ("buy", "sell")
        if lot is None:
            continue
        if lot.price is None and not is_order:
            raise UserError(f"{where}.{key}: a quote needs a price")
        if (lot.price or 0) < 0 and not step.legs:
            raise UserError(f"{where}.{key}: only a net price may be negative")
        if (is_order and not lot.quantity) or (step.market and lot.quantity > MAX_QUANTITY):
            raise UserError(f"{where}.{key}: the quantity must be from 1 to {MAX_QUANTITY}")


class _Names:
    """The markets, series and orders that the file has named so far."""

    def __init__(self, config: Config, series: dict[str, str]) -> None:
        self.series = series
        self.markets = [market.name for market in config.markets]
        self.used: dict[str, None] = {}  # series
        self._config = config
        self._sent: dict[str, Step] = {}

    def quote(self, where: str, quote: AwayQuote) -> Step:
        known = {name.upper(): name for name in self.markets}
        name = known.get(quote.market.strip().upper(), quote.market.strip().upper())
        if name == self._config.exchange.profile or not COMP_ID.fullmatch(name):
            raise UserError(f"{where}.market: {name[:40]!r} cannot be an away market's name")
        if name not in self.markets:
            self.markets.append(name)
        bid = quote.bid or Lot(0, 0)
        return self.step(where, Step(market=name, series=quote.series, bid=bid, offer=quote.offer))

    def book(self, where: str, row: Resting) -> Iterator[Step]:
        lot, symbol = row.buy or row.sell, self._symbol(f"{where}.series", row.series)
        if lot is None or lot.price is None:
            raise UserError(f'{where}: needs buy or sell with a price, such as "50 at 0.85"')
        if row.name and row.to is not None:
            raise UserError(f"{where}.name: a row with `to` is several orders")
        categories = {each.symbol: each.category for each in self._config.classes}
        category = categories.get(symbol[:-15], "non_penny")
        price, highest = sorted((lot.price, lot.price if row.to is None else int(row.to)))
        for count in range(MAX_STEPS + 1):
            if price > highest:
                return
            one = Lot(lot.quantity, price)
            step = Step(name=row.name or f"{where}.{count}", member="BOOK", series=symbol)
            step.buy, step.sell, step.capacity = row.buy and one, row.sell and one, row.capacity
            step.show = row.show
            yield self.step(where, step)
            price += increment(category, price)

    def step(self, where: str, written: Step) -> Step:
        step, kind, blank = replace(written), written.kind, Step()
        if not kind:
            keys = "buy, sell, bid, offer, cancel, bust, correct, behaviour or wait_ms"
            keys += "; or replace, allocate, halt, resume, kill, lift or clock"
            raise UserError(f"{where}: needs {keys}")
        for key in Step.__struct_fields__:
            if key not in _KEYS[kind] and getattr(step, key) != getattr(blank, key):
                raise UserError(f"{where}.{key}: does not go with {_KIND_WORDS.get(kind, kind)}")
        _check_lots(where, step)
        if step.legs and step.series:
            raise UserError(f"{where}: give series or legs, not both")
        if step.quantity and step.behaviour != "short_fill":
            raise UserError(f'{where}.quantity: goes only with behaviour = "short_fill"')
        for leg in step.legs:
            leg.series = self._symbol(f"{where}.legs", leg.series)
        if "series" in _KEYS[kind] and not step.legs:
            step.series = self._symbol(f"{where}.series", step.series)
        if "market" in _KEYS[kind] and (step.market or kind not in ("bust", "correct")):
            step.market = self._market(f"{where}.market", step.market, self.markets)
        if step.responds_to:
            self._order(f"{where}.responds_to", step.responds_to)
            step.when = "flash"
        if kind == "correct" and not (step.to and step.to.quantity and step.to.price):
            raise UserError(f'{where}: correct needs the new fill, such as to = "20 at 0.95"')
        if kind in ("bust", "correct"):
            self._order(f"{where}.{kind}", step.bust or step.correct)
        elif kind == "cancel":
            order = self._order(f"{where}.cancel", step.cancel)
            step.member, step.own = order.member, order.own
        elif kind in ("order", "quote"):
            self._enrol(where, step)
        elif kind == "replace":
            return self._replacement(where, step)
        elif kind == "allocate":
            order = self._order(f"{where}.allocate", step.allocate)
            if order.legs or order.own or not step.parts:
                raise UserError(
                    f"{where}: needs parts, and a single-leg order that is not your own"
                )
            step.member, step.series = order.member, order.series
        elif kind in ("halt", "resume"):
            name = step.halt or step.resume
            roots = {symbol[:-15] for symbol in (*self.series.values(), *self.used)}
            setattr(step, kind, name if name in roots else self._symbol(f"{where}.{kind}", name))
        elif kind in ("kill", "lift"):
            self._check_member(f"{where}.{kind}", step.kill or step.lift)
        return step

    def _replacement(self, where: str, step: Step) -> Step:
        """The order's step, as the replace leaves it."""
        order, to = self._order(f"{where}.replace", step.replace), step.to
        changes = {key: value for key in ("stop", "show", "tif") if (value := getattr(step, key))}
        if not to and not changes:
            raise UserError(f'{where}: replace needs new terms, such as to = "20 at 0.95"')
        if to is not None:
            changes["buy" if order.buy else "sell"] = to
        changed = replace(order, **changes)
        _check_lots(where, changed)
        self._sent[order.name] = changed
        return replace(changed, when=step.when, replace=order.name, name="")

    def _check_member(self, where: str, name: str) -> None:
        known = {each.member for each in self._sent.values()}
        known |= {name for each in self._config.sessions for name in (each.comp_id, each.firm)}
        if name not in known:
            raise UserError(f"{where}: no session, firm or earlier step's member is {name[:60]!r}")

    def expected(self, where: str, expected: Expected) -> Expected:
        names = [
            name + side
            for name, step in self._sent.items()
            for side in (("",) if step.kind == "order" else (".bid", ".offer"))
        ]
        if expected.order not in names:
            known = ", ".join(name for name in names if not name.startswith("book["))
            raise UserError(f"{where}.order: {expected.order!r} is not one of: {known or 'none'}")
        if expected == Expected(expected.order):
            raise UserError(f"{where}: expects nothing; give fills, cancelled or another key")
        venues = [*self.markets, self._config.exchange.profile]
        for key, choices in (("fills", venues), ("children", self.markets)):
            for trade in getattr(expected, key) or ():
                trade.where = self._market(f"{where}.{key}", trade.where, choices)
        short = {symbol: name for name, symbol in self.series.items()}
        for trade in expected.legs or ():
            symbol = self._symbol(f"{where}.legs", trade.where)
            trade.where = short.get(symbol, symbol)
        return expected

    def _enrol(self, where: str, step: Step) -> None:
        is_first = step.kind == "order" and not step.responds_to and "order" not in self._sent
        step.name = step.name or ("order" if is_first else where)
        if step.name in self._sent:
            raise UserError(f"{where}.name: {step.name!r} is used twice")
        if len(step.name) > 50 or not (step.name.isascii() and step.name.isprintable()):
            raise UserError(f"{where}.name: must be at most 50 printable ASCII characters")
        usual = "MAKER" if step.kind == "quote" else "MEMBER"
        if step.responds_to:  # a session's second response would replace its first
            usual = f"RESPONDER{1 + sum(bool(each.responds_to) for each in self._sent.values())}"
        step.member = step.member or ("MEMBER1" if step.own else usual)
        if not COMP_ID.fullmatch(step.member) or step.member in (settings.WATCHER, *self.markets):
            raise UserError(f"{where}.member: {step.member[:70]!r} cannot be a member's CompID")
        if any(each.member == step.member and each.own != step.own for each in self._sent.values()):
            raise UserError(f"{where}.member: {step.member} cannot be both your own and ours")
        self._sent[step.name] = step

    def _order(self, where: str, name: str) -> Step:
        step = self._sent.get(name)
        if step is None or step.kind != "order":
            raise UserError(f"{where}: no earlier order is named {name[:60]!r}")
        return step

    def _market(self, where: str, name: str, choices: list[str]) -> str:
        if not choices:
            raise UserError(f"{where}: there are no away markets; list them in quotes")
        return name if name in choices else reader.choice(name, choices, where)

    def _symbol(self, where: str, name: str) -> str:
        try:
            symbol = self.series.get(name or next(iter(self.series))) or str(Symbol.parse(name))
        except ValueError:
            names = ", ".join(self.series)
            raise UserError(f"{where}: {name[:40]!r} is not {names} or an OCC symbol") from None
        self.used[symbol] = None
        return symbol
