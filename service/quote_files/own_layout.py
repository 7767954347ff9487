"""Reads our own layout, in which each row is one configured market's quote, in time order."""

import re
from collections.abc import Callable
from datetime import date
from typing import TypeVar, cast

from fix import tags
from service.config.reader import choice
from service.config.schema import Config
from service.config.textfile import parse_day
from service.config.values import Day, Symbol
from service.engine.model.contract import MAX_STRIKE, Contract
from service.engine.model.prices import MAX_PRICE, MAX_QUANTITY
from service.errors import UserError
from service.quote_files import cells
from service.quote_files.quote import Top
from service.quote_files.recording import Recording
from service.quote_files.sources import Source
from service.quote_files.tape import ONE_MARKET
from service.wire.symbology import contract_of

T = TypeVar("T")

SAMPLE_ROWS = 20_000
MAX_SECONDS = 366 * 86_400

_HEADINGS = {
    "time": "time timestamp datetime quotetime",
    "seconds": "seconds secs elapsed",
    "date": "date day",
    "market": "market exchange venue",
    "series": "series symbol occ occsymbol class root underlying",
    "expiry": "expiry expiration expirydate expirationdate",
    "right": "right type putcall callput",
    "strike": "strike strikeprice",
    "bid": "bid bidprice bidpx",
    "bid_size": "bidsize bidqty bidquantity",
    "offer": "offer offerprice offerpx ask askprice askpx",
    "offer_size": "offersize offerqty offerquantity asksize askqty askquantity",
}
_COLUMNS = {heading: name for name, headings in _HEADINGS.items() for heading in headings.split()}
_NEEDED = ("time", "market", "series", "bid", "bid_size", "offer", "offer_size")
_PARTS = ("expiry", "right", "strike")
_BLANK = ("", "-", "$-", "$ -", "n/a", "#n/a", "na", "null")


def _column(heading: str) -> str:
    return _COLUMNS.get(re.sub(r"\(.*\)|[^a-z]", "", heading.lower()), "")


def score(row: list[str]) -> int:
    return len({_column(cell) for cell in row} - {""})


def is_meant(header: list[str]) -> bool:
    """Whether the headings are ours, if perhaps with a mistake."""
    names = {_column(cell) for cell in header}
    has_sizes = bool(names & {"bid_size", "offer_size"})
    return not header or ("market" in names and bool(names & {"time", "seconds"}) and has_sizes)


class OwnFile:
    def __init__(self, source: Source, config: Config) -> None:
        self._source = source
        self._header = source.header
        self._places = self._read_header(source.header_line)
        sample = [row for _, row in source.peek(SAMPLE_ROWS) if self._is_quote(row)]
        prices = {self._cell(row, side) for row in sample for side in ("bid", "offer")}
        self._mark = cells.decimal_mark(list(prices)) or ("." if source.separator == "," else "")
        self._markets = [market.name for market in config.markets]
        self._classes = {each.symbol for each in config.classes}
        self._dated: set[bool] = set()
        self._known: dict[tuple[str, str], object] = {}

    def read(self, recording: Recording, report: Callable[[float], None]) -> None:
        first: int | None = None
        last = 0
        for line, written in self._source.rows:
            row = [cells.tidy(cell) for cell in written]
            if not self._is_quote(row):
                continue
            if len(self._known) > cells.MAX_REMEMBERED:
                self._known.clear()
            if not line % SAMPLE_ROWS:
                report(self._source.share_read())
            try:
                if any(row[len(self._header) :]) or len(row) <= max(self._places.values()):
                    raise UserError(
                        f"has {len(row)} values under {len(self._header)} headings; give one for"
                        " each, with quotation marks around any that holds the separator"
                    )
                ms = self._time(row)
                if first is not None and ms < last:
                    raise UserError("is earlier than the line before; sort the rows by time")
                first, last = ms if first is None else first, ms
                top = Top(*self._side(row, "bid"), *self._side(row, "offer"))
                if 0 < top.offer < top.bid:
                    raise UserError("the bid is above the offer; check the two columns")
                market = recording.market_number(self._read(row, "market", self._market))
                series = recording.series_number(self._contract(row))
                recording.tape.add(
                    (min((ms - first) * 10**6, 2**62), series, market, ONE_MARKET, *top)
                )
            except UserError as error:
                raise UserError(f"line {line}: {error}") from None
        if first is None:
            raise UserError("there are no quotes under the headings")

    def _is_quote(self, row: list[str]) -> bool:
        return any(row) and row != self._header and not row[0].startswith("#")

    def _read_header(self, line: int) -> dict[str, int]:
        places: dict[str, int] = {}
        for at, heading in enumerate(self._header):
            name = _column(heading)
            if name in places:
                both = f"{self._header[places[name]]!r} and {heading!r}"
                raise UserError(f"line {line}: {both} both head the {name}; rename or remove one")
            if name:
                places[name] = at
        needed = [*_NEEDED, *(_PARTS if "strike" in places else ())]
        missing = [name for name in needed if name not in places]
        if "seconds" in places and "time" in missing:
            missing.remove("time")
        if missing:
            raise UserError(
                f"no column is headed {', '.join(missing)}; a row near the top must hold the"
                f" headings {', '.join(needed)}"
            )
        return places

    def _cell(self, row: list[str], column: str) -> str:
        at = self._places[column]
        return row[at] if at < len(row) else ""

    def _read(self, row: list[str], column: str, parse: Callable[[str], T]) -> T:
        """Most cells repeat, so each spelling is read once."""
        text = self._cell(row, column)
        if (column, text) not in self._known:
            try:
                self._known[column, text] = parse(text[:100])
            except ValueError as error:
                named = str(error) if str(error).startswith("'") else f"{text[:40]!r} {error}"
                raise UserError(f"{column}: {named}") from None
        return cast(T, self._known[column, text])

    def _time(self, row: list[str]) -> int:
        if "time" not in self._places:
            return self._read(row, "seconds", self._seconds)
        day, ms = self._read(row, "time", cells.moment)
        if day is None and "date" in self._places:
            day = self._read(row, "date", parse_day)
        self._dated.add(day is not None)
        if len(self._dated) > 1:
            raise UserError("give every time a date, or none of them")
        return ms + (day or date.min).toordinal() * cells.DAY_MS

    def _seconds(self, text: str) -> int:
        seconds = cells.number(text, self._mark)
        if seconds > MAX_SECONDS:
            raise ValueError("is more than a year; count the seconds from 0")
        return round(seconds * 1000)

    def _market(self, text: str) -> str:
        return choice(text, self._markets, "market")

    def _side(self, row: list[str], side: str) -> tuple[int, int]:
        price, size = (
            self._read(row, side, self._price),
            self._read(row, f"{side}_size", self._size),
        )
        if price and not self._cell(row, f"{side}_size"):
            raise UserError(f"{side}_size: is empty beside a price; give a size, or 0 for no quote")
        if size and self._cell(row, side).lower() in _BLANK:
            raise UserError(f"{side}: is missing beside a size; give a price, or 0 for no quote")
        return (price, size) if price and size else (0, 0)

    def _price(self, text: str) -> int:
        if text.lower() in _BLANK:
            return 0
        return cells.scaled(text, self._mark, 100, MAX_PRICE, "whole cents up to 99999.99")

    def _size(self, text: str) -> int:
        if text.lower() in _BLANK:
            return 0
        return cells.scaled(text, self._mark, 1, MAX_QUANTITY, "a whole number up to 999999")

    def _strike(self, text: str) -> int:
        strike = cells.scaled(text, self._mark, 1000, MAX_STRIKE, "a strike such as 52.5")
        if not strike:
            raise ValueError("is not a strike; it must be above zero")
        return strike

    def _contract(self, row: list[str]) -> Contract:
        written = self._cell(row, "series").upper()
        if "strike" in self._places and len(written) <= 15:
            expiry = self._read(row, "expiry", Day.parse)
            right = choice(self._cell(row, "right"), ["call", "put", "c", "p"], "right")
            strike = self._read(row, "strike", self._strike)
            contract = Contract(written, int(expiry), right[0] == "c", strike)
        else:
            contract = contract_of({tags.SYMBOL: self._read(row, "series", Symbol.parse)})
        if contract.root not in self._classes:
            raise UserError(f"series: there is no class {contract.root!r}; add it to [[classes]]")
        return contract
