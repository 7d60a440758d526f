"""Fresnel clearance of a path over terrain.

`a_km` and `b_km` are a point's distances from the two ends. k is the effective Earth-radius
factor: 4/3 in ordinary air, and 2/3 for the sub-refraction that a design must survive.
"""

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import Floats, checked, frequency, height, positive, result
from calc.geometry import EARTH_RADIUS_KM

STANDARD_K = 4 / 3
SUBREFRACTIVE_K = 2 / 3


def k_factor(gradient_n_km: ArrayLike) -> Floats:
    """k = 157/(157 + dN/dh) (ITU-R P.453). At −157 N-units/km and below there is ducting."""
    return result(157 / (157 + checked("gradient_n_km", gradient_n_km, -157, above=True)))


def fresnel_radius_m(a_km: ArrayLike, b_km: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """Radius of the first Fresnel zone, 17.3·√(d1·d2/(f·d)) (ITU-R P.530 §2.2)."""
    a, b = _distances(a_km, b_km)
    return result(17.3 * np.sqrt(a * b / (frequency(frequency_ghz) * (a + b))))


def earth_bulge_m(a_km: ArrayLike, b_km: ArrayLike, k: ArrayLike = STANDARD_K) -> Floats:
    """How far the Earth's curve lifts the ground towards a straight ray."""
    a, b = _distances(a_km, b_km)
    return result(1000 * a * b / (2 * positive("k", k) * EARTH_RADIUS_KM))


def clearance_m(
    a_km: ArrayLike,
    b_km: ArrayLike,
    obstacle_asl_m: ArrayLike,
    a_asl_m: ArrayLike,
    b_asl_m: ArrayLike,
    k: ArrayLike = STANDARD_K,
) -> Floats:
    """Height of the ray over an obstacle; negative where it is blocked.

    Divide by `fresnel_radius_m` for the clearance in zones. From 0.6 up there is no
    diffraction loss.
    """
    a, b = _distances(a_km, b_km)
    ray_m = (height("a_asl_m", a_asl_m) * b + height("b_asl_m", b_asl_m) * a) / (a + b)
    return result(ray_m - height("obstacle_asl_m", obstacle_asl_m) - earth_bulge_m(a, b, k))


def _distances(a_km: ArrayLike, b_km: ArrayLike) -> tuple[Floats, Floats]:
    a, b = checked("a_km", a_km, 0, 1000), checked("b_km", b_km, 0, 1000)
    positive("a_km + b_km", a + b)
    return a, b
