"""The settings of a run, drawn by lot."""

from msgspec.structs import replace

from service.engine.model import codes as w
from service.engine.model import rules as model
from service.engine.model.rules import ClassRules, Rules
from tests.simulation.markets import NAMES
from tests.simulation.release import known_to

CATEGORIES = {"NON": w.NON_PENNY, "PEN": w.PENNY, "ALL": w.ALL_PENNY}
MAKER_IDS = {"PMM": "PMM", "ONE": "MM1", "TWO": "MM2"}
FIRMS = ("ACME", "M3", "M4", "M5", "M6", "MM2")
BANDS = (
    ((0, 15),),
    ((0, 15),),
    ((0, 5),),
    ((0, 10), (100, 20), (300, 40)),
    # A better price can mean a looser limit.
    ((0, 60), (100, 10), (140, 40), (150, 10), (300, 70), (600, 5)),
)


def some_rules(dice, is_first):
    classes = tuple(
        ClassRules(
            name,
            category,
            dice.choice((w.PRO_RATA, w.PRO_RATA, w.PRICE_TIME)),
            dice.choice(("PMM", "PMM", "PMM", "")),
            dice.choice((1, 2, 2, 3, 5, 10)),
        )
        for name, category in CATEGORIES.items()
    )
    return Rules(
        classes=classes,
        complex_orders=dice.random() < 0.75 or is_first,
        markets=tuple(dice.sample(NAMES, len(NAMES))),
        firms={"M1": "ACME", "M2": "ACME", "MM1": "ACME"},
        atr={category: dice.choice(BANDS) for category in CATEGORIES.values()},
        recalculate_after_flash_trade=dice.random() < 0.5,
        flash_ms=dice.choice((30, 150, 150)),
        route_timeout_ms=dice.choice((200, 500)),
        limit_price_amount=dice.choice((100, 100, 30)),
        limit_price_basis_points=dice.choice((100, 1000)),
        market_order_spread=dice.choice((500, 500, 30, 0)),
        max_quantity=dice.choice((999_999, 999_999, 80)),
        small_order_size=dice.choice((5, 5, 2)),
        entitlement_percent=dice.choice(((60, 40, 30), (50, 35, 10))),
        **known_to(Rules, opening_wait_ms=dice.choice((0, 100, 500, 500, 5000))),
    )


def some_risk_limits(dice):
    """Each is passed now and then, by a busy firm."""
    most = {w.ORDERS: 14, w.COMPLEX_ORDERS: 4, w.CONTRACTS: 120, w.COMPLEX_CONTRACTS: 40}
    return tuple(
        model.RiskLimit(
            kind, most[kind] * dice.choice((1, 2)), dice.choice((200, 1000)), dice.random() < 0.4
        )
        for kind in dice.sample(list(most), dice.randint(0, 3))
    )


def with_everything(dice, rules, has_auction):
    groups = (("ACME",), ("M3", "M4"), ("M5",), ("MM2",))
    return replace(
        rules,
        opening_auction=has_auction,
        makers=MAKER_IDS,
        no_self_trade=tuple(dice.sample(("M1", "M1", "M2", "M3", "M4", "MM1", "PMM"), 3)),
        risk_groups=tuple(
            model.RiskGroup(firms, some_risk_limits(dice)) for firms in dice.sample(groups, 3)
        ),
    )
