"""Prices, sizes and strikes in a vendor's file, and the units that they are in."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Final

from service.engine.model.prices import MAX_PRICE, MAX_QUANTITY
from service.errors import UserError
from service.quote_files import cells

NO_SIZE: Final = -1
_BLANK: Final = ("", "-", "--", "$-", "$ -", "n/a", "#n/a", "na", "nan", "null", "none", "\\n")
_UNDEFINED: Final = re.compile(r"9223372036854[0-9]{6}(?:[.,]0+)?|9[.,]22[0-9]*[eE]\+?18")
_INDEXES: Final = {"SPX", "SPXW", "NDX", "NDXP", "RUT", "RUTW"}  # whose strikes are thousands
_FLOAT_ERROR: Final = Decimal("2e-7")  # of single precision, as a share of the value


def amount(text: str, mark: str) -> Decimal | None:
    if text.lower() in _BLANK or _UNDEFINED.fullmatch(text):
        return None
    if re.fullmatch(r"[0-9](?:[.,][0-9]{1,20})?[eE]\+?1[0-9]|[0-9]{13,15}", text):
        return Decimal(text.replace(",", "."))
    return cells.number(text, mark)


def whole(value: Decimal, highest: int, what: str) -> int:
    if value > highest or abs(value - round(value)) > value * _FLOAT_ERROR:
        raise ValueError(f"is not {what}")
    return round(value)


def price(text: str, mark: str, scale: int) -> int:
    return whole((amount(text, mark) or Decimal(0)) * 100 / scale, MAX_PRICE, "a price in cents")


def size(text: str, mark: str) -> int:
    value = amount(text, mark)
    return NO_SIZE if value is None else whole(value, MAX_QUANTITY, "a size up to 999999")


def sizes(text: str, mark: str) -> tuple[int, int]:
    if text.lower() in _BLANK:
        return NO_SIZE, NO_SIZE
    parts = re.split(r" ?[xX*] ?", text)
    if len(parts) != 2:
        raise ValueError("is not two sizes, such as 10 x 25")
    return size(parts[0], mark), size(parts[1], mark)


def price_scale(texts: set[str], mark: str, is_databento: bool) -> int:
    values = _amounts(texts, mark)
    if values and is_databento and min(values) >= 10**6:
        return 10**9
    are_whole = values and not any(each % 1 for each in values)
    if are_whole and (max(values) * 100 > MAX_PRICE or not _show_decimals(texts, mark)):
        raise UserError(
            "every price is a whole number; give --read price_scale=1 for dollars, 100 for"
            " cents, or however many make a dollar"
        )
    return 1


def strike_scale(texts: set[str], mark: str, is_thetadata_v2: bool, roots: set[str]) -> int:
    values = _amounts(texts, mark)
    if not values or any(each % 10 for each in values) or min(values) < 500:
        return 1
    if is_thetadata_v2:
        return 1000
    is_plainly_dollars = roots and roots <= _INDEXES and max(values) < 100_000
    if any(each % 250 for each in values) or is_plainly_dollars:
        return 1
    raise UserError(
        f"a strike of {min(values):.0f} could be dollars or thousandths; give --read"
        " strike_scale=1 or 1000"
    )


def _show_decimals(texts: set[str], mark: str) -> bool:
    """One decimal shows nothing, since that is how a whole number is written as a float."""
    return any(re.search(rf"[{mark or '.,'}]00$|\$", text) for text in texts)


def _amounts(texts: set[str], mark: str) -> list[Decimal]:
    values = []
    for text in texts:
        with suppress(ValueError):  # it is reported with its line, when that is read
            values.append(amount(text, mark))
    return [each for each in values if each]
