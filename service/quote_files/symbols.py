"""Series and classes, as vendors write them."""

import re
from decimal import Decimal
from typing import Final

from service.config.values import Day
from service.engine.model.contract import MAX_STRIKE, ROOT, Contract

_OCC: Final = re.compile(r"(?:O:)?([A-Z0-9.]{1,7}?)[ _]*([0-9]{6})([CP])([0-9]{8})")
_IN_DOLLARS: Final = re.compile(r"[.-]([A-Z0-9]{1,6})([0-9]{6})([CP])([0-9]{1,5}(?:\.[0-9]{1,3})?)")
STOCK: Final = re.compile(r"[$^.]?[A-Z]{1,6}(?:[./][A-Z])?")


def is_series(text: str) -> bool:
    return bool(_OCC.fullmatch(text.upper()) or _IN_DOLLARS.fullmatch(text.upper()))


def contract_in(text: str) -> Contract:
    if found := _OCC.fullmatch(text.upper()):
        strike = int(found[4])
    elif found := _IN_DOLLARS.fullmatch(text.upper()):
        strike = int(Decimal(found[4]) * 1000)
    else:
        raise ValueError("is not an option's symbol, such as XYZ301220C00050000")
    return checked(root_in(found[1]), Day.parse(f"20{found[2]}"), found[3] == "C", strike)


def root_in(text: str) -> str:
    """An index's mark and a share class's stop are no part of a root: ^SPX, $SPX.X, BRK.B."""
    root = re.sub(r"^[$^_]|[./]", "", re.sub(r"^(\$.+)\.X$", r"\1", text.upper()))
    if not ROOT.fullmatch(root):
        raise ValueError("is not a class of 1 to 6 letters or digits")
    return root


def is_call(text: str) -> bool:
    if text.lower() not in ("c", "call", "calls", "p", "put", "puts"):
        raise ValueError("is neither call nor put")
    return text[0] in "cC"


def checked(root: str, expiry: int, call: bool, strike: int) -> Contract:
    if not 0 < strike <= MAX_STRIKE:
        raise ValueError("has a strike of 0 or above 99999.999; see --read strike_scale")
    return Contract(root, int(expiry), call, strike)
