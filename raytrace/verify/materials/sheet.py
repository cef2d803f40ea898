"""One picture of a material: a ball of it, its lobes, and its albedo."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from raytrace.errors import printable
from raytrace.formats.probes import built_in_probe
from raytrace.image.display import display_pixels
from raytrace.image.metering import metered_stops
from raytrace.scene.description import Description, Scene
from raytrace.verify.evidence import Floats
from raytrace.verify.figures import encode_figure
from raytrace.verify.materials.gauge import Gauge, even_numbers, towards
from raytrace.verify.materials.subject import Subject

_STAGE = {
    "camera": {"position": [0, 2.2, 4.6], "look_at": [0, 0.92, 0], "fov": 31},
    "image": {"size": [320, 320]},
    "render": {"spp": 48},
    "materials": {"floor": {"type": "lambert", "color": {"checker": [0.15, 0.35], "scale": 40}}},
    "objects": {
        "floor": {"shape": "rectangle", "size": 40, "rotate": [-90, 0, 0], "material": "floor"},
        "ball": {"shape": "sphere", "translate": [0, 1, 0]},
    },
    "lights": {"studio": {"type": "environment", "file": "studio"}},
}


def preview_scene(subject: Subject) -> Scene:
    stage, own = Description.model_validate(_STAGE), subject.scene.description.materials
    floor = "floor" + "_" * max(map(len, own))
    worn = {"floor": floor, "ball": subject.name}
    objects = {name: thing.model_copy(update={"material": worn[name]}) for name, thing in stage.objects.items()}
    description = stage.model_copy(update={"materials": {**own, floor: stage.materials["floor"]}, "objects": objects})
    return Scene(description, replace(subject.scene.assets, probes={"studio": built_in_probe("studio")}, models={}))


def _draw_lobes(axes: Any, gauge: Gauge, angles: Sequence[float]) -> None:
    """In the plane of the light and the normal. A root keeps the matte part in sight beside a highlight."""
    sweep, curves = np.linspace(-180, 180, 7200), []
    for angle in angles:
        leaving = towards(sweep)
        curves.append(np.cbrt(gauge.evaluate(towards(-angle), leaving).mean(-1) / np.abs(leaving[:, 2]).clip(0.02)))
        curves[-1][np.abs(leaving[:, 2]) < 0.02] = 0
    reach, passes_light = 1.05 * max(np.max(curves), 0.2), any(each[np.abs(sweep) > 90].any() for each in curves)
    for angle, curve in zip(angles, curves, strict=True):
        (line,) = axes.plot(np.radians(sweep), curve, label=f"light at {angle:g}°")
        axes.plot(np.radians([-angle] * 2), [0, reach], ":", color=line.get_color(), linewidth=1)
        for part in gauge.parts:
            drawn = part.draw(towards(-angle), even_numbers(256))
            for x, z in np.unique(
                drawn.directions[(drawn.densities == 0) & drawn.weights.any(-1)][:, ::2].round(3), axis=0
            ):
                axes.plot([np.arctan2(x, z)] * 2, [0, reach], color=line.get_color(), linewidth=2.5)
                passes_light |= z < 0
    ticks = [each for each in (0.001, 0.01, 0.1, 1, 10, 100, 1e3, 1e4, 1e5) if reach / 4 < np.cbrt(each) < reach]
    axes.set(theta_zero_location="N", theta_direction=-1, rlim=(0, reach), title="Lobes, in 1/sr on a cube-root scale")
    axes.set_thetalim(np.radians([-180, 180] if passes_light else [-90, 90]))
    axes.set_xticks(np.radians(range(-150, 181, 30) if passes_light else range(-90, 91, 30)))
    axes.set_yticks(np.cbrt(ticks), [f"{each:g}" for each in ticks], fontsize="small")
    below = 0.5, -0.07 if passes_light else 0.15
    axes.legend(loc="upper center", bbox_to_anchor=below, ncols=3, fontsize="small", frameon=False)


def _draw_albedo(axes: Any, gauge: Gauge) -> None:
    angles = np.append(np.arange(0, 88, 4), 88)
    albedos = np.array([gauge.albedo(towards(angle)) for angle in angles])
    for column, colour in zip(albedos.T, ("tab:red", "tab:green", "tab:blue"), strict=True):
        axes.plot(angles, column, color="black" if np.ptp(albedos, axis=1).max() < 1e-4 else colour)
    axes.axhline(1, color="grey", linestyle="--", linewidth=1)
    axes.set(
        xlim=(0, 90),
        xticks=range(0, 90, 20),
        ylim=(0, 1.05 * max(albedos.max(), 1)),
        xlabel="angle of the light, degrees",
        title="Albedo",
    )
    axes.grid(alpha=0.3)


def draw_sheet(subject: Subject, ball: Floats, angles: Sequence[float], suffix: str) -> bytes:
    gauge, figure = Gauge(subject.material, subject.scene), Figure((13, 4.6), layout="constrained")
    kind = subject.material.type
    figure.suptitle(
        printable(subject.name) + f" ({kind})" * (subject.name != kind), parse_math=False, fontsize="x-large"
    )
    places, pixels = figure.add_gridspec(1, 3, width_ratios=(4, 5, 4)), ball.astype(np.float32)
    picture = figure.add_subplot(places[0])
    picture.imshow(display_pixels(pixels, None, metered_stops(pixels), "soft", 8))
    picture.set_axis_off()
    _draw_lobes(figure.add_subplot(places[1], projection="polar"), gauge, angles)
    _draw_albedo(figure.add_subplot(places[2]), gauge)
    return encode_figure(figure, suffix.lstrip("."))
