"""Which modules are compiled, and whether the build at hand was made from the source at hand.

mypyc puts the compiled code in one library, whose name holds a fingerprint of all the source.
After any edit that name no longer matches, and the source is imported in the build's place.
"""

import hashlib
import os
import sys
from collections.abc import Sequence
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parent
PACKAGES = ("fix", "service")
_EXAMPLES = ROOT / "service" / "shipped_examples"  # only an installation has them there

# The order path. msgspec's structs are C already, and stay out.
HOT = """
    fix.connection fix.decoder fix.dictionary fix.framing fix.gap fix.liveness fix.message
    fix.outgoing fix.session fix.structure fix.transport fix.values fix.wiretap
    service.engine.auctions.flash service.engine.engine service.engine.matching.allocation
    service.engine.matching.matching service.engine.matching.quote_sides service.engine.model.codes
    service.engine.model.contract service.engine.model.prices service.engine.protections.atr
    service.engine.protections.checks service.engine.protections.reserve
    service.engine.routing.feeds service.engine.routing.locks service.engine.routing.router
    service.engine.state.away service.engine.state.book service.engine.state.exchange
    service.engine.state.holdings service.engine.state.order service.engine.state.series
    service.engine.state.strategy service.engine.state.timers service.engine.trading.amend
    service.engine.trading.child_reports service.engine.trading.incoming
    service.engine.trading.quotes service.engine.trading.stops service.engine.state.stops
    service.engine.protections.instructions service.engine.matching.reserve
    service.engine.auctions.life_cycle service.engine.state.auction
    service.engine.control.opening service.engine.control.opening_price
    service.engine.control.operations service.engine.control.reopening
    service.gateway.gateway service.gateway.market_data service.gateway.members
    service.gateway.orders service.gateway.reporter service.gateway.reports
    service.gateway.subscriptions service.gateway.top_of_book service.gateway.quoting
    service.gateway.prints
    service.journal.index service.journal.journal service.journal.undelivered
    service.journal.pairing
    service.markets.children service.markets.feed service.markets.market service.markets.reports
    service.runtime.decision_log service.system.order_lines
    service.sequencer
    service.web.counters
    service.gateway.amendments service.gateway.ise_reports service.gateway.port
    service.wire.instruments service.wire.memo service.wire.message_table
    service.wire.order_terms service.wire.symbology
""".split()  # noqa: SIM905
NATIVE = ("fix._native_codec", "service.journal._native_tables")  # each has a plain twin


def source_of(module: str) -> Path:
    return ROOT.joinpath(*module.split(".")).with_suffix(".py")


def group_name() -> str:
    """All the source counts, because mypyc builds in what it knows of the modules around."""
    digest = hashlib.sha256(" ".join(HOT).encode() + (HERE / "shortcuts.h").read_bytes())
    for package in PACKAGES:
        for path in sorted(
            each for kind in ("*.py", "*.c") for each in (ROOT / package).rglob(kind)
        ):
            if not path.is_relative_to(_EXAMPLES):
                digest.update(path.read_bytes())
    return f"atrx_compiled.build_{digest.hexdigest()[:16]}"


def is_built() -> bool:
    """setup.py puts the library in place last, and in one step."""
    library = group_name().rpartition(".")[2]
    return (HERE / f"{library}__mypyc{EXTENSION_SUFFIXES[0]}").exists()


@cache
def choose() -> str:
    """Decides, once, what the hot modules are imported from: "compiled" or "plain"."""
    if not os.environ.get("ATRX_PLAIN") and is_built():
        return "compiled"
    sys.meta_path.insert(0, _SourceFinder())
    return "plain"


class _SourceFinder:
    """Python would otherwise prefer a compiled module to its source, however old it is."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if name.partition(".")[0] in PACKAGES and source_of(name).is_file():
            return spec_from_file_location(name, source_of(name))
        return None
