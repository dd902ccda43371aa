"""Which trees grow on a site, and how fast."""

import numpy as np
from numpy.typing import ArrayLike

from podzol.core.quantities import Array
from podzol.transfer.derivation import Rules, Sites, Values
from podzol.transfer.forest import growth, yield_zones
from podzol.transfer.forest.species import leaf_type_of_species, species_groups
from podzol.transfer.soil import soil_rules

RULES = Rules()
_POOREST_SITE = 3


def leaf_shares(sites: Sites) -> dict[str, Array]:
    """The shares of the leaf types that occur."""
    conifers = sites["conifer_share"]
    return {name: share for name, share in {"conifer": conifers, "deciduous": 1 - conifers}.items() if share.any()}


def of_forest_type(sites: Sites, column: str) -> Values:
    if sites.settings.mixed_forest == "as_conifer":
        return sites.reference.lookup("forest_types", column, forest_type=sites["forest_type"])
    conifer, deciduous = sites.reference.lookup("forest_types", column, forest_type=["conifer", "deciduous"])
    return sites["conifer_share"] * conifer + (1 - sites["conifer_share"]) * deciduous


def _by_climate(sites: Sites) -> bool:
    """A user's own zones or species are those by place."""
    return (
        sites.settings.stands == "by_climate"
        and sites.can_have("temperature_range")
        and not any(map(sites.reference.is_replaced, ("yield_zones", "zone_species")))
    )


def _zone_weights(sites: Sites) -> dict[str, Array]:
    table = "climate_yield_zones" if _by_climate(sites) else "yield_zones"
    return yield_zones.zone_weights(table, sites.__getitem__, sites.reference)


def _usual_group(sites: Sites, zone: ArrayLike, leaf_type: ArrayLike) -> Values:
    """The species group of a zone and leaf type; on a poor or dry site, that of `poor_soil_species`, if any."""
    zone, leaf_type = np.asarray(zone, object), np.asarray(leaf_type, object)
    zones = np.broadcast_to(zone, sites.rows.shape)
    groups = sites.reference.lookup("zone_species", "species_group", yield_zone=zones, leaf_type=leaf_type).copy()
    if _by_climate(sites):
        aridity = sites["precipitation"] / np.maximum(sites["temperature"] + 10, 1)  # De Martonne's index
        is_poor = np.isin(sites["soil_group"], ("sand", "peat")) | (aridity < sites.settings.spruce_aridity)
        for row in sites.reference["poor_soil_species"].itertuples():
            groups[is_poor & (zone == row.yield_zone) & (leaf_type == row.leaf_type)] = row.species_group
    return groups


def is_named(sites: Sites) -> Values:
    return sites.given("species") | sites.given("species_group")


def main_species_among(sites: Sites, leaf_type: str) -> Values:
    """In a stand of both leaf types, each has its own."""

    def usual(mixed: Sites) -> Values:
        groups = _usual_group(mixed, mixed["yield_zone"], leaf_type)
        return mixed.reference.lookup("species_groups", "main_species", species_group=groups)

    is_pure = is_named(sites) | sites.given("main_species") | np.isin(sites["conifer_share"], (0, 1))
    return sites.choose(is_pure, lambda pure: pure["main_species"], usual)


def canopy_factor(sites: Sites) -> Values:
    """γ of Reinds et al. 2001, eq. 27. Pine's open crown holds less rain than spruce's."""
    factor, less = of_forest_type(sites, "canopy_factor"), 1 - sites.settings.pine_interception
    has_species = is_named(sites) | sites.given("main_species") | sites.given("climate_zone")
    may_be_pine = has_species & (sites["conifer_share"] > 0) & (less != 0)
    is_pine = sites.choose(may_be_pine, lambda part: main_species_among(part, "conifer") == "pine", lambda _: False)
    of_conifers = sites.reference.lookup("forest_types", "canopy_factor", forest_type=["conifer"])
    return factor - is_pine * sites["conifer_share"] * less * of_conifers


RULES.update(
    forest_type=lambda sites: leaf_type_of_species(sites["species"], sites.reference),
    leaf_type=lambda sites: np.where(sites["conifer_share"] >= 0.5, "conifer", "deciduous"),
)


@RULES.deriving("conifer_share")
def _conifer_share(sites: Sites) -> Values:
    def of_named(named: Sites) -> Values:
        return (leaf_type_of_species(named["species"], named.reference) == "conifer").astype(float)

    def of_mixed(mixed: Sites) -> Values:
        def usual(rest: Sites) -> Values | float:
            share = rest.settings.mixed_forest
            return (
                share
                if isinstance(share, float)
                else yield_zones.conifer_share_by_zone(rest["climate_zone"], rest.reference)
            )

        return mixed.choose(mixed.given("species"), of_named, usual)

    def of_type(typed: Sites) -> Values:
        leaf_type = typed.reference.lookup("forest_types", "leaf_type", forest_type=typed["forest_type"])
        return (leaf_type == "conifer").astype(float)

    def of_untyped(rest: Sites) -> Values:
        is_shared = (rest["forest_type"] == "mixed") & (rest.settings.mixed_forest != "as_conifer")
        return rest.choose(is_shared, of_mixed, of_type)

    return sites.choose(
        sites.given("leaf_type"), lambda typed: (typed["leaf_type"] == "conifer").astype(float), of_untyped
    )


@RULES.deriving("yield_zone")
def _yield_zone(sites: Sites) -> Values:
    weights = _zone_weights(sites)
    return np.array(list(weights), dtype=object)[np.argmax(list(weights.values()), axis=0)]


@RULES.deriving("species_group")
def _species_group(sites: Sites) -> Values:
    return sites.choose(
        sites.known("species"),
        lambda named: species_groups(named["species"], named.reference),
        lambda unnamed: _usual_group(unnamed, unnamed["yield_zone"], unnamed["leaf_type"]),
    )


@RULES.deriving("main_species")
def _main_species(sites: Sites) -> Values:
    return sites.reference.lookup("species_groups", "main_species", species_group=sites["species_group"])


@RULES.deriving("site_quality")
def _site_quality(sites: Sites) -> Values:
    names = ("drainage", "cn_ratio", "awc", "precipitation_deficit", "acid_soil")
    drainage, cn_ratio, awc, deficit, acid = (sites[name] for name in names)
    quality = growth.site_quality(drainage, cn_ratio, awc, deficit, acid, sites.reference)
    if sites.settings.lithosols == "acidic":
        return quality
    return np.where(soil_rules.is_major_group(sites, "I"), _POOREST_SITE, quality)


@RULES.deriving("stem_increment")
def _stem_increment(sites: Sites) -> Values:
    """The mean over the zones that a site lies between, and over its leaf types (Reinds et al. 2001, annex 3)."""

    def increment(part: Sites, zone: str, leaf_type: str) -> Values:
        groups = part.choose(
            is_named(part), lambda named: named["species_group"], lambda rest: _usual_group(rest, zone, leaf_type)
        )
        yield_class = part.reference.lookup(
            "yield_classes", "yield_class", species_group=groups, yield_zone=zone, site_quality=part["site_quality"]
        )
        return part.reference.lookup("stem_increments", "stem_increment", species_group=groups, yield_class=yield_class)

    sites["site_quality"]  # for all sites at once, rather than zone by zone
    total = np.zeros(len(sites.rows))
    for zone, weight in _zone_weights(sites).items():
        for leaf_type, share in leaf_shares(sites).items():
            if (grows := weight * share > 0).any():
                total[grows] += (weight * share)[grows] * increment(sites.where(grows), zone, leaf_type)
    return total
