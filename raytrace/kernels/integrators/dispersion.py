"""Glass bends each wavelength its own way, so a path that it bends goes on with its hero alone."""

from raytrace.kernels.bsdf.fresnel import dielectric_fresnel
from raytrace.kernels.bsdf.layout import GLASS, THIN, Material
from raytrace.kernels.bsdf.recipes import is_smooth
from raytrace.kernels.language import Bool, Ref, Vec3, f32, func, ti
from raytrace.kernels.records import put
from raytrace.kernels.shading import glass_share
from raytrace.kernels.spectral import indices_of
from raytrace.kernels.vectors import TINY, dot, fmax, mean


@func
def disperse(scene: Ref, work: Ref, path: Ref, material: Ref, from_front: Bool, cosine: f32, u: Ref) -> None:
    """Gives the material the hero's index. Call it before the material scatters by `u`.

    A smooth reflection suits all wavelengths. So that it can keep them, it is chosen here by their mean reflectance.
    """
    if material.dispersion != 0.0 and material.flags & THIN == 0 and glass_share(material) > 0.0:
        indices, hero = indices_of(scene, work, material), ti.select(ti.Vector([0, 1, 2]) == work.hero, 1.0, 0.0)
        put(material, Material.ior, dot(indices, hero))
        if not path.is_dispersed:
            weights, path.is_dispersed = Vec3(3.0 * hero), True
            if not scene.simple and material.kind == GLASS and is_smooth(material):
                reflected = dielectric_fresnel(fmax(cosine, 1e-6), ti.select(from_front, indices, 1.0 / indices))
                path.is_dispersed = u.z >= mean(reflected)
                passed = weights * fmax(1.0 - reflected, 0.0) / fmax(1.0 - mean(reflected), TINY)
                weights = ti.select(path.is_dispersed, passed, reflected / fmax(mean(reflected), TINY))
                u.z = ti.select(path.is_dispersed, 0.9999999, 0.0)
            path.throughput *= weights
