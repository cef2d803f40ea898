"""From an MTL material to a native one. The format is older than physical shading, so much here is convention."""

from typing import Any

import numpy as np

from raytrace.formats.imported_tables import SPECULAR_UNIT
from raytrace.formats.mtl import Definition
from raytrace.formats.mtl_maps import Maps, Table, brief
from raytrace.formats.mtl_pictures import Pictures
from raytrace.image.srgb import srgb_to_linear
from raytrace.scene.materials import MATERIAL_KINDS
from raytrace.scene.surface import IOR_RANGE

_FRACTIONS = {"pr": "roughness", "pm": "metallic", "ps": "sheen", "pc": "clearcoat", "pcr": "clearcoat_roughness"}
_FRACTIONS |= {"aniso": "anisotropic", "anisor": "anisotropic_rotation"}
_PACKED = {"map_orm": {"roughness": "g", "metallic": "b"}, "map_rma": {"roughness": "r", "metallic": "g"}}
_PBR = {*_FRACTIONS, *(f"map_{key}" for key in _FRACTIONS), *_PACKED}
_KNOWN = _PBR | {"illum", "ni", "tf", "sharpness", "map_aat", "map_ao", "map_bump", "map_norm", "map_disp"}
_KNOWN |= {f"{prefix}{key}" for key in ("ka", "kd", "ks", "ke", "ns", "d", "tr") for prefix in ("", "map_")}
_REFLECTING, _PANES, _REFRACTING = (3, 5, 8), (4, 9), (6, 7)
_NEARLY_BLACK = 0.05
_SHARPEST = 1000


def dissolve(definition: Definition) -> float:
    """The opacity. Some programs write `Tr` with the meaning of `d`, and nobody means an invisible material."""
    if (opacity := definition.number("d")) is None:
        transparency = definition.number("tr") or 0.0
        opacity = 1 - transparency if transparency < 1 else 1.0
    return min(max(opacity, 0.0), 1.0)


class Translation:
    def __init__(self, definition: Definition, pictures: Pictures, opacity: float) -> None:
        self._own, self._maps, self._opacity = definition, Maps(definition, pictures), opacity
        self._is_blender = definition.exporter == "blender"
        self._is_pbr = not _PBR.isdisjoint(definition.statements)
        self._illum, self._exponent = definition.number("illum"), definition.number("ns")
        self._kd, self._ks, self._tf = map(self._reflectance, ("kd", "ks", "tf"))

    def table(self, uv_length: float) -> Table:
        for key in sorted(self._own.statements.keys() - _KNOWN - ({"map_refl"} if self._is_blender else set())):
            self._own.notes.add(self._own.file, "statements that have no counterpart are left out", key)
        table = self._scattering() | self._maps.relief(uv_length)
        glow = self._own.color("ke")
        if emission := self._tinted("map_ke", glow, is_replaced=False) or brief(glow or 0):
            # The format does not say which side is the front, so modellers do not mind it.
            table |= {"emission": emission, "two_sided_emission": True}
        is_glass = table["type"] == "glass" or ("transmission" in table and not self._is_blender)
        opacity = 1.0 if is_glass else self._plain_opacity()
        table["opacity"] = self._maps.opacity(1.0 if self._is_blender else opacity or 1.0) or opacity
        fields = MATERIAL_KINDS.by_name[table["type"]].model_fields
        return {key: value for key, value in table.items() if key == "type" or not _is(value, fields[key].default)}

    def _scattering(self) -> Table:
        is_replaced = self._own.exporter != "" or self._is_pbr
        texture = self._tinted("map_kd", self._kd, is_replaced)
        lacks_color = self._kd is None or ("map_kd" in self._own.statements and not any(self._kd))
        color: Any = texture or (0.8 if lacks_color else brief(self._kd or 0))
        is_dark = not texture and np.max(color) <= _NEARLY_BLACK
        ior, transmission = self._ior(), 0.0
        if self._is_blender:
            transmission = float(np.mean(self._tf or 0))
        elif ior != 1 and self._illum in _PANES + _REFRACTING:
            is_solid, is_clear = self._illum in _REFRACTING, self._opacity < 1
            if not texture and (is_dark and (is_solid or is_clear) or is_solid and self._tf and not is_clear):
                return {"type": "glass", "ior": ior, "thin": not is_solid, "color": self._filter()} | self._polish()
            transmission = 1 - self._opacity
        shine = self._tinted("map_ks", self._ks, self._is_blender) or brief(self._ks or 0)
        if not (self._is_pbr or transmission) and (not shine or self._illum in (0, 1)):
            return {"type": "lambert", "color": color}
        reflects = self._illum in _REFLECTING and not (self._is_blender or self._is_pbr)
        if reflects and is_dark:
            return {"type": "metal" if self._illum == 5 else "mirror", "color": shine} | self._polish()
        table = {"type": "disney", "base_color": color, "roughness": self._roughness()} | self._highlight(shine)
        if reflects and not texture and self._ks and np.add(color, self._ks).max() <= 1:
            table |= {"specular": 1.0, "specular_color": brief(np.divide(self._ks, SPECULAR_UNIT))} | self._polish()
        if transmission:
            table |= {"transmission": transmission, "ior": ior, "thin": not self._is_blender and self._illum in _PANES}
        return table | self._blender_metal() | self._pbr()

    def _highlight(self, shine: Table | list[float] | float) -> Table:
        """`Ks` sets a highlight's strength by eye, and its usual 0.5 suits the 4% that plastics reflect."""
        if isinstance(shine, float):
            return {} if self._ks is None else {"specular": shine}
        if self._is_blender and isinstance(shine, dict):
            return {"specular": shine}
        return {"specular": 1.0, "specular_color": shine}

    def _roughness(self) -> Table | float:
        if self._is_blender:
            plain = 0.5 if self._exponent is None else 1 - (min(max(self._exponent, 0), _SHARPEST) / _SHARPEST) ** 0.5
            return self._maps.texture("map_ns") or round(plain, 6)
        peak = self._exponent or _SHARPEST
        texture = self._maps.texture("map_ns", _from_exponent(peak), _from_exponent(peak / 20))
        return texture or (0.5 if self._exponent is None else _from_exponent(self._exponent))

    def _polish(self) -> Table:
        """Traced reflections are sharp in the format's own model, so only a low `Ns` blurs them."""
        is_sharp = not self._exponent or self._exponent >= _SHARPEST / 5
        return {"roughness": self._pbr().get("roughness", 0.0 if is_sharp else self._roughness())}

    def _blender_metal(self) -> Table:
        if not self._is_blender:
            return {}
        share = float(np.mean(self._reflectance("ka") or 1)) if self._illum in (3, 6) else 0.0
        return {"metallic": self._maps.texture("map_refl") or share}

    def _pbr(self) -> Table:
        table: Table = {}
        for key, name in _FRACTIONS.items():
            # A coat with a roughness is four times as strong as the one that `Pc` measures.
            unit = 0.25 if key == "pc" and not self._own.statements.keys().isdisjoint(["pcr", "map_pcr"]) else 1.0
            if texture := self._maps.texture(f"map_{key}", unit):
                table[name] = texture
            elif (value := self._own.number(key)) is not None:
                table[name] = value % 1 if key == "anisor" else min(max(value * unit, 0.0), 1.0)
        for key, channels in _PACKED.items():
            if texture := self._maps.texture(key):
                table |= {name: texture | {"channel": channel} for name, channel in channels.items()}
        return table

    def _tinted(self, key: str, tint: tuple[float, ...] | None, is_replaced: bool) -> Table | None:
        """A colour multiplies its map, but exporters write black beside a map that replaces it."""
        return self._maps.texture(key, tint if tint and any(tint) and not is_replaced else 1.0)

    def _plain_opacity(self) -> float:
        """Maya gives every material `illum 4`, and its opacity as `Tf`."""
        is_maya = self._illum == 4 and not self._is_blender and self._own.statements.keys().isdisjoint(["d", "tr"])
        return float(np.mean(self._tf)) if is_maya and self._tf and any(self._tf) else self._opacity

    def _filter(self) -> list[float] | float:
        """A dark grey `Tf` is from a program that writes the share that is stopped."""
        passed = brief(self._tf or 1)
        return 1 - passed if isinstance(passed, float) and passed < 0.5 else passed

    def _ior(self) -> float:
        ior = self._own.number("ni") or (1.5 if self._is_blender else 1.0)
        return min(max(ior, IOR_RANGE[0]), IOR_RANGE[1])

    def _reflectance(self, key: str) -> tuple[float, ...] | None:
        color = self._own.color(key)
        if color is None or max(color) <= 1:
            return color
        if 16 <= max(color) <= 255:
            self._own.note("colours far above 1 are read as sRGB from 0 to 255")
            return tuple(srgb_to_linear(np.divide(color, 255)).clip(0, 1).tolist())
        self._own.note("colours above 1 would make light, and are cut to 1")
        return tuple(min(value, 1.0) for value in color)


def _from_exponent(exponent: float) -> float:
    """The roughness whose lobe is as wide as Blinn's (Walter et al. 2007)."""
    return round((2 / (max(exponent, 0) + 2)) ** 0.25, 6)


def _is(value: object, default: object) -> bool:
    return value == (brief(default) if isinstance(default, tuple) else default)
