"""Which cities the labels must remember, learnt from routes that visited one twice."""

from collections import Counter

import numpy as np

from modalshift.model.index import Records

_ONE_MORE_WORD = ((0, 0), (0, 1))


class CityMemory:
    """A bit for each troublesome city, and the neighbourhood in which that bit is kept.

    A city is first remembered only along the cycles that returned to it, which leaves dominance
    intact elsewhere (Martinelli, Pecin and Poggi, 2014). After ``local_cycles`` of those it is
    remembered everywhere. ``city_bit`` and ``kept_bits`` are as a `Search` holds them.
    """

    def __init__(self, cities: int, local_cycles: int) -> None:
        self.city_bit: Records = np.zeros((cities, 0), np.uint64)
        self.kept_bits: Records = np.zeros((cities, 0), np.uint64)
        self._local_cycles = local_cycles
        self._bit_of: dict[int, int] = {}
        self._cycles_through = Counter[int]()

    @property
    def words(self) -> int:
        """How many words of 64 bits a label needs."""
        return int(self.city_bit.shape[1])

    def learn(self, walk: list[int]) -> None:
        """Rule out every cycle in a sequence of cities."""
        last_seen: dict[int, int] = {}
        for position, city in enumerate(walk):
            if city in last_seen:
                self._remember(city, cycle=walk[last_seen[city] : position])
            last_seen[city] = position

    def _remember(self, city: int, cycle: list[int]) -> None:
        word, bit = divmod(self._bit_of.setdefault(city, len(self._bit_of)), 64)
        if word == self.words:
            self.city_bit = np.pad(self.city_bit, _ONE_MORE_WORD)
            self.kept_bits = np.pad(self.kept_bits, _ONE_MORE_WORD)
        mask = np.uint64(1 << bit)
        self.city_bit[city, word] = mask
        self._cycles_through[city] += 1
        if self._cycles_through[city] <= self._local_cycles:
            self.kept_bits[cycle, word] |= mask
        else:
            self.kept_bits[:, word] |= mask
