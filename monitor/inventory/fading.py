"""Outage against margin for many directions at once, each by its own method."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from calc import (
    availability,
    budget,
    cross_polar,
    diversity,
    geometry,
    multipath,
    periods,
    rain,
    selective,
    vigants,
)
from monitor.inventory.columns import column, fill, only, optional, where_known
from monitor.inventory.design import Method
from monitor.inventory.hops import LOWEST_MODELLED_GHZ, Hop, method_code
from monitor.inventory.results import FadeModel, LinkPrediction
from monitor.model.ends import Direction
from monitor.model.series import Floats, Mask

# P.530 lets multipath be taken as zero up to this length.
MULTIPATH_FREE_KM = 5.0


@dataclass(frozen=True, slots=True)
class Fading:
    """Every margin here is the flat margin in clear air, before the allowances are taken off."""

    method: Floats
    frequency_ghz: Floats
    rain_a001_db: Floats
    # The rest are the fields of FadeModel.
    p0_pct: Floats
    delta_g_db: Floats
    dispersive_margin_db: Floats
    diversity_factor: Floats
    selective_worst_month_pct: Floats
    selective_with_diversity_worst_month_pct: Floats
    cross_polar_worst_month_pct: Floats
    cross_polar_rain_annual_pct: Floats
    allowance_db: Floats

    @classmethod
    def of_hops(cls, hops: Hop[Floats]) -> Self:
        p0_pct, a001_db = _occurrence_pct(hops), _rain_a001_db(hops)
        frequency_ghz = np.maximum(hops.frequency_ghz, LOWEST_MODELLED_GHZ)
        factor = _diversity_factor(hops, p0_pct)
        selective_pct = where_known(
            selective.outage_pct,
            p0_pct,
            hops.length_km,
            hops.signature_width_mhz / 1000,
            hops.signature_depth_db,
            hops.signature_non_minimum_depth_db,
            hops.signature_delay_ns,
        )
        modem = hops.required_ci_db, hops.xpic_gain_db
        dual_a001_db = only(np.isfinite(hops.antenna_xpd_db), a001_db)
        return cls(
            method=hops.method,
            frequency_ghz=frequency_ghz,
            rain_a001_db=a001_db,
            p0_pct=p0_pct,
            delta_g_db=_delta_g_db(hops),
            dispersive_margin_db=hops.dispersive_margin_db,
            diversity_factor=fill(factor, 0),
            selective_worst_month_pct=fill(selective_pct, 0),
            selective_with_diversity_worst_month_pct=fill(
                where_known(diversity.selective_outage_pct, selective_pct, p0_pct, factor), 0
            ),
            cross_polar_worst_month_pct=fill(
                where_known(cross_polar.clear_air_outage_pct, p0_pct, hops.antenna_xpd_db, *modem),
                0,
            ),
            cross_polar_rain_annual_pct=fill(
                where_known(cross_polar.rain_outage_pct, dual_a001_db, frequency_ghz, *modem), 0
            ),
            allowance_db=hops.allowance_db,
        )

    @classmethod
    def of_predictions(cls, rows: Sequence[tuple[LinkPrediction, Direction]]) -> Self:
        sides = [prediction.directions[direction] for prediction, direction in rows]
        frequency_ghz = column(side.frequency_ghz for side in sides)
        return cls(
            method=column(method_code(prediction.method) for prediction, _ in rows),
            frequency_ghz=np.maximum(frequency_ghz, LOWEST_MODELLED_GHZ),
            rain_a001_db=column(side.rain_a001_db for side in sides),
            **{
                name: column(getattr(side.fade_model, name) for side in sides)
                for name in FadeModel.model_fields
            },
        )

    def models(self) -> list[FadeModel]:
        names = list(FadeModel.model_fields)
        rows = zip(*(optional(getattr(self, name)) for name in names), strict=True)
        return [FadeModel.model_validate(dict(zip(names, row, strict=True))) for row in rows]

    def take(self, rows: NDArray[np.intp] | Mask) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def is_by(self, method: Method) -> Mask:
        rows: Mask = self.method == method_code(method)
        return rows

    def flat_pct(self, depth_db: Floats, *, annual: bool) -> Floats:
        """Time for which multipath takes one antenna's level down by more than this."""
        depth_db = np.maximum(depth_db, 0)
        by_vigants = self.is_by(Method.VIGANTS_BARNETT)
        delta_g_db = self.delta_g_db if annual else np.zeros_like(depth_db)
        curve = where_known(
            multipath.exceedance_pct, only(~by_vigants, depth_db), self.p0_pct, delta_g_db
        )
        line = where_known(vigants.outage_pct, only(by_vigants, depth_db), self.p0_pct)
        return fill(curve, line * 10 ** (-delta_g_db / 10))

    def flat_annual_pct(self, depth_db: Floats) -> Floats:
        month_pct = self.flat_pct(only(self.is_by(Method.P530_19), depth_db), annual=False)
        return fill(
            where_known(periods.annual_pct, month_pct), self.flat_pct(depth_db, annual=True)
        )

    def net_margin_db(self, margin_db: Floats) -> Floats:
        """What is left against multipath after the allowances and the dispersive margin."""
        flat_db = margin_db - self.allowance_db
        return fill(where_known(budget.net_margin_db, flat_db, self.dispersive_margin_db), flat_db)

    def multipath_worst_month_pct(self, margin_db: Floats) -> Floats:
        return self._clear_air_pct(margin_db, annual=False)

    def multipath_annual_pct(self, margin_db: Floats) -> Floats:
        annual_pct = self._clear_air_pct(margin_db, annual=True)
        by_p841 = self.is_by(Method.P530_19)
        if not by_p841.any():
            return annual_pct
        month_pct = self.multipath_worst_month_pct(only(by_p841, margin_db))
        return fill(where_known(periods.annual_pct, month_pct), annual_pct)

    def rain_bound_pct(self, depth_db: Floats) -> Floats:
        return where_known(rain.outage_bound_pct, depth_db, self.rain_a001_db, self.frequency_ghz)

    def rain_range(self, depth_db: Floats) -> list[str | None]:
        known = np.isfinite(depth_db + self.rain_a001_db)
        ranges = np.full(len(known), None)
        arguments = depth_db[known], self.rain_a001_db[known], self.frequency_ghz[known]
        ranges[known] = rain.outage(*arguments).range.tolist()
        return list(ranges)

    def precipitation_pct(self, margin_db: Floats) -> Floats:
        rain_pct = self.rain_bound_pct(margin_db - self.allowance_db)
        return np.maximum(rain_pct, self.cross_polar_rain_annual_pct)

    def outage_pct(self, margin_db: Floats) -> Floats:
        total_pct = self.multipath_annual_pct(margin_db) + self.precipitation_pct(margin_db)
        return np.minimum(total_pct, 100)

    def required_margin_db(self, target_pct: Floats) -> Floats:
        """NaN where an input is unknown, and infinity where no margin meets the target."""
        known = np.isfinite(self.p0_pct + self.rain_a001_db + target_pct)
        margin_db = np.full(len(known), np.nan)
        if known.any():
            solvable = self.take(known)
            margin_db[known] = availability.solve_margin_db(solvable.outage_pct, target_pct[known])
        return margin_db

    def _clear_air_pct(self, margin_db: Floats, *, annual: bool) -> Floats:
        net_db = self.net_margin_db(margin_db)
        share = 10 ** (-self.delta_g_db / 10) if annual else 1.0
        flat_pct = self.flat_pct(net_db, annual=annual)
        improvement = where_known(
            diversity.improvement, only(self.diversity_factor > 0, net_db), self.diversity_factor
        )
        with_diversity_pct = where_known(
            diversity.combined_outage_pct,
            flat_pct / improvement,
            share * self.selective_with_diversity_worst_month_pct,
        )
        # The rule for diversity can exceed the plain sum where there is no improvement.
        total_pct = np.fmin(flat_pct + share * self.selective_worst_month_pct, with_diversity_pct)
        total_pct += share * self.cross_polar_worst_month_pct / fill(improvement, 1)
        no_margin = (margin_db <= self.allowance_db) & np.isfinite(total_pct)
        return np.where(no_margin, 100, np.minimum(total_pct, 100))


def _by(hops: Hop[Floats], *methods: Method) -> Floats:
    """The length of the hops that use these methods; unknown for the rest, which skips them."""
    return only(np.isin(hops.method, [method_code(method) for method in methods]), hops.length_km)


def _occurrence_pct(hops: Hop[Floats]) -> Floats:
    path = hops.frequency_ghz, hops.a_asl_m, hops.b_asl_m
    older = where_known(
        multipath.occurrence_pct, _by(hops, Method.P530_17), *path, hops.dn1, hops.sa_m
    )
    newer = where_known(
        multipath.occurrence_p530_18_pct,
        _by(hops, Method.P530_18, Method.P530_19),
        *path,
        hops.terrain_mean_m,
        hops.logk,
        hops.dn75,
    )
    american = where_known(
        vigants.occurrence_pct,
        _by(hops, Method.VIGANTS_BARNETT),
        hops.frequency_ghz,
        hops.climate_factor,
    )
    too_short = (hops.length_km <= MULTIPATH_FREE_KM) & np.isfinite(hops.frequency_ghz)
    none = np.where(too_short, multipath.NEGLIGIBLE_P0_PCT, np.nan)
    return fill(fill(fill(older, newer), american), none)


def _delta_g_db(hops: Hop[Floats]) -> Floats:
    """Unknown for P.530-19, which converts by P.841. Vigants' season factor is the same thing."""
    length_km = _by(hops, Method.P530_17, Method.P530_18)
    slope = where_known(geometry.inclination_mrad, length_km, hops.a_asl_m, hops.b_asl_m)
    by_vigants = hops.method == method_code(Method.VIGANTS_BARNETT)
    return fill(
        where_known(multipath.delta_g_db, hops.lat_deg, length_km, slope),
        only(by_vigants, -10 * np.log10(hops.season_factor)),
    )


def _rain_a001_db(hops: Hop[Floats]) -> Floats:
    rest = np.maximum(hops.frequency_ghz, LOWEST_MODELLED_GHZ), hops.r001_mm_h, hops.tilt_deg
    newest = where_known(rain.a001_p530_19_db, _by(hops, Method.P530_19), *rest)
    return fill(newest, where_known(rain.a001_db, hops.length_km, *rest))


def _diversity_factor(hops: Hop[Floats], p0_pct: Floats) -> Floats:
    """Where a hop has both kinds, the better one alone counts."""
    spacing_m, f, imbalance_db = (
        hops.space_diversity_m,
        hops.frequency_ghz,
        hops.diversity_gain_difference_db,
    )
    by_vigants = _by(hops, Method.VIGANTS_BARNETT)
    space = fill(
        where_known(vigants.space_factor, spacing_m, by_vigants, f, imbalance_db),
        where_known(diversity.space_factor, spacing_m, hops.length_km, f, p0_pct, imbalance_db),
    )
    separation_ghz = hops.frequency_diversity_ghz
    return np.fmax(
        space, where_known(diversity.frequency_factor, separation_ghz, hops.length_km, f)
    )
