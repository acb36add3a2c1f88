"""Notice cities in the links that are probably a slip for another."""

import difflib
import unicodedata
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from modalshift.model.index import Records

#: Larger networks are not typed by hand.
_MOST_CITIES = 2000


def likely_slips(
    cities: Sequence[str], links: Records, confirmed: Collection[str]
) -> Iterator[tuple[str, str]]:
    """Each dead end that no other table names, with the city that it is spelt nearly like."""
    if len(cities) > _MOST_CITIES:
        return
    pairs = np.unique(np.sort(np.c_[links["tail"], links["head"]]), axis=0)
    neighbours = np.bincount(pairs.ravel(), minlength=len(cities))
    plain = {city: _plain(city) for city in cities if not any(map(str.isdigit, city))}
    dead_ends = [city for city, count in zip(cities, neighbours, strict=True) if count == 1]
    for city in [city for city in dead_ends if city in plain and city not in confirmed][:200]:
        others = {spelling: other for other, spelling in plain.items() if other != city}
        for near in difflib.get_close_matches(plain[city], others, n=1, cutoff=0.8):
            yield city, others[near]


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))
