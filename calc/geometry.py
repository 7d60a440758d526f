"""Length, midpoint and inclination of a path on the WGS-84 ellipsoid."""

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import Floats, height, latitude, length, longitude, result

EARTH_RADIUS_KM = 6371.0
_EQUATOR_RADIUS_KM = 6378.137
_ECCENTRICITY_SQUARED = 0.00669437999014


def path_length_km(
    a_lat_deg: ArrayLike, a_lon_deg: ArrayLike, b_lat_deg: ArrayLike, b_lon_deg: ArrayLike
) -> Floats:
    """Distance along the ground, from the chord between the two surface points.

    Within about 1 cm of the geodesic up to 100 km. It is too short for intercontinental paths.
    """
    a, b = _normals(a_lat_deg, a_lon_deg, b_lat_deg, b_lon_deg)
    chord_km = np.linalg.norm(_surface_point_km(a) - _surface_point_km(b), axis=-1)
    return result(chord_km * (1 + chord_km**2 / (24 * EARTH_RADIUS_KM**2)))


def midpoint_deg(
    a_lat_deg: ArrayLike, a_lon_deg: ArrayLike, b_lat_deg: ArrayLike, b_lon_deg: ArrayLike
) -> tuple[Floats, Floats]:
    """Latitude and longitude of the middle of the path, where maps are read. Safe across ±180°."""
    a, b = _normals(a_lat_deg, a_lon_deg, b_lat_deg, b_lon_deg)
    x, y, z = np.moveaxis(a + b, -1, 0)
    return result(np.degrees(np.arctan2(z, np.hypot(x, y)))), result(np.degrees(np.arctan2(y, x)))


def inclination_mrad(length_km: ArrayLike, a_asl_m: ArrayLike, b_asl_m: ArrayLike) -> Floats:
    """Magnitude of the path's slope, from the antenna heights above sea level (ITU-R P.530)."""
    return result(abs(height("b_asl_m", b_asl_m) - height("a_asl_m", a_asl_m)) / length(length_km))


def _normals(
    a_lat: ArrayLike, a_lon: ArrayLike, b_lat: ArrayLike, b_lon: ArrayLike
) -> tuple[Floats, Floats]:
    return (
        _normal(latitude(a_lat, "a_lat_deg"), longitude(a_lon, "a_lon_deg")),
        _normal(latitude(b_lat, "b_lat_deg"), longitude(b_lon, "b_lon_deg")),
    )


def _normal(lat_deg: Floats, lon_deg: Floats) -> Floats:
    lat, lon = np.broadcast_arrays(np.radians(lat_deg), np.radians(lon_deg))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def _surface_point_km(normal: Floats) -> Floats:
    radius_km = _EQUATOR_RADIUS_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * normal[..., 2:] ** 2)
    return result(radius_km * normal * np.array([1, 1, 1 - _ECCENTRICITY_SQUARED]))
