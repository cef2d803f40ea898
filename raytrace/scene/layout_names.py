"""The layouts of light probes, and what other programs call them."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from raytrace.scene.values import TEXT, also_takes

_OTHER_NAMES = {
    "latlong": "latlong latlon longlat lonlat latitudelongitude equirectangular equirect panorama",
    "angular": "angular lightprobe",
    "mirror_ball": "mirrorball mirroredball chromeball ball mirrorsphere",
    "cross": "cross verticalcross horizontalcross crossvertical crosshorizontal vcross hcross",
    "strip": "strip verticalstrip horizontalstrip stripvertical striphorizontal vstrip hstrip",
    "octahedral": "octahedral octahedron equalarea equalareaoctahedral",
}
_BY_NAME = {name: layout for layout, names in _OTHER_NAMES.items() for name in names.split()}


@also_takes(TEXT)
def _usual_name(name: Any) -> Any:
    return _BY_NAME.get(re.sub(r"[-_/ ]|cube|map", "", name.lower()), name) if isinstance(name, str) else name


Layout = Annotated[
    Literal["auto", "latlong", "angular", "mirror_ball", "cross", "strip", "octahedral"], BeforeValidator(_usual_name)
]
