"""One command's events, read in order against what the rules call for."""


class BreachError(AssertionError):
    """The engine's events and the rules disagree."""


def require(holds, complaint):
    if not holds:
        raise BreachError(complaint)


class Tape:
    def __init__(self, events):
        self.events = events
        self.read = 0

    def peek(self, ahead=0):
        """For what the rules leave open: names, leg prices, and the order of a mass cancel."""
        place = self.read + ahead
        return self.events[place] if place < len(self.events) else None

    def distance_to(self, order_id):
        names = [event.order_id for event in self.events[self.read :]]
        return [*names, order_id].index(order_id)

    def next_is(self, kind, order_id=None):
        event = self.peek()
        return type(event) is kind and order_id in (None, event.order_id)

    def take(self, rule, kind, order_id, **fields):
        """The next event must be this one. A set stands for any one of its members."""
        event = self.peek()
        wrong = ["event"]
        if type(event) is kind and event.order_id == order_id:
            wrong = [name for name, due in fields.items() if not _fits(getattr(event, name), due)]
        if wrong:
            terms = "".join(f", {name}={due!r}" for name, due in fields.items())
            raise BreachError(
                f"wrong {' and '.join(wrong)} under rule {rule}\n"
                f"  due:  {kind.__name__}(order_id={order_id}{terms})\n"
                f"  seen: {event or 'no more events'}"
            )
        self.read += 1
        return event

    def close(self):
        if self.peek():
            raise BreachError(f"no rule calls for {self.peek()}")


def _fits(seen, due):
    return seen in due if isinstance(due, set) else seen == due
