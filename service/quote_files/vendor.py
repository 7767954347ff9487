"""Reads a vendor's file, of any layout, on to the tape.

The first rows settle the columns, units and date order. Most cells repeat, so each spelling is
parsed once, and a row costs a few look-ups.
"""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from operator import itemgetter
from typing import Final
from zoneinfo import ZoneInfo

from service.config.tables.simulator import RecordingConfig
from service.config.values import day_number
from service.engine.model.contract import MAX_STRIKE, Contract
from service.errors import UserError
from service.quote_files import cells, columns, exchanges, figures, symbols, times
from service.quote_files.cells import Memo
from service.quote_files.clock import NEW_YORK, Clock
from service.quote_files.columns import Places
from service.quote_files.recording import Recording
from service.quote_files.sources import Source
from service.quote_files.window import Quote, Window

SAMPLE_ROWS: Final = 5000
CROSSED: Final = "with the bid above the offer"
_ROWS_BETWEEN_REPORTS: Final = 50_000
_TIME_OF_DAY: Final = re.compile(r"[0-9]:[0-5][0-9]")
_ROOT_IN_NAME: Final = re.compile(r"(?i)([a-z]{1,6})[_-](?:eod|[0-9]{2}x)(?![a-z])")


class VendorFile:
    def __init__(
        self, name: str, source: Source, options: RecordingConfig, recording: Recording
    ) -> None:
        self._name, self._source, self._options, self._recording = name, source, options, recording
        self._header = source.header
        first_rows = [row for _, row in source.peek(SAMPLE_ROWS)]
        if not first_rows and columns.score(self._header) > 1:
            raise UserError("has headings, but there are no quotes under them")
        self._event = columns.event_column(self._header, first_rows)
        self._sample = [row for row in first_rows if not self._why_no_quote(row)]
        self._legs = columns.recognise(self._header, self._sample, options.columns)
        self._headings = set(map(columns.plain, self._header))
        self._wanted = {each.strip().upper() for each in options.classes}
        self._mark = cells.decimal_mark(list(self._under("bid", "offer")))
        self._mark = self._mark or ("." if source.separator == "," else "")
        self._order = options.date_order or times.date_order(self._under("time", "date", "expiry"))

    def read(self, window: Window, report: Callable[[float], None]) -> bool | None:
        """Returns whether its times have dates, if it has any rows."""
        source, recording, skipped = self._source, self._recording, self._recording.skipped
        clock = Clock(source, self._legs[0], self._order, self._mark, self._options, recording)
        if not clock.has_column:
            self._name_unread_times()
        readers = [self._quote_reader(each, not at) for at, each in enumerate(self._legs)]
        time_of, width, event = clock.reader(), len(self._header), self._event
        least = max(at for places in self._legs for at in places.values()) + 1
        count, crossed, quotes = 0, 0, 0
        is_snapshot = not clock.has_column and "time" not in self._options.columns
        for line, row in source.rows:
            try:
                if event and len(row) > event[0] and cells.tidy(row[event[0]]) not in event[1]:
                    raise ValueError("is not a quote")
                if len(row) != width and (len(row) < least or any(map(cells.tidy, row[width:]))):
                    raise ValueError(f"has {len(row)} values under {width} headings")
                ns, found = time_of(row), [read(row) for read in readers]
            except ValueError as error:
                self._skip(line, row, error)
                continue
            except UserError as error:
                raise UserError(f"line {line}: {error}") from None
            for quote in found:
                if isinstance(quote, str):
                    skipped[quote] += 1
                    crossed += quote is CROSSED
                else:
                    quotes += 1
                    if is_snapshot:
                        self._check_is_alone(line, ns, quote)
                    window.offer(ns, bool(clock.is_dated), quote)
            count += 1
            if not count % _ROWS_BETWEEN_REPORTS:
                report(source.share_read())
        if crossed > quotes:
            raise UserError("most bids are above their offers; give --column bid= and offer=")
        clock.check_zone()
        self._describe(count)
        return clock.is_dated

    def _name_unread_times(self) -> None:
        used = {at for places in self._legs for at in places.values()}
        for at, cell in enumerate(self._sample[0][: len(self._header)] if self._sample else []):
            if at not in used and _TIME_OF_DAY.search(cell):
                self._recording.assume(
                    f"{self._header[at]!r} is not the time of the quote (--column time={at + 1})"
                )

    def _check_is_alone(self, line: int, ns: int, quote: Quote) -> None:
        """A second quote shows that a column of times or classes has been missed."""
        key, latest = (quote[0].symbol, "" if quote[2] else quote[1]), self._recording.untimed
        before, latest[key] = latest.get(key), (ns, quote[3:])
        if before is not None and before[0] == ns and before[1] != quote[3:]:
            raise UserError(
                f"line {line}: {key[0]} is quoted twice, and no column tells the rows apart; give"
                " --column time=HEADING or root=HEADING, or --read dated_by_name=true, or else"
                " --column time= to keep the last"
            )

    def _skip(self, line: int, row: list[str], error: ValueError) -> None:
        tidied = [cells.tidy(cell) for cell in row]
        if why := self._why_no_quote(tidied):
            self._recording.skipped[why] += any(tidied)
        elif self._options.bad_rows == "skip":
            self._recording.skipped["that cannot be read"] += 1
        else:
            raise UserError(f"line {line}: {error}; --read bad_rows=skip leaves such rows out")

    def _why_no_quote(self, row: list[str]) -> str:
        if not any(row) or row == self._header or row[0].startswith("#"):
            return "of comments or repeated headings"
        at, words = self._event or (len(row), set())
        return "of other events" if at < len(row) and row[at] not in words else ""

    def _under(self, *meanings: str) -> set[str]:
        places = [leg[each] for leg in self._legs for each in meanings if each in leg]
        return {row[at] for row in self._sample for at in places if at < len(row)}

    def _quote_reader(self, places: Places, is_first: bool) -> Callable[[list[str]], Quote | str]:
        series_of, markets_of = self._series_reader(places, is_first), self._markets_reader(places)
        sizes_of, usual_size = self._sizes_reader(places), self._options.size
        scale = self._options.price_scale or figures.price_scale(
            self._under("bid", "offer"), self._mark, "bidpx00" in self._headings
        )
        if scale != 1:
            self._recording.assume(f"{scale:,} units of price make a dollar (--read price_scale=N)")
        price = partial(figures.price, mark=self._mark, scale=scale)
        bids, offers = Memo(price, "bid"), Memo(price, "offer")
        bid_at, offer_at, assume = places["bid"], places["offer"], self._recording.assume
        no_size = f"a price with no size is for {usual_size} contracts (--read size=N)"

        def quote_in(row: list[str]) -> Quote | str:
            contract = series_of(row)
            if isinstance(contract, str):
                return contract
            bid, offer = bids[row[bid_at]], offers[row[offer_at]]
            bid_size, offer_size = sizes_of(row)
            if bid and bid_size < 0:
                bid_size = usual_size
                assume(no_size)
            if offer and offer_size < 0:
                offer_size = usual_size
                assume(no_size)
            if (bid_size > 0 and not bid) or (offer_size > 0 and not offer):
                assume("a size with no price is no quote")
            if not (bid and bid_size):
                bid = bid_size = 0
            if not (offer and offer_size):
                offer = offer_size = 0
            if 0 < offer < bid:
                return CROSSED
            bid_market, offer_market = markets_of(row)
            return contract, bid_market, offer_market, bid, bid_size, offer, offer_size

        return quote_in

    def _sizes_reader(self, places: Places) -> Callable[[list[str]], tuple[int, int]]:
        if "bid_size" in places:
            size = Memo(partial(figures.size, mark=self._mark), "size")
            bid_at, offer_at = places["bid_size"], places["offer_size"]
            return lambda row: (size[row[bid_at]], size[row[offer_at]])
        if "sizes" in places:
            both = Memo(partial(figures.sizes, mark=self._mark), "sizes")
            return lambda row: both[row[places["sizes"]]]
        return lambda row: (figures.NO_SIZE, figures.NO_SIZE)

    def _markets_reader(self, places: Places) -> Callable[[list[str]], tuple[str, str]]:
        """The offer's market is empty if the row is one market's own quote."""
        numbering = self._options.exchange_codes or self._numbering()
        names = Memo(partial(exchanges.market_of, numbering=numbering), "exchange")
        if numbering != "none" and "bid_market" in places:
            bid_at, offer_at = places["bid_market"], places["offer_market"]
            return lambda row: (names[row[bid_at]], names[row[offer_at]])
        if numbering != "none" and "market" in places:
            return lambda row: (names[row[places["market"]]], "")
        return lambda row: (exchanges.CONSOLIDATED, exchanges.CONSOLIDATED)

    def _numbering(self) -> str:
        for heading, vendor in (
            ("bidpb00", "Databento"),
            ("siptimestamp", "Polygon"),
            ("msofday", "ThetaData"),
            ("bidcondition", "ThetaData"),
        ):
            if heading in self._headings and "bid_market" in self._legs[0]:
                self._recording.assume(f"exchange numbers are {vendor}'s (--read exchange_codes=)")
                return vendor.lower()
        return ""

    def _series_reader(
        self, places: Places, is_first: bool
    ) -> Callable[[list[str]], Contract | str]:
        if "series" in places:
            by_symbol, at = Memo(self._named, "series"), places["series"]
            return lambda row: by_symbol[row[at]]
        parts = [each for each in ("expiry", "strike", "right", "root") if each in places]
        root = self._options.root or ("" if "root" in places else self._root_in_name())
        scale = self._options.strike_scale or figures.strike_scale(
            self._under("strike"),
            self._mark,
            "msofday" in self._headings,
            {each.upper().lstrip("^$") for each in self._under("root")} or {root},
        )
        if scale != 1:
            self._recording.assume(f"{scale} units of strike make a dollar (--read strike_scale=N)")

        def from_parts(*texts: str) -> Contract | str:
            cell = dict(zip(parts, texts, strict=True))
            strike = (figures.amount(cell["strike"], self._mark) or Decimal(0)) * 1000 / scale
            contract = symbols.checked(
                symbols.root_in(root or cell["root"]),
                self._expiry(cell["expiry"]),
                is_first if len(self._legs) > 1 else symbols.is_call(cell["right"]),
                figures.whole(strike, MAX_STRIKE, "a strike; see --read strike_scale"),
            )
            return self._if_wanted(contract)

        by_parts = Memo(from_parts, ", ".join(parts))
        cells_of = itemgetter(*(places[each] for each in parts))
        return lambda row: by_parts[cells_of(row)]

    def _named(self, text: str) -> Contract | str:
        if symbols.STOCK.fullmatch(text) and text not in self._header:
            return "of stocks or indexes"
        return self._if_wanted(symbols.contract_in(text))

    def _if_wanted(self, contract: Contract) -> Contract | str:
        is_wanted = not self._wanted or contract.root in self._wanted
        return contract if is_wanted else "of other classes"

    def _expiry(self, text: str) -> int:
        stamp = times.stamp_in(text, self._order)
        if stamp.day is None:
            raise ValueError("has no date of expiry")
        if stamp.ns and stamp.zone:
            ns = times.instant(stamp.day, stamp.ns, stamp.zone)
            return day_number(times.local(ns, ZoneInfo(NEW_YORK)).date())
        return day_number(stamp.day)

    def _root_in_name(self) -> str:
        found = _ROOT_IN_NAME.match(self._name)
        if found is None:
            raise UserError("no column names the class; give --read root=SPY, or --column root=")
        root = found[1].upper()
        self._recording.assume(f"the class is {root}, from the file's name (--read root=CLASS)")
        return root

    def _describe(self, rows: int) -> None:
        self._recording.files.append(f"{self._name} ({self._source.format}, rows {rows:,})")
        used: dict[str, dict[str, None]] = {}
        for places in self._legs:
            unused = {"root", "expiry", "right", "strike"} if "series" in places else set()
            for meaning, at in places.items():
                if meaning not in unused:
                    used.setdefault(meaning, {})[self._header[at]] = None
        named = (f"{each}={'/'.join(used[each])}" for each in columns.MEANINGS if each in used)
        self._recording.columns[", ".join(named)] = None
