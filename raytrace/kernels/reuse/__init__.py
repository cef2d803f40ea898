"""Neighbouring paths lend each other their indirect light (after Bekaert, Sbert and Halton 2002).

A path's *near* point is its first rough one, and its *far* point the hit after that. A `Sketch` of the material at
each says how the light that reached the far point would go on to a partner's near point, given one clear shadow ray.

Take two near points, and the light of all far points that both can see, each weighed by the lesser of the two
geometry terms and lobes. Either path estimates that one integral. A pixel adds its partner's estimate and subtracts
its own, which changes its mean by nothing, and leaves it the average of many paths in place of one.

Spectral paths differ in their wavelengths, so they trade in RGB: the far point's light as its own path saw it, times
a sketch of the near point's material before it was lifted. That point must be the first, since nothing about it may
depend on the wavelengths.
"""
