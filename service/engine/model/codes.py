"""The engine's vocabulary. These values are stored in the journal: never change one."""

from typing import Final

BUY: Final = 1
SELL: Final = -1

# Time in force
DAY: Final = "DAY"
GTC: Final = "GTC"
GTD: Final = "GTD"
IOC: Final = "IOC"
FOK: Final = "FOK"
OPG: Final = "OPG"  # opening-only

# Capacity, numbered as members send it
CUSTOMER: Final = 0  # a Priority Customer
MARKET_MAKER: Final = 4
PROFESSIONAL: Final = 8
CAPACITIES: Final = {
    0: "Customer",
    1: "Firm",
    2: "Broker-Dealer",
    3: "Broker-Dealer",
    4: "market maker",
    5: "away market maker",
    7: "Proprietary",
    8: "Professional",
}

# Instructions, as bits
ALL_OR_NONE: Final = 1
ISO: Final = 2
DO_NOT_ROUTE: Final = 4
SKIP_FLASH: Final = 8
SWEEP: Final = 16
CANCEL_ON_RESTART: Final = 32
KEEP_ON_RESTART: Final = 64  # the default, said aloud
QUOTE: Final = 128  # one side of a market maker's quote
LEGS_INSIDE_AWAY: Final = 256
CANCEL_AFTER_FLASH: Final = 512  # with DO_NOT_ROUTE: even a balance that could rest
ADD_LIQUIDITY: Final = 1024
REPRICE: Final = 2048  # with ADD_LIQUIDITY: rather than cancel
DIRECTED: Final = 4096  # no market maker takes these, so it trades as any other
TO_BE_REFUSED: Final = 8192  # if it is valid, as a tester asked

# What an order waits for, off the book
FOR_STOP: Final = "stop"
TRIGGERED: Final = "triggered"  # its turn
FOR_OPENING: Final = "opening"

# An order's part in a trade
MAKER: Final = "maker"
TAKER: Final = "taker"
FLASHED: Final = "flashed"
RESPONSE: Final = "response"
ROUTED: Final = "routed"
SWEPT: Final = "swept"
COMPLEX_MAKER: Final = "complex_maker"
COMPLEX_TAKER: Final = "complex_taker"
LEGGED_IN: Final = "legged_in"
LEGGED_AGAINST: Final = "legged_against"
HIDDEN: Final = "hidden"  # a maker's size in reserve
OPENING: Final = "opening"
COMPLEX_OPENING: Final = "complex_opening"
HOUSE: Final = "house"  # a tester filled it

# Kinds of auction and cross. Each but the Flash is also the part of its order and its contra side.
# The other parts are the kind, an underscore, and RESPONSE or BROKEN.
FLASH: Final = "flash"
PIM: Final = "pim"
FACILITATION: Final = "facilitation"
SOLICITATION: Final = "solicitation"
BLOCK: Final = "block"
EXPOSURE: Final = "exposure"
CUSTOMER_CROSS: Final = "customer_cross"
QCC: Final = "qcc"
BROKEN: Final = "broken"  # the agency side traded with another than its contra

# Why an auction gave someone a share; PRO_RATA and HIDDEN are reasons too
AS_CUSTOMER: Final = "customer"
BETTER_PRICE: Final = "better_price"
STEP_UP: Final = "step_up"
CONTRA_SHARE: Final = "contra_share"
AS_GUARANTOR: Final = "guarantor"  # its share, and what nobody else took
AS_CROSSED: Final = "crossed"

# Why a balance was cancelled; IOC and FOK are reasons too
ATR: Final = "ATR"
PLP: Final = "PLP"
AON: Final = "AON"
DNR: Final = "DNR"
NO_MARKET: Final = "NO_MARKET"
LOCKED: Final = "LOCKED"
AUCTION_END: Final = "AUCTION_END"
REPLACED: Final = "REPLACED"
USER: Final = "USER"
DISCONNECT: Final = "DISCONNECT"
RESTART: Final = "RESTART"
EXPIRED: Final = "EXPIRED"
OPERATOR: Final = "OPERATOR"
STOP: Final = "STOP"
POST_ONLY: Final = "ADD_LIQUIDITY"
OPENING_END: Final = "OPENING_END"
SELF_TRADE: Final = "SELF_TRADE"
CUSTOMER_FIRST: Final = "CUSTOMER_FIRST"

# What market-wide risk protection counts
ORDERS: Final = "orders"
COMPLEX_ORDERS: Final = "complex_orders"
CONTRACTS: Final = "contracts"
COMPLEX_CONTRACTS: Final = "complex_contracts"

# What an away market or an operator did to a fill
BUST: Final = "BUST"
CORRECTION: Final = "CORRECTION"

# Why an order, a quote, a cancel or a replace was refused
INVALID: Final = "INVALID"
UNSUPPORTED: Final = "UNSUPPORTED"
UNKNOWN_SERIES: Final = "UNKNOWN_SERIES"
UNKNOWN_ORDER: Final = "UNKNOWN_ORDER"
DUPLICATE: Final = "DUPLICATE"
INCREMENT: Final = "INCREMENT"
SIZE: Final = "SIZE"
LIMIT_PRICE: Final = "LIMIT_PRICE"
SPREAD: Final = "SPREAD"
STRATEGY: Final = "STRATEGY"
HALTED: Final = "HALTED"
CLOSED: Final = "CLOSED"
KILLED: Final = "KILLED"
NOT_ALLOWED: Final = "NOT_ALLOWED"
THROTTLED: Final = "THROTTLED"
TOO_LATE: Final = "TOO_LATE"
PENDING: Final = "PENDING"
CHILDREN_OUT: Final = "CHILDREN_OUT"
SIMULATED: Final = "SIMULATED"

# Why an auction ended
TIMER: Final = "timer"
BOOK: Final = "book"
OPPOSITE_ORDER: Final = "opposite_order"
WITHDRAWN: Final = "withdrawn"
OUTBID: Final = "outbid"

# Why a resting order left the book
REOPENING: Final = "reopening"  # it goes through section 4 again
ROUTED_AGAIN: Final = "routed_again"  # its children follow
AWAITS_CHILDREN: Final = "awaits_children"  # it walks again when the last child ends

# What became of the range at routing
IMPROVED: Final = "improved"
NOT_IMPROVED: Final = "not_improved"
NOT_TIGHTER: Final = "not_tighter"
TRADED_IN_FLASH: Final = "traded_in_flash"

# Categories of options, and ways to allocate
PENNY: Final = "penny"
ALL_PENNY: Final = "all_penny"
NON_PENNY: Final = "non_penny"
PRO_RATA: Final = "pro_rata"
PRICE_TIME: Final = "price_time"


class RefusedError(Exception):
    """A request that breaks a rule. It is raised before anything has changed."""

    def __init__(self, code: str, text: str) -> None:
        super().__init__(f"{code}: {text}")
        self.code = code
        self.text = text
