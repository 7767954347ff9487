"""The options exchanges, as vendors write them."""

import re
from typing import Final, NamedTuple

from service.errors import UserError

CONSOLIDATED: Final = "NBBO"  # the market that shows quotes with no exchange


class Venue(NamedTuple):
    name: str
    letter: str  # OPRA's
    databento: int
    thetadata: int
    polygon: int
    aliases: str


VENUES: Final = (
    Venue("AMEX", "A", 20, 4, 300, "AMXO NYSEAMERICAN"),
    Venue("BOX", "B", 21, 11, 301, "XBOX"),
    Venue("CBOE", "C", 22, 5, 302, "XCBO"),
    Venue("EMLD", "D", 23, 46, 303, "EMERALD MIAXEMERALD"),
    Venue("EDGX", "E", 24, 65, 304, "EDGO CBOEEDGX"),
    Venue("GEMX", "H", 25, 31, 307, "GMNI"),
    Venue("ISE", "I", 26, 6, 308, "XISX"),
    Venue("MRX", "J", 27, 22, 309, "MCRY"),
    Venue("MIAX", "M", 28, 43, 312, "XMIO"),
    Venue("ARCA", "N", 29, 7, 313, "ARCO NYSEARCA"),
    Venue("PEARL", "P", 31, 69, 315, "MPRL MIAXPEARL"),
    Venue("NOM", "Q", 32, 1, 316, "XNDQ NASDAQ"),
    Venue("SPHR", "S", 61, 0, 318, "SAPPHIRE MIAXSAPPHIRE"),
    Venue("BX", "T", 33, 47, 319, "XBXO NASDAQBX"),
    Venue("MEMX", "U", 37, 73, 320, "MXOP"),
    Venue("C2", "W", 34, 42, 322, "C2OX CBOEC2"),
    Venue("PHLX", "X", 35, 9, 323, "XPHL"),
    Venue("BATS", "Z", 36, 60, 325, "BATO BZX CBOEBZX"),
)
LETTERS: Final = {each.name: each.letter for each in VENUES}
_NAMES: Final = {
    word: each.name for each in VENUES for word in (each.name, each.letter, *each.aliases.split())
}
_NONE: Final = ("", "0", "O", "NA", "NAN", "NULL", "NONE", "NBBO", "OPRA", "COMPOSITE")
_CONSOLIDATED_NUMBERS: Final = {"databento": 30, "thetadata": 10}


def market_of(text: str, numbering: str) -> str:
    """`numbering` is the vendor whose numbers the file uses, if that is known."""
    word = re.sub(r"[.,]0+$|[^A-Z0-9]", "", text.upper().removeprefix("OPRA.PILLAR"))
    if word in _NONE:
        return CONSOLIDATED
    if not word.isdigit():
        if len(word) > 20:
            raise ValueError("is not an exchange")
        return _NAMES.get(word, word)
    if not numbering:
        raise UserError(
            f"exchange {word} means different markets to different vendors; give --read"
            " exchange_codes=databento, thetadata, polygon or none"
        )
    if int(word) == _CONSOLIDATED_NUMBERS.get(numbering):
        return CONSOLIDATED
    return next((each.name for each in VENUES if getattr(each, numbering) == int(word)), f"X{word}")
