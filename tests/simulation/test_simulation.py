"""The engine under its two auditors, for a few seeds. `make soak` plays many more."""

import re
from collections import Counter
from functools import cache
from pathlib import Path

import pytest
from msgspec.structs import replace

from service.engine import commands, events
from tests.simulation.auditor import paths
from tests.simulation.panel import BreachError
from tests.simulation.soak import QUICK_SEEDS, play, world_of
from tests.simulation.world import World
from tests.support.engine import Tampered

# A rule that no seed reaches is not checked, so each of these must be reached.
PATHS = """
range tightened; range kept on a worse price; range kept on return to a better price
range not loosened by a band; range from an upper band; range at its floor
footnote 17, wide; footnote 17, narrow; trade at the ATR limit; routed at the ATR limit
priced at the ATR limit; quote cancelled by the ATR; All-or-None beyond a range
Sweep routed; opt-out routed; ISO traded through; quote passed over
rested at a raised ATR limit; quote withdrawn while stopped

Flash ended: timer; Flash ended: book; Flash ended: opposite_order; Flash ended: withdrawn
several auctions in a series; joined at the midpoint; joined a second auction; replaced in a Flash
response replaced; response capped; response repriced; response beside our book
nothing to route to after a Flash

round 1; round 2; round 3; returned from the last round; locked after the last round
our book within a route; returned quantity joins its resting part; traded here with children out
returned in a halt; size routable again; pending cancel completed; pending cancel too late
child timed out; late answer; child resolved; repeated report; stray fill; unreadable report
fill beyond a child's price; fill beyond a child's quantity; cancel of a disputed child
lost fill recovered; lost fill with no whole price; market dropped; market excluded

left the book: routed_again; left the book: awaits_children; left the book: reopening
locked at an unreachable market; resting order locked out; cancelled at a reopening
reviewed against a later market; legging waited for away quotes; strategy's wait ran out
fill busted; fill corrected; correction refused; correction of an ended order
quote joined a Flash; routed order joined a Flash; joined at the exposed order's most
Customer ahead of an exposed order; earlier order ahead of an exposed one; cut down in a Flash
response raised past a Customer; traded at the nearest net price; strategies competed for a leg
leg beyond the far side of the away best; complex market order held back

Customer ahead of others; pro-rata; price-time; small order to the Primary; Primary off the NBBO
entitlement against 1; entitlement against 2; entitlement against 3
replace kept priority; replace lost priority; replaced to the filled quantity

restart in a Flash; restart with children out; restart under changed rules
GTD expired; series expired

complex against complex; complex order passed over; complex book uncrossed
complex trade stopped by a Customer; Customers' legs, then the complex book
complex book and legs in one order; complex order not filled whole
legged in; resting order legged in; unit across two prices; leg at its away best
PLP: last level used up; PLP: a level too many; PLP: resting order

cancelled after a Flash though it could rest
cancelled ATR; cancelled PLP; cancelled IOC; cancelled FOK; cancelled AON; cancelled DNR
cancelled NO_MARKET; cancelled LOCKED; cancelled AUCTION_END; cancelled REPLACED; cancelled USER
cancelled DISCONNECT; cancelled RESTART; cancelled EXPIRED; cancelled OPERATOR
refused INVALID; refused UNSUPPORTED; refused UNKNOWN_SERIES; refused INCREMENT; refused SIZE
refused LIMIT_PRICE; refused SPREAD; refused STRATEGY; refused HALTED; refused CLOSED
refused KILLED; refused TOO_LATE; request refused TOO_LATE; request refused PENDING
request refused CHILDREN_OUT; request refused INVALID; request refused HALTED
"""

# The same for the auditor of promises.
SITUATIONS = """
reference from a quote that cannot be routed to; range tightened at routing
range kept by a replace in a Flash; new range at a reopening; trade at the edge of a range
cancelled by the ATR; sell rests at the lowest price
complex market order traded; complex market order faces an absurd price

legged in; legs held inside the away best by 1092=2
cancelled by PLP; resting order cancelled by PLP

rested through an away quote; member's ISO rests through an away quote; lock with an ISO out
lock after an ISO came back; lock while we cannot route; lock across a restart; lock routed again
resting lock cancelled; market locked us again after filling; reopening met an away quote

traded beside another at its price; traded beside an exposed order; traded beside a response
Customer ahead of an exposed order; quote met an exposed order; strategies competed for a leg
complex order passed one that could not trade; complex trade off a resting price
complex trade at a Customer's price

fill busted; fill corrected; correction not passed on; correction for an ended order
correction with its child out; order went on after a bust; replaced after a bust
quote withdrawn while not trading
trade busted; trade corrected; complex trade busted; fill allocated

closed became pre-open; closed became opening; pre-open became opening; pre-open became halted
opening became open; opening became halted; open became halted; open became post-close
halted became opening; halted became open; post-close became closed
order waited while pre-open; order waited while halted; order waited while opening

opened: nothing crossed; opened: the midpoint; opened: buyers left over; opened: sellers left over
opened: either side left over; opened: the nearest price in range; imbalance published
opening waited its whole time; restart in an opening; opening-only balance cancelled
market order traded at an opening; hidden size traded at an opening

stop triggered by a trade; stop triggered by our best price; stop triggered by another
stops triggered together; stop cancelled on arrival; triggered stop waited to trade
new range after waiting: stop; new range after waiting: opening

hidden size at the NBBO; hidden size traded; hidden size traded beside more
refilled when used up; refilled after a trade; refill varied
add-liquidity order repriced; add-liquidity order cancelled
preferred maker against 1; preferred maker against 2; preferred maker off the NBBO
own order cancelled; own quote cancelled

risk limit passed: orders; risk limit passed: complex_orders; risk limit passed: contracts
risk limit passed: complex_contracts; risk limit met but not passed; group of firms blocked
blocked firm refused; blocked firm passed a limit that cancels; risk block lifted

pim traded; facilitation traded; solicitation traded; block traded; complex exposure traded
complex pim traded; complex facilitation traded; complex solicitation traded
customer_cross traded; customer_cross met a Customer; qcc traded; qcc met a Customer
ISO cross through an away quote; stopped cross through an away quote
auction beside another; auction beside a Flash; PIM outbid; PIM response improved
response on a Block's hidden side; best responses summed
auction withdrawn by Cancel; auction withdrawn by CancelMany; auction withdrawn by Replace
auction withdrawn by Halt; auction withdrawn by Kill; auction withdrawn by SetOpen
auction withdrawn by Start; auction withdrawn by EndDay

auction offer raised; auction traded with the book; Customer in an auction's crowd
hidden size in an auction's crowd; hidden size traded in an auction
contra held to its share; contra stepped up; price beyond the step-up limit
Customer had the Facilitation's price; Solicitation crossed past too little
Solicitation broken by better prices; Solicitation broken by a Customer
Solicitation cancelled for a Customer
Block order took several offers at one price; Block order could not fill whole
"""


@cache
def reached():
    return sum((play(seed)[2] for seed in QUICK_SEEDS), Counter())


def missed(listed, prefix=""):
    names = [path for line in listed.splitlines() if line for path in line.split("; ")]
    return [path for path in names if not reached()[prefix + path]]


@pytest.mark.timeout(300)  # whichever runs first plays all the seeds
def test_the_engine_keeps_every_rule_on_every_path():
    assert missed(PATHS + paths.PATHS) == []


@pytest.mark.timeout(300)  # whichever runs first plays all the seeds
def test_the_engine_keeps_its_promises_in_every_situation():
    assert missed(SITUATIONS, "promises: ") == []


def test_the_auditor_imports_only_the_engines_commands_and_events():
    source = "".join(path.read_text() for path in Path(__file__).parent.glob("auditor/*.py"))
    names = re.findall(r"(?:from|import) service(?:\.engine(?:\.| import ))?(\S+)", source)
    assert set(names) == {"commands", "events"}


def test_promises_are_kept_when_openings_and_stops_are_worked_in_small_steps():
    world, sent = world_of(1002, ("promises",)), Counter()
    send, usual = world.send, world.engine.exchange.step_size

    def in_small_steps(command):
        sent[type(command)] += 1
        is_calendar = isinstance(command, commands.Start | commands.EndDay)
        world.engine.exchange.step_size = usual if is_calendar else 8
        return send(command)

    world.send = in_small_steps
    world.play()
    assert sent[commands.Continue] > 10


def test_a_seed_plays_the_same_run_again():
    first, again, other = (World(seed).play(300).recent for seed in (1, 1, 3))
    assert first == again != other


@pytest.mark.parametrize(
    ("kind", "tamper", "complaint"),
    [
        (events.Filled, lambda e: [replace(e, price=e.price + 1)], "wrong price under rule"),
        (events.Routed, lambda e: [replace(e, nbbo=(1, 1, 2, 1))], "wrong nbbo under rule 6.2"),
        (events.Cancelled, lambda e: [replace(e, code="PLP")], "wrong code under rule"),
        (events.FlashStarted, lambda e: [], "due:  FlashStarted"),
        (events.Rested, lambda e: [e, e], "no rule calls for Rested|seen: Rested"),
    ],
    ids=["price", "NBBO", "reason", "lost", "repeated"],
)
def test_a_false_event_is_reported_with_its_seed(kind, tamper, complaint):
    world = World(0, ("rules",))
    world.engine = Tampered(world.engine, kind, tamper)
    with pytest.raises(BreachError, match=complaint) as caught:
        world.play()
    assert "the auditor of rules objects" in str(caught.value)
    assert "tests.simulation.soak --seed 0" in str(caught.value)


def test_a_broken_promise_is_reported_with_its_seed():
    world = World(0, ("promises",))
    world.engine = Tampered(world.engine, events.Routed, lambda e: [replace(e, price=e.price * 9)])
    with pytest.raises(
        BreachError, match=r"auditor of promises objects: buy \d+ .* was routed"
    ) as caught:
        world.play()
    assert "--seed 0 --commands 1 --auditor promises" in str(caught.value)
