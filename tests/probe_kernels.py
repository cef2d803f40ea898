"""Kernels that expose single steps of the path tracer. Each is compiled once for all tests."""

from dataclasses import replace

import numpy as np
from classic_models import tabulated

from raytrace.kernels import devices
from raytrace.kernels.bsdf.layout import Material
from raytrace.kernels.bsdf.recipes import make_bsdf
from raytrace.kernels.bsdf.response import respond
from raytrace.kernels.bsdf.sketch import fade, highlight, sketch_of
from raytrace.kernels.geometry.layout import LINK_SHIFT, Instance
from raytrace.kernels.geometry.ray import Ray
from raytrace.kernels.geometry.surface import material_of, surface_at
from raytrace.kernels.geometry.traversal import trace
from raytrace.kernels.guiding.layout import Cell, Guide
from raytrace.kernels.language import Ints, IVec8s, Ref, Vec3, Vec4, Vec4s, Vec8s, f32, i32, kernel, ti, zeroed
from raytrace.kernels.layout import Settings
from raytrace.kernels.lights.lighting import background, emitter_pdf, sample_light
from raytrace.kernels.lights.prospects import weigh_clusters
from raytrace.kernels.sampler import draw, pixel_seed, start_sample
from raytrace.kernels.scene_view import view
from raytrace.kernels.vectors import FAR
from raytrace.kernels.workspace import Workspace
from raytrace.pack.guide import pack_guide, unlearned
from raytrace.pack.scene import pack_scene
from raytrace.scene.assets import Assets
from raytrace.scene.description import Description, Scene

Table = ti.types.ndarray(f32, ndim=2)
RESPOND, SKETCH, SAMPLE_LIGHT, LIGHT_PDF, TRACE, DRAW = range(6)
UP = Vec3(0.0, 0.0, 1.0)


@kernel
def _run(
    features: Ref,
    nodes: IVec8s,
    leaves: Vec8s,
    triangles: Ints,
    vertices: Ints,
    records: Ints,
    texels: Ints,
    albedos: Vec4s,
    guide: Ints,
    lessons: Ints,
    trades: Ints,
    step: Ref,
    number: i32,
    rows: Table,
):
    scene = view(features, nodes, leaves, triangles, vertices, records, texels, albedos, guide, lessons, trades)
    for i in range(rows.shape[0]):
        a, b = Vec3(rows[i, 0], rows[i, 1], rows[i, 2]), Vec3(rows[i, 3], rows[i, 4], rows[i, 5])
        u = Vec4(rows[i, 6], rows[i, 7], rows[i, 8], rows[i, 9])
        cell = Cell(scene.guide, Guide(scene.guide, 0).cells)
        out, work = ti.Vector.zero(f32, 12), zeroed(Workspace)
        if ti.static(step in (SAMPLE_LIGHT, LIGHT_PDF)):
            if number != 0:
                weigh_clusters(scene, work, cell.address, a, UP, UP, Material(scene.records, number))
        if ti.static(step == RESPOND):
            horizon = Vec3(rows[i, 10], 0.0, rows[i, 11])
            r = respond(
                scene, Material(scene.records, ti.abs(number)), a, b, horizon, number > 0, cell.address * cell.steers, u
            )
            out[0:3], out[3], out[4:7], out[7:10], out[10] = r.value, r.light_pdf, r.direction, r.weight, r.pdf
        elif ti.static(step == SKETCH):
            material = Material(scene.records, number)
            sketch = sketch_of(scene, make_bsdf(scene, material, a, True), material)
            body = sketch.albedo * fade(sketch.is_coated, a.z) * fade(sketch.is_coated, b.z) / np.pi
            out[0:3] = (body + sketch.shine * highlight(sketch.alpha, UP, a, b)) * b.z
        elif ti.static(step == SAMPLE_LIGHT):
            light = sample_light(scene, work, cell.address, a, 0.0, u.xyz)
            out[0:3], out[3], out[4:7] = light.direction, light.pdf, light.light
        elif ti.static(step == DRAW):
            first, second = draw(scene, work, start_sample(pixel_seed(scene, i32(a.x)), i), number)
            out[0:4], out[4:8] = first, second
        else:
            ray = Ray(a, b, 0.0, FAR, False, 0.0)
            hit = trace(scene, work, ray, 0.0, False)
            if ti.static(step == TRACE):
                out[0] = ti.select(hit.instance != 0, hit.distance - hit.handicap, -1.0)
                out[1] = trace(scene, work, Ray(a, b, 0.0, u.x, False, 0.0), 0.0, True).instance != 0
            elif hit.instance != 0:
                surface = surface_at(scene, ray, hit, 0.0, Material(scene.records, material_of(scene, hit)).flags)
                out[0] = emitter_pdf(scene, work, hit, surface, a, cell.address, 0.0)
            else:
                # The light's density, recovered from the weight that it leaves to a scattered ray.
                whole, weighted = (
                    background(scene, work, b, cell.address, 0.0, 0.0, 0.0).x,
                    background(scene, work, b, cell.address, 0.0, 0.01, 0.0).x,
                )
                out[0] = ti.select(whole > 0.0, 0.01 * ti.sqrt(ti.max(whole / weighted - 1.0, 0.0)), 0.0)
        for column in ti.static(range(12)):
            rows[i, column] = out[column]


class Packed:
    _receiver = 0
    horizon = (0, 0)
    """X and Z of the normal before a map."""

    def __init__(self, tables, **assets):
        devices.start(devices.CPU)
        self._packed = pack_scene(Scene(Description.model_validate(tables), Assets(**assets)), 2)

    def steer_by(self, bins):
        tables = replace(unlearned(self._packed.clusters), steers=np.ones(1, bool), bins=bins[None])
        self._packed = replace(self._packed, arrays=self._packed.arrays._replace(guide=pack_guide(tables)))

    def _call(self, step, a, b=(0, 0, 0), u=(0, 0, 0, 0), number=0):
        a, b, u = np.atleast_2d(a, b, u)
        rows = np.zeros((max(len(a), len(b), len(u)), 12), np.float32)
        rows[:, 0:3], rows[:, 3:6], rows[:, 6:10], rows[:, 10:] = a, b, u, self.horizon
        _run(
            self._packed.features._replace(general=True, motion=False),
            *self._packed.arrays,
            step,
            number,
            rows,
        )
        return rows.astype(float)

    def _material(self):
        records = self._packed.arrays.records
        instance = records[Settings.root.offset] >> LINK_SHIFT
        return int(records[records[instance + Instance.materials.offset]])

    def _respond(self, wo, wi, u, from_front):
        return self._call(RESPOND, wo, wi, u, self._material() * (1 if from_front else -1))

    def sketch(self, wo, wi):
        """To compare with `evaluate`."""
        return self._call(SKETCH, wo, wi, number=self._material())[:, 0:3]

    def weigh_lights(self):
        """From now on, as a level surface of the lamps' material would."""
        records = self._packed.arrays.records
        self._receiver = int(records[records[records[Settings.world.offset] + Instance.materials.offset]])

    def evaluate(self, wo, wi, from_front=True):
        """The BSDF of the only object times the cosine, and the density."""
        rows = self._respond(wo, wi, (0.5,) * 4, from_front)
        return rows[:, 0:3], rows[:, 3]

    def scatter(self, wo, u, from_front=True):
        """Directions, weights and densities."""
        rows = self._respond(wo, (0, 0, 0), u, from_front)
        return rows[:, 4:7], rows[:, 7:10], rows[:, 10]

    def sample_light(self, point, u):
        """Directions, densities and light."""
        rows = self._call(SAMPLE_LIGHT, point - self._packed.origin, u=u, number=self._receiver)
        return rows[:, 0:3], rows[:, 3], rows[:, 4:7]

    def light_pdf(self, point, directions):
        return self._call(LIGHT_PDF, point - self._packed.origin, directions, number=self._receiver)[:, 0]

    def trace(self, origins, directions, far):
        """The distance to the nearest hit or infinity, and whether any lies within `far`."""
        rows = self._call(TRACE, origins - self._packed.origin, directions, np.multiply.outer(far, np.ones(4)))
        return np.where(rows[:, 0] < 0, np.inf, rows[:, 0]), rows[:, 1] != 0

    def draw(self, pixel, step, count):
        return self._call(DRAW, np.full((count, 3), pixel), number=step)[:, :8]


def packed_material(material):
    assets = {"brdfs": {material["file"]: tabulated(material["file"])}} if material["type"] == "measured" else {}
    return Packed({"materials": {"m": material}, "objects": {"o": {"shape": "sphere", "material": "m"}}}, **assets)
