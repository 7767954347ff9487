"""What this package raises."""


class Error(Exception):
    """The base of the others."""


class ApiError(Error):
    """A request was refused, or had no answer that we can read.

    `status` is the HTTP status, or None if there was no answer. `code` is the code in Text (58),
    if a trading rule refused.
    """

    def __init__(
        self, request: str, status: int | None, detail: str, code: str | None = None
    ) -> None:
        super().__init__(request, status, detail, code)
        self.request = request
        self.status = status
        self.detail = detail
        self.code = code

    def __str__(self) -> str:
        outcome = " ".join(str(each) for each in (self.status, self.code) if each)
        return ": ".join(each for each in (self.request, outcome, self.detail) if each)


class LaunchError(Error):
    """The exchange did not start. The message has its own words."""


class FixError(Error):
    """A `Member` could not log on, or a message of its own was refused unread."""
