"""Classic materials, and their formulas as the papers write them: in angles, and without the cosine."""

import functools

import numpy as np

PAINT = {"diffuse": [0.4, 0.3, 0.1], "specular": [0.3, 0.25, 0.2]}
LOBES = [
    {"color": [0.9, 0.7, 0.5], "matrix": [-1.05, -0.95, 0.9], "exponent": 18},
    {"color": 0.1, "matrix": [0.9, 0.9, 1], "exponent": 3},
    {"color": [0.1, 0.2, 0.3], "matrix": [[-0.8, 0.2, 0.1], [0.2, -0.7, 0], [0.1, 0, 0.9]], "exponent": 6},
]
CLASSIC = {
    "oren_nayar": {"type": "oren_nayar", "color": [0.8, 0.5, 0.3], "sigma": 30},
    "phong": {"type": "phong", "shininess": 25} | PAINT,
    "phong of 1975": {"type": "phong", "shininess": 6, "normalized": False} | PAINT,
    "blinn_phong": {"type": "blinn_phong", "shininess": 60} | PAINT,
    "blinn of 1977": {"type": "blinn_phong", "shininess": 0.5, "normalized": False} | PAINT,
    "lafortune": {"type": "lafortune", "diffuse": 0.2, "lobes": LOBES},
    "ward": {"type": "ward", "roughness": 0.35, "roughness_v": 0.6} | PAINT,
    "ashikhmin_shirley": {"type": "ashikhmin_shirley", "shininess": 10, "shininess_v": 120} | PAINT,
    "microfacet": {"type": "microfacet", "base_color": [0.8, 0.5, 0.3], "metallic": 0.4, "roughness": 0.5},
    "schlick": {"type": "microfacet", "base_color": 0.6, "metallic": 0.3, "glossiness": 0.6, "masking": "schlick"},
    "measured": {"type": "measured", "file": "lafortune"},
}
TABULATED = {
    "lafortune": {"type": "lafortune", "diffuse": 0.2, "lobes": [LOBES[0] | {"matrix": [-1, -1, 0.9]}, LOBES[1]]}
}


def dot(a, b):
    return (a * b).sum(-1, keepdims=True)


def formula(keys, to_light, to_viewer):
    halfway = (to_light + to_viewer) / np.linalg.norm(to_light + to_viewer, axis=-1, keepdims=True)
    (polar_l, turn_l), (polar_v, turn_v), (polar_h, turn_h) = (
        (np.arccos(each[..., 2:].clip(-1, 1)), np.arctan2(each[..., 1:2], each[..., :1]))
        for each in (to_light, to_viewer, halfway)
    )
    nl, nv, nh, lh = np.cos(polar_l), np.cos(polar_v), np.cos(polar_h), dot(to_light, halfway)
    diffuse, specular, s = np.array(keys.get("diffuse", 0)), np.array(keys.get("specular", 0)), keys.get("shininess")
    match keys["type"]:
        case "oren_nayar":
            variance, (beta, alpha) = np.radians(keys["sigma"]) ** 2, np.sort([polar_l, polar_v], 0)
            rough = 0.45 * variance / (variance + 0.09) * np.cos(turn_l - turn_v).clip(0) * np.sin(alpha) * np.tan(beta)
            return np.array(keys["color"]) / np.pi * (1 - 0.5 * variance / (variance + 0.33) + rough)
        case "phong":
            scale = (s + 2) / (2 * np.pi) if keys.get("normalized", True) else 1
            return diffuse / np.pi + specular * scale * dot(to_light * [-1, -1, 1], to_viewer).clip(0) ** s
        case "blinn_phong":
            return diffuse / np.pi + specular * ((s + 8) / (8 * np.pi) if keys.get("normalized", True) else 1) * nh**s
        case "lafortune":
            matrices = [np.diag(m) if np.ndim(m := each["matrix"]) == 1 else np.array(m) for each in keys["lobes"]]
            return diffuse / np.pi + sum(
                np.multiply(each["color"], dot(to_viewer, to_light @ matrix.T).clip(0) ** each["exponent"])
                for each, matrix in zip(keys["lobes"], matrices, strict=True)
            )
        case "ward":
            x, y = keys["roughness"] ** 2, keys["roughness_v"] ** 2
            bell = np.exp(-(np.tan(polar_h) ** 2) * ((np.cos(turn_h) / x) ** 2 + (np.sin(turn_h) / y) ** 2))
            return diffuse / np.pi + specular * bell / (4 * np.pi * x * y * np.sqrt(nl * nv))
        case "ashikhmin_shirley":
            t, fresnel = keys["shininess_v"], specular + (1 - specular) * (1 - lh) ** 5
            body = 28 * diffuse / (23 * np.pi) * (1 - specular) * (1 - (1 - nl / 2) ** 5) * (1 - (1 - nv / 2) ** 5)
            lobe = np.sqrt((s + 1) * (t + 1)) / (8 * np.pi) * nh ** (s * np.cos(turn_h) ** 2 + t * np.sin(turn_h) ** 2)
            return body + lobe * fresnel / (lh * np.maximum(nl, nv))
    base, metal = np.array(keys["base_color"]), keys["metallic"]
    roughness = keys.get("roughness") or 1 - keys["glossiness"]
    a2, k, head_on = roughness**4, ((roughness + 1) / 2) ** 2, 0.04 * (1 - metal) + base * metal
    masks = [
        c / (c * (1 - k) + k) if "masking" in keys else 2 / (1 + np.sqrt(1 + a2 * (1 / c**2 - 1))) for c in (nl, nv)
    ]
    facets, fresnel = a2 / (np.pi * (nh**2 * (a2 - 1) + 1) ** 2), head_on + (1 - head_on) * (1 - lh) ** 5
    return (1 - metal) * base / np.pi + fresnel * facets * masks[0] * masks[1] / (4 * nl * nv)


@functools.cache
def tabulated(name):
    """On MERL's grid, with -1 where a direction lies below the surface."""
    steps = np.arange(90) / 90
    half, difference, turn = np.meshgrid(
        steps**2 * np.pi / 2, steps * np.pi / 2, np.arange(180) * np.pi / 180, indexing="ij"
    )

    def direction(sign):
        x, y, z = sign * np.sin(difference) * np.cos(turn), sign * np.sin(difference) * np.sin(turn), np.cos(difference)
        return np.stack([x * np.cos(half) + z * np.sin(half), y, z * np.cos(half) - x * np.sin(half)], -1)

    to_light, to_viewer = direction(1), direction(-1)
    is_above = np.minimum(to_light[..., 2:], to_viewer[..., 2:]) > 0
    return np.where(is_above, formula(TABULATED[name], to_light, to_viewer), -1).astype(np.float32)
