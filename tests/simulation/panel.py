"""The auditors of one run."""

from collections import Counter

from tests.simulation.promises import Promises

AUDITORS = ("promises", "rules")


class BreachError(AssertionError):
    """An auditor, or the world itself, objects to what the engine did."""


class Panel:
    def __init__(self, names, tally):
        """With `tally`, a broken promise is kept in `promises.breaches` and the run goes on."""
        self.promises = Promises() if "promises" in names else None
        self.rules, self.tally = None, tally
        if "rules" in names:
            # Imported late, because it names commands that an earlier release lacks.
            from tests.simulation.auditor import Auditor

            self.rules = Auditor()

    def check(self, command, now_us, events):
        if self.promises:
            self.promises.check(command, now_us, events)
            self._raise_breach()
        if self.rules:
            try:
                self.rules.check(command, now_us, events)
            except AssertionError as error:
                raise BreachError(f"the auditor of rules objects: {error}") from error

    def at_rest(self, published):
        """The engine has no work in hand, and gives these states for its series."""
        if self.promises:
            self.promises.at_rest(published)
            self._raise_breach()

    def _raise_breach(self):
        if self.promises.breaches and not self.tally:
            raise BreachError(f"the auditor of promises objects: {self.promises.breaches[0]}")

    def compare(self, states):
        """The engine's stored orders against those that the auditor of rules has worked out."""
        if not self.rules:
            return
        theirs = {s.terms.order_id: (s.filled, s.resting, s.atr_limit) for s in states}
        if odd := set(theirs.items()) ^ set(self.rules.open_orders().items()):
            raise BreachError(
                "the auditor of rules objects: "
                f"the open orders differ in (filled, resting, ATR limit): {sorted(odd)}"
            )

    @property
    def reached(self):
        reached = Counter(self.rules.ledger.reached if self.rules else ())
        if self.promises:
            reached.update({f"promises: {name}": n for name, n in self.promises.reached.items()})
        return +reached
