"""A loaded scene as its tables and the hashes of its assets, so that each asset travels once."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from raytrace.formats.digest import BULK_KINDS, content_hash
from raytrace.formats.scene_syntax import plain_scene
from raytrace.memory import remembered
from raytrace.scene.assets import Assets
from raytrace.scene.description import Description, Scene


@dataclass(frozen=True, eq=False)
class Parcel:
    tables: dict[str, Any]
    source: Path | None
    assets: dict[str, dict[str, tuple[str, int]]]
    """By kind and name: the hash, and which of the equal assets it is. Twins must not become instances of one mesh."""
    models: dict[str, "Parcel"]


def parcel_of(scene: Scene) -> tuple[Parcel, dict[str, Any]]:
    """With the assets by their hashes."""
    twins: dict[str, dict[int, Any]] = {}
    parcels: dict[Scene, Parcel] = {}

    def address(asset: Any) -> tuple[str, int]:
        equals = twins.setdefault(content_hash(asset), {})
        equals[id(asset)] = asset
        return content_hash(asset), list(equals).index(id(asset))

    def wrap(each: Scene) -> Parcel:
        if each not in parcels:
            assets = {
                kind: {name: address(own) for name, own in getattr(each.assets, kind).items()} for kind in BULK_KINDS
            }
            models = {name: wrap(model) for name, model in each.assets.models.items()}
            parcels[each] = Parcel(plain_scene(each.description, each.source), each.source, assets, models)
        return parcels[each]

    return wrap(scene), {digest: next(iter(equals.values())) for digest, equals in twins.items()}


def scene_of(parcel: Parcel, bulk: Mapping[str, Any]) -> Scene:
    scenes: dict[Parcel, Scene] = {}
    found: dict[tuple[str, int], Any] = {}

    def asset(address: tuple[str, int]) -> Any:
        if address not in found:
            found[address] = remembered(("sent", address), partial(_twin, bulk[address[0]]))
        return found[address]

    def unwrap(each: Parcel) -> Scene:
        if each not in scenes:
            tables = {
                kind: {name: asset(address) for name, address in own.items()} for kind, own in each.assets.items()
            }
            assets = Assets(**tables, models={name: unwrap(model) for name, model in each.models.items()})
            scenes[each] = Scene(Description.model_validate(each.tables), assets, each.source)
        return scenes[each]

    return unwrap(parcel)


def _twin(asset: Any) -> Any:
    """Another object with the same arrays."""
    return asset.view() if hasattr(asset, "view") else copy.copy(asset)
