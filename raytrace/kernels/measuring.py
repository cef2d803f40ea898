"""The kernel that lets the host examine a material. It calls what the integrators call."""

from raytrace.kernels.bsdf import beckmann, ggx
from raytrace.kernels.bsdf.layout import Material
from raytrace.kernels.bsdf.recipes import make_bsdf
from raytrace.kernels.bsdf.response import respond
from raytrace.kernels.language import Ints, Vec3, Vec4s, Vec8, Vec8s, i32, kernel, macro, ti
from raytrace.kernels.scene_view import Arrays, Features, SceneView


@macro
def _materials_alone(records: Ints, albedos: Vec4s) -> SceneView:
    arrays = Arrays(*[records] * len(Arrays._fields))._replace(albedos=albedos)
    return SceneView(Features(general=True, motion=False, classic=True), arrays)


@kernel
def measure(records: Ints, albedos: Vec4s, address: i32, numbers: Vec4s, rows: Vec8s, drawn: Vec8s) -> i32:
    """A row starts as the directions to the viewer and the light, and `numbers` are random.

    It ends as the value towards the light, its density, and the density of facets that face the light. A row of
    `drawn` ends as a direction, its weight, its density, and what radiance is squeezed by if it enters a body.
    """
    scene = _materials_alone(records, albedos)
    for index in range(rows.shape[0]):
        material, row, u, horizon = Material(records, address), rows[index], numbers[index], Vec3(0.0)
        wo, wi = row[0:3], row[3:6]
        found = respond(scene, material, wo, wi, horizon, True, 0, u)
        facets = make_bsdf(scene, material, wo, True).specular.facets
        spread = ti.select(
            facets.is_beckmann, beckmann.distribution(wi, facets.alpha), ggx.distribution(wi, facets.alpha)
        )
        rows[index] = Vec8(found.value, found.light_pdf, spread, facets.alpha, 0.0)
        drawn[index] = Vec8(found.direction, found.weight, found.pdf, found.compression)
    return 0  # Taichi cannot read a kernel's `-> None`.
