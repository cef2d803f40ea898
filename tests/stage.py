"""Pieces of small scenes whose pictures have closed forms."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import raytrace

CORNELL = Path(__file__).parents[1] / "scenes" / "cornell.toml"
SKY = {"sky": {"type": "environment"}}
GLOW = {"type": "lambert", "color": 0, "emission": 1}
FLOOR = {"shape": "rectangle", "size": 1000, "material": "matte"}
MATTE = {"matte": {"type": "lambert", "color": 0.5}}


def overhead(height, x=0.0, y=0.0, z=10.0):
    """Looks down on the XY plane, with +Y up the picture."""
    return {"type": "orthographic", "height": height, "position": [x, y, z], "look_at": [x, y, z - 1]}


def picture(tables, spp=64, size=(16, 16), **options):
    result = raytrace.render(raytrace.load(tables), spp=spp, size=size, device="cpu", **options)
    assert result.dropped_samples == 0
    return result.rgb.astype(float)


def illuminance(lights, x=0.0, y=0.0, objects=None, materials=None, spp=64, **options):
    """At a point of the XY plane, seen from just above it."""
    tables = {"camera": overhead(1e-3, x, y, 0.01), "lights": lights}
    tables |= {"materials": MATTE | (materials or {}), "objects": {"floor": FLOOR} | (objects or {})}
    return picture(tables, spp, max_bounces=1, **options).mean() * np.pi / 0.5


def command(*arguments):
    return [sys.executable, "-m", "raytrace", *map(str, arguments)]


def run(*arguments, **options):
    return subprocess.run(command(*arguments), capture_output=True, text=True, timeout=600, **options)
