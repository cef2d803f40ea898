"""Participating media, as the pbrt and Mitsuba readers both need them."""
