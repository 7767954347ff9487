"""Finds what each column means, from its heading and, for symbols, from what is under it."""

import re
from typing import Final

from service.errors import UserError
from service.quote_files import symbols

Places = dict[str, int]  # a column's place, by its meaning


def _of_side(words: str, endings: str) -> str:
    return " ".join(word + ending for word in words.split() for ending in endings.split(","))


_BID, _OFFER = "bid bestbid closebid", "ask offer bestask bestoffer closeask"
_PRICE, _SIZE, _MARKET = ",price,px", "size,sz,qty,quantity", "exchange,exchangecode,exch,pb,market"
# Where several columns of a file have one meaning, the earlier heading here is the better.
_HEADINGS: Final = {
    "time": "tsrecv siptimestamp quoteunixtime quotedatetime quotetimestamp quotetime eventtime"
    " timestamp datetime time quotereadtime tsevent participanttimestamp ts unixtime bidtime"
    " asof asoftime snapshottime capturedat timebarstart",
    "ms_of_day": "msofday",
    "seconds": "seconds secs elapsed",
    "date": "quotedate datadate date tradedate day",
    "series": "series occ occsymbol optionsymbol contractsymbol contract contractid eventsymbol",
    "root": "root optionroot tradingclass class symbol ticker underlyingsymbol underlying"
    " actsymbol",
    "expiry": "expiry expiration expirydate expirationdate expiredate expdate exdate",
    "right": "right optiontype putcall callput cpflag cp type",
    "strike": "strike strikeprice",
    "market": "market exchange venue",
    "bid": _of_side(_BID, _PRICE),
    "offer": _of_side(_OFFER, _PRICE),
    "bid_size": _of_side(_BID, _SIZE) + " bsize",
    "offer_size": _of_side(_OFFER, _SIZE) + " asize",
    "bid_market": _of_side(_BID, _MARKET),
    "offer_market": _of_side(_OFFER, _MARKET),
    "sizes": "",  # both in one cell, as 10 x 25
}
_KNOWN: Final = {
    heading: (meaning, rank)
    for meaning, headings in _HEADINGS.items()
    for rank, heading in enumerate(headings.split())
}
_QUOTE: Final = ("bid", "offer", "bid_size", "offer_size", "bid_market", "offer_market", "sizes")
_EVENT_HEADINGS: Final = ("type", "event", "eventtype", "recordtype", "msgtype", "ticktype", "kind")
_QUOTE_EVENTS: Final = ("quote", "q", "nbbo", "bbo")
_RIGHTS: Final = ("call", "put")
MEANINGS: Final = (
    *_HEADINGS,
    *(f"{right}_{each}" for right in _RIGHTS for each in (*_QUOTE, "series")),
)


def plain(heading: str) -> str:
    """pandas numbers a repeated heading, as Bid.1."""
    return re.sub(r"\(.*\)|\.1$|[^a-z0-9]", "", heading.lower())


def score(row: list[str]) -> int:
    return len({meaning for cell in row if (meaning := _meaning(cell)[0])})


def _meaning(heading: str) -> tuple[str, int]:
    """Of Cboe's two quotes of a day, that of 15:45 is the better: spreads widen at the close."""
    word = re.sub("(?:00|1545|utc)$", "", plain(heading))
    if word in _KNOWN:
        return _KNOWN[word]
    if (of_option := _KNOWN.get(re.sub("^opt(?:ion)?", "", word))) and of_option[0] in _QUOTE:
        return of_option  # so that a stock's bid beside it is a doubt, and not the choice
    if word.endswith("eod") and word[:-3] in _KNOWN:
        return _KNOWN[word[:-3]][0], 1000
    for right in _RIGHTS:
        rest = re.sub(f"^(?:{right}s?|{right[0]})|{right}s?$", "", word, count=1)
        meaning = "sizes" if rest == "size" else _KNOWN.get(rest, ("", 0))[0]
        if rest != word and meaning in _QUOTE:
            return f"{right}_{meaning}", 0
    return "", 0


def recognise(header: list[str], sample: list[list[str]], mapping: dict[str, str]) -> list[Places]:
    """The places of each quote on a line: one, or a call's and then a put's."""
    given = {meaning: _place(header, meaning, heading) for meaning, heading in mapping.items()}
    found: dict[str, list[tuple[int, int]]] = {}
    for at, heading in enumerate(header):
        meaning, rank = _meaning(heading)
        under = [row[at] for row in sample[:200] if at < len(row)]
        if any(map(symbols.is_series, under)):
            meaning, rank = "series", rank if meaning else 1000
        elif meaning == "series":
            meaning, rank = "root", 1000
        elif meaning == "time" and set(under) <= {"", "0"}:
            rank += 1000
        if meaning and meaning not in given and at not in given.values():
            found.setdefault(meaning, []).append((rank, at))
    if "optionroot" in map(plain, header):  # that vendor's `exchange` is not where the quote was
        found.pop("market", None)
    _part_at_strike(found, given)
    places = {meaning: _best(header, meaning, each) for meaning, each in found.items()} | given
    places = {meaning: at for meaning, at in places.items() if at >= 0}
    if "market" not in given and "bid_market" not in places:
        _check_market(header, sample, places)
    if "root" in given and "series" not in given:
        places.pop("series", None)
    if "bid" in places or not {"call_bid", "put_bid"} & set(places):
        return [_complete(places, "")]
    shared = {name: at for name, at in places.items() if not name.startswith(("call_", "put_"))}
    shared.pop("series", None)
    return [
        _complete(
            shared
            | {n.removeprefix(prefix): at for n, at in places.items() if n.startswith(prefix)},
            prefix,
        )
        for prefix in ("call_", "put_")
    ]


def event_column(header: list[str], sample: list[list[str]]) -> tuple[int, set[str]] | None:
    """Where a tape of quotes and trades says which a row is, and its words for a quote."""
    if header and header[0][:2] == "#=":  # dxFeed
        return 0, {header[0][2:]}
    for at, heading in enumerate(header):
        if plain(heading) in _EVENT_HEADINGS:
            under = {row[at] for row in sample if at < len(row)}
            if words := {each for each in under if each.lower() in _QUOTE_EVENTS}:
                return at, {spell(each) for each in words for spell in (str, str.lower, str.upper)}
    return None


def _check_market(header: list[str], sample: list[list[str]], places: Places) -> None:
    at = places.get("market")
    has_trades = {"price", "tradeprice"} & set(map(plain, header))
    if at is not None and has_trades and not event_column(header, sample):
        raise UserError(
            f"{header[at]!r} could be where a trade was, and not the quote; give --column market="
            f" to play each row as the NBBO, or --column market={at + 1} as that market's quote"
        )


def _place(header: list[str], meaning: str, heading: str) -> int:
    """A heading, a column's number from 1, or nothing, for a meaning that no column has."""
    if meaning not in MEANINGS:
        raise UserError(f"--column: {meaning[:40]!r} is not one of {', '.join(MEANINGS)}")
    if not heading:
        return -1
    if heading.isascii() and heading.isdigit() and 0 < int(heading[:9]) <= len(header):
        return int(heading) - 1
    places = [at for at, each in enumerate(header) if each == heading] or [
        at for at, each in enumerate(header) if plain(each) == plain(heading)
    ]
    if len(places) != 1:
        raise UserError(
            f"--column: {len(places)} columns are headed {heading[:40]!r}; give a column's number"
            f" or one of {', '.join(header)[:400]}"
        )
    return places[0]


def _part_at_strike(found: dict[str, list[tuple[int, int]]], given: Places) -> None:
    """Calls beside puts under the same headings. Only their symbols can tell which is which."""
    if "call_bid" in given:
        for meaning in _QUOTE:
            found.pop(meaning, None)
    strike = given.get("strike", found.get("strike", [(0, -1)])[0][1])
    if {at < strike for _, at in found.get("bid", [])} != {True, False}:
        return
    if {at < strike for _, at in found.get("series", [])} != {True, False}:
        raise UserError(
            "there are bids on both sides of the strike, and nothing says which are the calls';"
            " give --column call_bid=N, and call_offer, put_bid and put_offer, counting from 1"
        )
    for meaning in (*_QUOTE, "series"):
        for rank, at in found.pop(meaning, []):
            found.setdefault(f"{_RIGHTS[at > strike]}_{meaning}", []).append((rank, at))


def _best(header: list[str], meaning: str, candidates: list[tuple[int, int]]) -> int:
    (rank, best), *others = sorted(candidates)
    for other_rank, other in others:
        is_figure = meaning.endswith((*_QUOTE, "strike", "expiry"))
        if (is_figure and other_rank < 1000) or (rank == other_rank and "series" not in meaning):
            raise UserError(
                f"{header[best]!r} and {header[other]!r} could both be the {meaning}; give"
                f" --column {meaning}={best + 1} or {meaning}={other + 1}"
            )
    return best


def _complete(places: Places, prefix: str) -> Places:
    needed = ["bid", "offer"]
    if "series" not in places:
        needed += ["expiry", "strike", *([] if prefix else ["right"])]
    missing = [prefix * (each in _QUOTE) + each for each in needed if each not in places]
    if {"expiry", "strike"} <= set(missing):
        missing = [each for each in missing if each not in ("expiry", "strike", "right")]
        missing.append("series")
    for one, other in (("bid_size", "offer_size"), ("bid_market", "offer_market")):
        if (one in places) != (other in places):
            missing.append(prefix + (other if one in places else one))
    if missing:
        raise UserError(
            f"no column is recognised as the {', '.join(missing)}; name each, as in"
            f" --column {missing[0]}=HEADING"
        )
    return places
