"""A running exchange, with both of its addresses."""

from atrx.client import Client
from atrx.errors import FixError
from atrx.member import Member
from atrx.models import Session

_PAGE = 500


class Exchange(Client):
    def __init__(
        self,
        http_url: str,
        fix_address: tuple[str, int],
        token: str | None = None,
        timeout: float = 60,
    ) -> None:
        super().__init__(http_url, token, timeout)
        self.fix_address = fix_address
        self._members: list[Member] = []

    def member(self, session: str = "MEMBER1", *, password: str | None = None) -> Member:
        """Logs on as a configured session, in its FIX version and with its next numbers."""
        found = self._session(session)
        member = Member(
            self.fix_address,
            session,
            self.status().comp_id,
            version=found.version,
            dialect=found.dialect,
            password=password,
            next_out=found.next_in,
            next_in=found.next_out,
        )
        member.log_on()
        self._members.append(member)
        return member

    def close(self) -> None:
        """Logs out every `member` that it has made."""
        while self._members:
            self._members.pop().log_out()

    def _session(self, name: str) -> Session:
        offset = 0
        while page := self.sessions(offset=offset, limit=_PAGE):
            for each in page:
                if each.session == name:
                    return each
            offset += _PAGE
        raise FixError(f"the exchange has no session {name!r}")
