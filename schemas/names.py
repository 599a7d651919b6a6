"""How names typed by people are compared."""

import re
import unicodedata
from functools import lru_cache

_SEPARATORS = re.compile(r"[\s_\-\u2010-\u2015\u2212\u200b\ufeff,]+")


@lru_cache(maxsize=8192)
def fold(name: str) -> str:
    """A name without letter case, full-width forms, spaces, hyphens, commas or underscores."""
    return _SEPARATORS.sub("", unicodedata.normalize("NFKC", name).casefold())
