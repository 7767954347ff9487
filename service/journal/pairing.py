"""Which of one command's fills make one trade."""

from service.engine.events import ComplexFilled, Filled
from service.engine.model import codes


class Pairing:
    """Give it every fill, in order. The two sides of a trade here always come together."""

    def __init__(self) -> None:
        self._trade_id = 0
        self._awaits_contra = False

    def trade_id(self, fill: Filled | ComplexFilled, exec_id: int) -> int:
        if self._awaits_contra:
            self._awaits_contra = False
        elif fill.role != codes.LEGGED_AGAINST:
            self._trade_id, self._awaits_contra = exec_id, fill.contra_id != 0
        return self._trade_id
