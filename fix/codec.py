"""The native codec where it is built, and otherwise its plain twin."""

from typing import TYPE_CHECKING

import atrx_compiled

if TYPE_CHECKING or atrx_compiled.choose() == "plain":
    from fix.plain_codec import Splitter, checksum, pick, seal, unseal
else:
    from fix._native_codec import Splitter, checksum, pick, seal, unseal

__all__ = ["Splitter", "checksum", "pick", "seal", "unseal"]
