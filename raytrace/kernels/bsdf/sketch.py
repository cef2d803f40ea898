"""A lower bound on a material's reflection, made of a Lambertian lobe and a round microfacet one.

It is the same for every viewer and cheap to evaluate, which lets paths lend each other light. Whatever it leaves out
is simply not lent.
"""

from raytrace.kernels.bsdf.fresnel import head_on_fresnel
from raytrace.kernels.bsdf.layout import LAMBERT, SCHLICK_MASKING
from raytrace.kernels.bsdf.specular import OF_CONDUCTOR, SCHLICK_ALONE
from raytrace.kernels.language import Bool, Expr, Ref, Vec3, bind, f32, func, macro, struct, ti, zeroed
from raytrace.kernels.vectors import PI, dot, fmax, length_squared, square


@struct
class Sketch:
    albedo: Vec3
    shine: Vec3
    alpha: f32
    """Negative for Beckmann's facets, and 0 if there is no shine."""
    is_coated: Bool
    """The albedo fades at grazing angles, and the normal may have been bent towards the viewer."""


@func
def sketch_of(scene: Ref, bsdf: Ref, material: Ref) -> Sketch:
    sketch, alpha = zeroed(Sketch), bsdf.specular.facets.alpha
    sketch.albedo, sketch.is_coated = bsdf.least_albedo, bsdf.kind != LAMBERT
    if bsdf.chances.specular > 0.0 and bsdf.chances.glass == 0.0 and not bsdf.specular_is_smooth and alpha.x == alpha.y:
        head_on = head_on_fresnel(bsdf.specular.eta, bsdf.specular.k)
        sketch.shine = bsdf.specular.head_on * ti.select(bsdf.specular.fresnel == SCHLICK_ALONE, 1.0, head_on)
        # A metal is a little duller on the way to its edge.
        sketch.shine *= ti.select(bsdf.specular.fresnel == OF_CONDUCTOR, 0.9, 0.97) * (1.0 - 0.3 * bsdf.coat.weight)
        sketch.alpha = ti.select(bsdf.specular.facets.is_beckmann, -alpha.x, alpha.x)
    if ti.static(scene.classic):
        # That masking is stronger than the sketch's.
        sketch.alpha = ti.select(material.flags & SCHLICK_MASKING != 0, 0.0, sketch.alpha)
    return sketch


@macro
def fade(is_coated: Expr, cosine: Expr) -> Expr:
    """Of the albedo, for the light's way in and again for its way out."""
    return ti.select(is_coated, 1.0 - square(square(1.0 - cosine)), 1.0)


@macro
def _reach(alpha_squared: Expr, cosine: Expr) -> Expr:
    cosine = bind(cosine)
    return cosine + ti.sqrt(alpha_squared + (1.0 - alpha_squared) * cosine * cosine)


@func
def highlight(alpha: f32, normal: Vec3, one: Ref, other: Ref) -> f32:
    """The BRDF of a white shine. GGX's masking serves for Beckmann's facets too, whose own is weaker."""
    a, b, squared, result = dot(normal, one), dot(normal, other), alpha * alpha, 0.0
    if alpha != 0.0 and a > 0.0 and b > 0.0:
        level = fmax(square(a + b) / length_squared(one + other), 1e-6)
        slope = fmax(1.0 - level, 0.0) / (level * squared)
        spread = PI * squared * level * level * _reach(squared, a) * _reach(squared, b)
        if alpha < 0.0:
            result = ti.exp(-slope) / spread
        else:
            result = 1.0 / (square(1.0 + slope) * spread)
    return result
