"""The trading day's states. These values are stored in the journal: never change one.

The market's *hours* are pre-open, open, post-close or closed. Within them a series may also be
halted, or waiting for its opening auction.
"""

from typing import Final

PRE_OPEN: Final = "pre-open"
OPENING: Final = "opening"
OPEN: Final = "open"
HALTED: Final = "halted"
POST_CLOSE: Final = "post-close"
CLOSED: Final = "closed"

HOURS: Final = (PRE_OPEN, OPEN, POST_CLOSE, CLOSED)

# What each state may become.
TRANSITIONS: Final = {
    CLOSED: (PRE_OPEN, OPENING, OPEN, HALTED, POST_CLOSE),
    PRE_OPEN: (OPENING, OPEN, HALTED, CLOSED),
    OPENING: (OPEN, HALTED, POST_CLOSE, CLOSED),
    OPEN: (OPENING, HALTED, POST_CLOSE, CLOSED),
    HALTED: (PRE_OPEN, OPENING, OPEN, POST_CLOSE, CLOSED),
    POST_CLOSE: (CLOSED,),
}


def of_series(hours: str, is_halted: bool, awaits_opening: bool) -> str:
    if hours in (POST_CLOSE, CLOSED):
        return hours
    if is_halted:
        return HALTED
    return OPENING if hours == OPEN and awaits_opening else hours


def way_to(hours: str, wanted: str) -> list[str]:
    """The hours to pass through. An exchange that was down may have missed a close."""
    if wanted == hours:
        return []
    return [wanted] if wanted in TRANSITIONS[hours] else [CLOSED, wanted]
