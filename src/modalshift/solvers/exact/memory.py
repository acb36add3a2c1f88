"""Which cities the labels must remember, learnt from routes that visited one twice."""

from collections import Counter

import numpy as np

from modalshift.model.index import Records

_LOCAL_LESSONS = 2


class CityMemory:
    """A bit for each troublesome city, and the neighbourhood in which that bit is kept.

    A city is first remembered only along the cycles that returned to it, which leaves dominance
    intact elsewhere (Martinelli, Pecin and Poggi, 2014). After that it is remembered everywhere.
    """

    def __init__(self, cities: int) -> None:
        self.own_bit: Records = np.zeros((cities, 0), np.uint64)
        self.kept: Records = self.own_bit
        self._bits: dict[int, int] = {}
        self._lessons = Counter[int]()

    def learn(self, walk: list[int]) -> None:
        """Rule out every cycle in a sequence of cities."""
        last_seen: dict[int, int] = {}
        for position, city in enumerate(walk):
            if city in last_seen:
                self._remember(city, walk[last_seen[city] : position])
            last_seen[city] = position

    def _remember(self, city: int, cycle: list[int]) -> None:
        word, bit = divmod(self._bits.setdefault(city, len(self._bits)), 64)
        if word == self.kept.shape[1]:
            self.own_bit, self.kept = (
                np.pad(array, ((0, 0), (0, 1))) for array in (self.own_bit, self.kept)
            )
        self.own_bit[city, word] = mask = np.uint64(1 << bit)
        self._lessons[city] += 1
        where = cycle if self._lessons[city] <= _LOCAL_LESSONS else slice(None)
        self.kept[where, word] |= mask
