"""Which lights shine on which objects."""

import numpy as np

from raytrace.pack.store import Store
from raytrace.scene.description import Description


class Links:
    def __init__(self, description: Description, store: Store) -> None:
        lists = {thing.lights for thing in description.objects.values() if thing.lights is not None}
        names = sorted({name for each in lists for name in each})
        self._sources = {name: number for number, name in enumerate(names, 1)}
        self._tables = {each: store.add_ints([0, *np.isin(names, each)]) for each in sorted(lists)}
        self.are_used = bool(lists)

    def source(self, name: str) -> int:
        """The number of a light or object. All that no list names share 0."""
        return self._sources.get(name, 0)

    def table(self, lights: tuple[str, ...] | None) -> int:
        """See `Material.links_to_lights`."""
        return 0 if lights is None else self._tables[lights]
