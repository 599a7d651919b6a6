"""Metrics of how a sample was taken and kept."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fumarole.tasks.calculation import Calculation
from fumarole.tasks.keys import SAMPLE
from fumarole.tasks.metrics.rows import OF_SAMPLE, OF_SITE, counted_injections, metric, rule_settings, without_match


def _taken(calc: Calculation) -> pd.DataFrame:
    return calc.samples[calc.samples.kind.ne("field_blank")]


def last_injections(calc: Calculation) -> pd.DataFrame:
    """Per sample, when its last counted injection was: unknown unless each one has a time."""
    injections = counted_injections(calc)
    rows = injections[[*SAMPLE, "injected_utc"]].assign(untimed=injections.injected_utc.isna() & injections.in_exports)
    last = rows.groupby(SAMPLE, as_index=False).agg(last=("injected_utc", "max"), untimed=("untimed", "any"))
    return last[SAMPLE].assign(last_injected_utc=last["last"].mask(last.untimed))


def holding_time(calc: Calculation) -> Iterator[pd.DataFrame]:
    rows = _taken(calc).merge(last_injections(calc), on=SAMPLE)
    rows = rows.merge(rule_settings(calc, "holding_time", "syringe_h", "bag_h"), on="key")
    hours = (rows.last_injected_utc - rows.started_utc).dt.total_seconds() / 3600 - rows.duration_min.fillna(0) / 60
    by_container = rows.bag_h.where(rows.container.eq("bag")).fillna(rows.syringe_h.where(rows.container.eq("syringe")))
    detail = rows.container.mask(hours.isna(), "the injection time is not known")
    yield metric("holding_time", rows, OF_SAMPLE, hours, threshold=by_container, detail=detail)


def storage(calc: Calculation) -> Iterator[pd.DataFrame]:
    rows = _taken(calc)
    yield metric("storage", rows, OF_SAMPLE, rows.storage_c)


def safe_volume(calc: Calculation) -> Iterator[pd.DataFrame]:
    rows = _taken(calc)
    yield metric("safe_volume", rows, OF_SAMPLE, rows.volume_l)


def dew_point(calc: Calculation) -> Iterator[pd.DataFrame]:
    """LUC DMF §3.1: the gas is dry enough, unless its water was dealt with."""
    samples = _taken(calc).merge(rule_settings(calc, "dew_point", "margin_c"), on="key")
    diluted = samples.moisture_removal.eq("dilution") & samples.field_dilution.gt(1)
    condensed = samples.moisture_removal.eq("condensation") & samples.condensate_ug.notna()
    rows = samples[diluted | condensed]
    yield metric(
        "dew_point", rows, OF_SAMPLE, 1, criterion="removal", threshold=1.0, strict=False, detail=rows.moisture_removal
    )
    rows = samples[~(diluted | condensed)]
    lacking = rows.moisture_removal.map({"dilution": "field_dilution > 1", "condensation": "condensate_ug"}).astype(
        "str"
    )
    detail = rows.moisture_removal + " needs " + lacking
    unknown = rows.dew_point_c.isna()
    yield metric("dew_point", rows, OF_SAMPLE, rows.dew_point_c, detail=detail.mask(unknown, "no dew point is given"))
    rows = rows[rows.margin_c.notna()]
    margin = rows.ambient_c - rows.dew_point_c
    detail = detail[rows.index].mask(margin.isna(), "the dew point cannot be compared with the ambient temperature")
    yield metric("dew_point", rows, OF_SAMPLE, margin, criterion="ambient", threshold=rows.margin_c, detail=detail)


def field_blank(calc: Calculation) -> Iterator[pd.DataFrame]:
    results = calc.results
    is_blank = results.kind.eq("field_blank")
    site = ["key", *OF_SITE]
    sites = (
        results[~is_blank]
        .groupby(site, as_index=False)
        .agg(strictest=("limit_mg_nm3", "min"), named=("has_limit", "any"))
    )
    sites = sites[sites.strictest.notna() | sites.named]
    blanks = results[is_blank].merge(sites, on=site)
    tubes = blanks[blanks.method_kind.eq("tube")]
    yield metric("field_blank", tubes, OF_SITE, 100 * tubes.counted_mg_nm3 / tubes.strictest, subject=tubes.sample_id)
    gas = blanks[blanks.method_kind.eq("gas")]
    yield metric("field_blank", gas, OF_SITE, 100 * gas.found / gas.lod_found, subject=gas.sample_id, criterion="gas")
    lacking = without_match(sites, blanks, site).merge(calc.chunk.batches[["key", "method_kind"]], on="key")
    criterion = np.where(lacking.method_kind.eq("gas"), "gas", "main")
    yield metric("field_blank", lacking, OF_SITE, np.nan, criterion=criterion, detail="the site has no field blank")


METRICS = (holding_time, storage, safe_volume, dew_point, field_blank)
