"""Both formats name the media on each side of a surface. Native glass holds one, and a ray remembers the other.

The two agree if the camera's medium is the air, and the front of each surface faces the medium nearer to it.
"""

from collections import defaultdict
from collections.abc import Collection

from raytrace.formats.media.medium import CLEAR, Medium

DEEPEST = 2
"""The levels above the air that a ray remembers."""


class Nesting:
    def __init__(self, air: Medium, pairs: Collection[tuple[Medium, Medium]]) -> None:
        """`pairs` are the insides and outsides of the surfaces that rays can cross."""
        self.air, self._pairs = air, pairs
        neighbours = defaultdict(set)
        for inside, outside in pairs:
            neighbours[inside].add(outside)
            neighbours[outside].add(inside)
        self.depths = {air: 0}
        """The fewest surfaces between the camera and each medium that it can reach."""
        queue = [air]
        for medium in queue:
            for beyond in neighbours[medium] - self.depths.keys():
                self.depths[beyond] = self.depths[medium] + 1
                queue.append(beyond)

    def faces_away(self, inside: Medium, outside: Medium) -> bool:
        """Whether rays from the camera meet the back of such a surface first."""
        is_bubble = inside == self.air == CLEAR and (outside, CLEAR) in self._pairs
        return outside in self.depths and self.depths[inside] < self.depths[outside] and not is_bubble

    def fault(self, inside: Medium, outside: Medium) -> str | None:
        """What the stack may get wrong at such a surface."""
        if inside == outside:
            return None
        if outside not in self.depths:
            return "no surface leads from the camera's medium to this shape's outer one; the medium round it stands in"
        if self.depths[inside] == self.depths[outside]:
            return "this shape parts two media that both touch a third; that is right only if it lies within the outer"
        if max(self.depths[inside], self.depths[outside]) > DEEPEST:
            return (
                f"media are nested more than {DEEPEST} deep; rays that come back out find clear air in the outer ones"
            )
        return None
