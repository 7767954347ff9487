"""The index's native tables where they are built, and otherwise their plain twins."""

from typing import TYPE_CHECKING

import atrx_compiled

if TYPE_CHECKING or atrx_compiled.choose() == "plain":
    from service.journal.plain_tables import Names, Places
else:
    from service.journal._native_tables import Names, Places

__all__ = ["Names", "Places"]
