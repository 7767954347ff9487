"""What a story knows of its order, from the decisions that it has told."""

from msgspec import structs

from service.engine import commands as c
from service.engine import events as e
from service.engine.model import codes
from service.history.wording import instruction_words, terms_in


class SoFar:
    """Keeps what earlier decisions said, as later ones do not repeat it."""

    def __init__(self, terms: c.NewOrder | None, atr_range: tuple[int, int]) -> None:
        self.terms = terms
        self.reference, self.atr_limit = atr_range
        self.flashed = False
        self.reviewed = False
        self.children_out = 0
        self.has_rested = terms is not None
        self.will_wait = False
        self.new_terms = ""  # that the last replace changed

    def learn(self, command: c.AnyCommand, event: e.AnyEvent) -> None:
        if isinstance(event, e.Accepted):
            self.terms = terms_in(command, event.order_id) or self.terms
            self.has_rested = False
        elif isinstance(event, e.Replaced) and isinstance(command, c.Replace):
            legs = (self.terms or command.terms).legs  # fills keep to the legs as first written
            words = instruction_words(command.terms)
            is_same = self.terms is None or words == instruction_words(self.terms)
            self.new_terms = "" if is_same else f" ({', '.join(words) or 'no instructions'})"
            self.terms = structs.replace(command.terms, legs=legs)
            if not event.kept_priority:
                self.flashed = self.reviewed = self.has_rested = False
        elif isinstance(event, e.Routed):
            self.children_out += 1
        elif isinstance(event, e.ChildEnded):
            self.children_out = max(0, self.children_out - 1)
        elif isinstance(event, e.Released) or (
            isinstance(event, e.LeftBook) and event.why == codes.REOPENING
        ):
            self.flashed = self.reviewed = False
        if isinstance(event, e.Accepted | e.Replaced | e.RangeReviewed | e.LeftBook | e.Released):
            self.reference, self.atr_limit = event.reference, event.atr_limit
        self.flashed |= isinstance(event, e.FlashStarted)
        self.reviewed |= isinstance(event, e.RangeReviewed)
        self.has_rested |= isinstance(event, e.Rested)

    def has(self, instruction: int) -> bool:
        return self.terms is not None and self.terms.instructions & instruction != 0

    @property
    def is_complex(self) -> bool:
        return self.terms is not None and bool(self.terms.legs)

    @property
    def limit(self) -> int | None:
        return None if self.terms is None else self.terms.price

    @property
    def is_block(self) -> bool:
        asked = None if self.terms is None else self.terms.auction
        return asked is not None and asked.kind == codes.BLOCK

    @property
    def facing(self) -> str:
        return "NBB" if self.terms is not None and self.terms.side == codes.SELL else "NBO"
