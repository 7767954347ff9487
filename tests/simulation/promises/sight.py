"""All that the auditor may see of the engine's events.

Kinds go by name, because an earlier release lacks some of the classes.
"""

from types import SimpleNamespace

TOTALS = "cum_quantity cum_notional"
VISIBLE = {
    # Told to members
    "Accepted": "nbbo",  # only its sizes, as market data would show them
    "Rejected": "code",
    "Filled": f"quantity price role contra_id market {TOTALS}",
    "ComplexFilled": f"quantity price role legs contra_id {TOTALS}",
    "FillCorrected": f"child_id quantity price previous_quantity previous_price {TOTALS}",
    "Cancelled": "quantity code",
    "CancelPending": "",
    "Replaced": TOTALS,
    "FlashStarted": "auction_id quantity",
    "FlashEnded": "auction_id",
    "AuctionStarted": "auction_id auction",
    "AuctionEnded": "why",
    "BestResponse": "quantity price",
    "Repriced": "price",
    "Allocated": "quantity",
    "LimitPassed": "why cancels",
    # Shown by an order's story
    "Queued": "quantity why",
    "Released": "why",
    # Published
    "Imbalance": "symbol price quantity side surplus",
    "Opened": "symbol price quantity",
    # Displayed by our book
    "Refilled": "quantity",
    "Rested": "quantity price",
    "LeftBook": "quantity why",
    # Received by an away market
    "Routed": "child_id market quantity price",
}
FIELDS = {kind: ("order_id", *names.split()) for kind, names in VISIBLE.items()}


def visible(events):
    return [
        (kind, SimpleNamespace(**{name: getattr(event, name) for name in FIELDS[kind]}))
        for event in events
        if (kind := type(event).__name__) in FIELDS
    ]
