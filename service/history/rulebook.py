"""The manual's rules that stories cite. A test keeps the origins equal to the manual's."""

from dataclasses import dataclass
from typing import Final

from service.engine.model import codes


@dataclass(frozen=True)
class Rule:
    number: str
    origin: str  # Filing, Nasdaq or Ours; two of them where it has parts

    def __str__(self) -> str:
        return f"rule {self.number} ({self.origin})"


_NUMBERS: Final = {
    "Filing": "3.1 3.3 3.5 3.6 4.1 4.6 5.1 6.1 8.1 10.11",
    "Filing, Nasdaq": "4.4 4.10",
    "Nasdaq": "1.2 4.2 4.3 4.5 4.7 4.12 5.3 9.1 10.1 10.18 12.3 13.9 14.2",
    "Nasdaq, Ours": "4.8 5.4 7.6 7.7 9.3 9.5 10.3 10.6 10.9 10.15 10.16 9.10 12.2 12.9"
    " 13.1 13.4 13.5 13.6 13.7 15.1 15.2 15.3 15.5 15.10 15.11 15.12",
    "Ours": "1.3 3.8 3.10 5.5 5.6 5.7 5.9 6.2 6.3 6.4 6.5 6.6 6.7 6.8 6.9 6.10 6.11 6.12"
    " 8.2 8.3 8.4 9.2 9.4 9.7 9.9 10.5 10.17 11.2 4.13 12.7 12.8 13.2 13.3 14.1 14.3"
    " 15.6 15.7 15.8 15.9",
}
RULES: Final = {
    number: Rule(number, origin) for origin, text in _NUMBERS.items() for number in text.split()
}

# By the code of a refusal. The others are about a message's form, and break no trading rule.
REFUSALS: Final = {
    codes.INCREMENT: "1.2",
    codes.LIMIT_PRICE: "9.1",
    codes.SPREAD: "9.2",
    codes.HALTED: "9.4",
    codes.KILLED: "9.5",
    codes.STRATEGY: "10.1",
    codes.PENDING: "6.8",
    codes.CHILDREN_OUT: "6.8",
    codes.SIMULATED: "14.3",
}

# Some codes cover several rules, and only the engine's words tell which.
REFUSALS_BY_WORDS: Final = (
    (codes.UNKNOWN_SERIES, " expired on ", "1.3"),
    (codes.SIZE, "quantity ", "9.3"),
    (codes.SIZE, "order must be for at least", "15.1"),
    (codes.INVALID, "cannot have the category", "15.1"),
    (codes.INVALID, "a Block order", "15.1"),
    (codes.INVALID, "an exposure", "15.11"),
    (codes.INVALID, "a response in a PIM", "15.3"),
    (codes.LIMIT_PRICE, "cannot be priced through", "15.2"),
    (codes.LIMIT_PRICE, "a PIM must be", "15.2"),
    (codes.LIMIT_PRICE, "the legs of a", "15.12"),
    (codes.NOT_ALLOWED, "one at a time", "15.3"),
    (codes.NOT_ALLOWED, "cancelled", "15.5"),
    (codes.NOT_ALLOWED, "cannot be replaced", "15.5"),
    (codes.SIZE, "send it in parts", "9.9"),
    (codes.SIZE, "the exchange's", "9.7"),
    (codes.UNKNOWN_SERIES, "the exchange's", "9.7"),
    (codes.STRATEGY, "the exchange's", "9.7"),
    (codes.LIMIT_PRICE, "every leg on one side", "10.18"),
    (codes.TOO_LATE, "is not running", "5.4"),
    (codes.TOO_LATE, "filled away", "6.8"),
    (codes.TOO_LATE, "opening-only", "12.3"),
    (codes.TOO_LATE, "has been triggered", "13.3"),
    (codes.CLOSED, "needs continuous trading", "12.2"),
    (codes.HALTED, "needs continuous trading", "12.2"),
    (codes.KILLED, ", as ", "9.10"),
    (codes.INVALID, "an opening-only order", "12.3"),
    (codes.INVALID, "a stop order cannot be", "13.1"),
    (codes.INVALID, "nor remove a stop", "13.3"),
    (codes.INVALID, "a reserve order", "13.4"),
    (codes.INVALID, "add-liquidity", "13.7"),
    (codes.INVALID, "a directed order", "13.9"),
    (codes.INVALID, "is not from 0.01", "1.2"),
    (codes.INVALID, "a replace cannot change", "7.7"),
    (codes.INVALID, "a response is replaced", "5.3"),
    (codes.INVALID, "a response ", "5.4"),
    (codes.INVALID, "a Sweep order must", "4.4"),
    (codes.INVALID, "All-or-None order must", "4.2"),
    (codes.INVALID, "an ISO must", "4.3"),
    (codes.INVALID, "opt out of the Flash", "4.6"),
)


def refusal_rule(code: str, text: str) -> str:
    for its_code, phrase, number in REFUSALS_BY_WORDS:
        if code == its_code and phrase in text:
            return number
    return REFUSALS.get(code, "")
