"""From peaks to mg/Nm³. Each expected value is worked out by hand from the method's formula."""

from datetime import datetime

from support.batches import methanol, nmhc, tube
from support.cases import Cases
from support.judgements import assert_columns, assert_judged, assert_measured

cases = Cases()
HEXENE = "1-hexene"


def efficiency(percent, *concentrations):
    return tube(*concentrations, analytes=[HEXENE], desorption_efficiency_pct={HEXENE: percent})


def published(**settings):
    return tube(desorption_efficiency_pct=None, **settings)


def with_heights(batch):
    for name, peaks in batch.peaks.items():
        for peak in peaks.values():
            peak["height"] = peak["area"] / (5 if name.startswith("S") else 10)
    return batch


@cases.each(
    {
        "rrf": (tube(), {"S1": 50, "sum-olefins": 100}),
        "linear, external": (tube(internal_standard=None), 50),
        "linear, internal": (tube(calibration="linear").scale("S1-front", 0.8), 50),
        "a standard that the exports lack is no zero": (tube().unexported("cal-L1-1"), 50),
        "heights": (with_heights(tube(internal_standard=None, response="height")), 100),
        "purity": (tube().standard("*", HEXENE, purity_pct=98), {"S1": 49, "1-octene": 50}),
        "the internal standard's purity": (tube().standard("*", "istd", purity_pct=80), 62.5),
        "internal standard added": (tube().row("S1-*", istd_ug=500), 25),
        "solvent": (tube(internal_standard=None).row("S1-*", extract_g=4), 20),
        "10 g of solvent unless given": (tube(internal_standard=None).row("S1-*", extract_g=None), 50),
        "each section its own dilution": (tube().peak("S1-back", HEXENE, area=200).row("S1-front", dilution=3), 152),
        "desorption": (efficiency(80), 62.5),
        "published desorption": (
            published(analytes=[HEXENE, "1-heptene", "1-octene", "1-decene"]),
            {"S1": 50 / 0.97, "1-heptene": 50 / 0.97, "1-octene": 50 / 0.98, "1-decene": 50 / 0.99},
        ),
        "published for dmf": (published(method="luc-dmf"), 50 / 1.06),
        "published for sectoral dmf": (published(method="luc-dmf", limit_set="sectoral"), 50 / 0.98),
        # 500 µg on the tube desorb at 90 %, so 450 µg are found.
        "desorption at the true loading": (efficiency({100: 82, 900: 98}, 45), 50),
        "flat outside the loadings": (efficiency({200: 90, 900: 96}, 9, 192), {"S1": 10, "S2": 200}),
        "condensate is not corrected for desorption": (
            tube(method="luc-dmf", desorption_efficiency_pct={"dmf": 80}).cells(condensate_ug=100),
            72.5,
        ),
        "pressure and temperature": (
            tube().cells(volume_l=8, pressure_hpa=990, temperature_c=25),
            500 / 8 * 1013.25 / 990 * 298.15 / 273.15,
        ),
        "moisture": (tube().cells(moisture_pct=2), 50 / 0.98),
        "field dilution": (tube().cells(field_dilution=4), 200),
        "a field blank is never subtracted": (tube(50, 12).cells("S2", kind="field_blank"), 50),
        "nor is a lab blank": (tube().inject("b", "blank", {HEXENE: 4}), 50),
    }
)
def test_tubes(case, expected):
    assert_measured(case, expected)


@cases.given(published(analytes=[HEXENE, "1-nonene"]))
def test_an_analyte_without_any_desorption_efficiency_refuses_the_batch(case):
    assert "1-nonene" in case.problems


def corrected(**cells):
    return methanol(volume_correction=None).cells(**{"temperature_c": 20, "pressure_hpa": 1000, **cells})


def column_by_column():
    batch = nmhc((20, 8)).repeat("S1-*", before="check-1", analyte="methane").row("S1-?", analyte="thc", dilution=2)
    return batch.without_peak("S1-?", "methane").without_peak("S1-?b", "thc")


# Buck's equation at 20 °C: 6.1121 · e^((18.678 − 20/234.5) · 20/277.14).
WATER_HPA = 23.38339978
DRY_100 = 100 * 293 / 273 * 1013


@cases.each(
    {
        "no correction": (methanol().cells(temperature_c=30), 100),
        "saturated": (corrected(), DRY_100 / (1000 - WATER_HPA)),
        "a flask's residual pressure": (corrected(residual_hpa=13), DRY_100 / (987 - WATER_HPA)),
        "drier than saturated": (corrected(moisture_pct=1), DRY_100 / 990),
        "dry": (corrected(moisture_pct=0), DRY_100 / 1000),
        "never wetter than saturated": (corrected(moisture_pct=10), DRY_100 / (1000 - WATER_HPA)),
        "dilution": (methanol().row("S1-*", dilution=5), 500),
        "µmol/mol": (methanol().standard("*", unit="umol/mol"), 100 * 32.04 / 22.4),
        "the mean of replicates": (methanol().scale("S1-2", 1.04), 102),
        "a replicate without a peak is 0": (methanol().without_peak("S1-2"), 50),
        "single-point": (methanol(130, calibration="single-point"), 130),
        "nmhc": (nmhc(), {"thc": 20, "methane": 8, "nmhc": 12}),
        "as carbon": (nmhc().standard("*", unit="umol/mol"), {"thc": 20 * 24 / 22.4, "methane": 8 * 12 / 22.4}),
        "oxygen blank": (nmhc(oxygen=3), {"thc": 20, "methane": 8}),
        "oxygen blank, single-point": (nmhc(oxygen=3, calibration="single-point"), {"thc": 20}),
        "the mean of the zero airs": (nmhc(oxygen=3).repeat("zero-1", 2), {"thc": 18.5}),
        "zero air ahead of the calibration": (nmhc(oxygen=3).move("zero-1", before="cal-L1-1"), {"thc": 20}),
        "oxygen comes off before dilution": (nmhc(oxygen=3).row("S1-*", dilution=2), {"thc": 40}),
        "not with standards in zero air": (nmhc().inject("z", "zero_air", {"thc": 3}), {"thc": 20}),
        "single-point, diluted": (
            nmhc(calibration="single-point").row("S1-*", dilution=3),
            {"thc": 60, "nmhc": 36},
        ),
        "nmhc is never negative": (nmhc((7.5, 8)), 0),
        "nmhc from measured values": (nmhc((20, 0.03)), 19.97),
        "columns injected one by one": (column_by_column(), {"thc": 40, "methane": 8, "nmhc": 32}),
        "2017: as methane, nmhc as carbon": (
            nmhc(method="hj38-2017", oxygen=3, volume_correction=None)
            .standard("*", unit="umol/mol")
            .cells(temperature_c=30),
            {"thc": 20 * 16 / 22.4, "methane": 8 * 16 / 22.4, "nmhc": 12 * 12 / 22.4},
        ),
        "2017, at the fence": (nmhc(method="hj604-2017", oxygen=3), 9),
    }
)
def test_gas(case, expected):
    assert_measured(case, expected)


def recalibrated(factor):
    return tube().repeat("cal-*", factor).repeat("S1-*", factor * 1.2).repeat("check-1", factor)


def listed_backwards():
    batch = recalibrated(2)
    return batch.but(sequence=batch.timed_sequence()[::-1])


def one_time_missing():
    batch = methanol(100).repeat("S1-*", 0.3, before="check-1", dilution=2, injected_at=datetime(2026, 6, 15, 12))
    return batch.row("check-1", injected_at=None)


@cases.each(
    {
        "run again after recalibrating": (recalibrated(2).scale("check-1", 1.2, HEXENE), 60),
        "run again after diluting": (methanol(900).repeat("S1-*", 0.11, before="check-1", dilution=10), 990),
        "only the front again": (
            tube(900).peak("S1-back", HEXENE, area=1000).repeat("S1-front", 0.1, before="check-1", dilution=11),
            1000,
        ),
        "an excluded second run": (tube().repeat("S1-*", 3, dilution=2, exclude="wrong vial"), 50),
        "time goes before row": (listed_backwards(), 60),
        "rows, unless every injection has a time": (one_time_missing(), 60),
    }
)
def test_only_the_last_determination_counts(case, expected):
    assert_measured(case, expected)
    assert_judged(case, "valid")


@cases.each(
    {
        "on the limit is detected": (methanol(2), {"below_lod": False, "concentration_mg_nm3": 2}),
        "gas counts as half": (methanol(1.99), {"below_lod": True, "concentration_mg_nm3": 1, "measured_mg_nm3": 1.99}),
        "diluted": (methanol(1).row("S1-*", dilution=4), {"lod_mg_nm3": 8, "concentration_mg_nm3": 4}),
        "times f": (corrected(moisture_pct=0).without_peak("S1-*"), {"lod_mg_nm3": 2 * DRY_100 / 100_000}),
        "the lab's": (methanol(1, lod_mg_m3={"methanol": 0.5}), {"below_lod": False, "lod_mg_nm3": 0.5}),
        "nmhc's own limit": (
            nmhc((8.03, 8)),
            {"below_lod": True, "reported": "<0.04", "concentration_mg_nm3": 0.02},
        ),
        "nmhc on its limit": (nmhc((8.04, 8)), {"below_lod": False, "reported": "0.04"}),
        "nmhc takes the dilution of thc": (column_by_column(), {"lod_mg_nm3": 0.08}),
        "2017": (nmhc((8.09, 8), method="hj38-2017", oxygen=1), {"reported": "<0.07"}),
        "a tube counts as 0": (tube(1.9, lod_ug={HEXENE: 20}), {"lod_mg_nm3": 2, "concentration_mg_nm3": 0}),
        "a tube on its limit": (tube(2, lod_ug={HEXENE: 20}), {"below_lod": False}),
        "lod_ug goes through C alone": (
            efficiency(90, 0).set(lod_ug={HEXENE: 20}).cells(volume_l=5, field_dilution=2),
            {"lod_mg_nm3": 8},
        ),
        "without lod_ug any peak is detected": (tube(0.01), {"below_lod": False}),
        "without lod_ug, the lowest standard": (
            efficiency(80, 0).row("S1-front", dilution=2),
            {"below_lod": True, "lod_mg_nm3": 25},
        ),
    }
)
def test_non_detects(case, expected):
    (analyte,) = {row.analyte for row in case.rows("results")} & {HEXENE, "methanol", "nmhc"}
    assert_columns(case.one("automatic_results", sample_id="S1", analyte=analyte), _stored(expected))


def _stored(expected):
    return {name.replace("concentration", "counted"): value for name, value in expected.items()}


@cases.given(tube({HEXENE: 50, "1-octene": 1}, 1, lod_ug={HEXENE: 20, "1-octene": 20}))
def test_a_sum_counts_non_detects_as_0_and_is_one_when_all_are(case):
    assert_columns(case.result("sum-olefins"), {"concentration_mg_nm3": 50, "below_lod": False})
    assert_columns(case.result("sum-olefins", "S2"), {"concentration_mg_nm3": 0, "below_lod": True})


@cases.given(tube(method="luc-esters", analytes=["methyl-acrylate", "ethyl-acetate", "n-butyl-acetate"]))
def test_a_batch_reports_its_standards_analytes_and_their_sums(case):
    members = dict.fromkeys(["methyl-acrylate", "ethyl-acetate", "n-butyl-acetate"], 50)
    found = {row.analyte: round(row.concentration_mg_nm3, 9) for row in case.rows("results")}
    assert found == members | {"sum-class-9": 50, "sum-class-11": 100}


@cases.given(tube(analytes=[HEXENE, "dipentene"], extra_analytes={"dipentene": "sum-olefins"}))
def test_an_extra_analyte_joins_its_sum(case):
    assert_measured(case, {"dipentene": 50, "sum-olefins": 100})
    assert {row.member for row in case.rows("derived_members")} == {HEXENE, "dipentene"}


@cases.given(tube(analytes=["1-Hexeen", "111-66-0", "1-癸烯"]))
def test_dutch_and_chinese_names_and_cas_numbers(case):
    assert_measured(case, {HEXENE: 50, "1-octene": 50, "1-decene": 50})


@cases.each(
    {
        "tubes": (tube(12.35, 12.45, 99.96, 0.012345, 1235), (HEXENE, ["12.4", "12.4", "100", "0.0123", "1240"])),
        "methanol": (methanol(5.25, 5.35, 124.5, 125.5), ("methanol", ["5.2", "5.4", "124", "126"])),
        "nmhc": (nmhc((8.125, 8), (8.135, 8), (9.005, 8), (20.25, 8)), ("nmhc", ["0.12", "0.14", "1.00", "12.2"])),
    }
)
def test_display_rounds_half_to_even_once(case, expected):
    analyte, shown = expected
    assert [case.result(analyte, f"S{n}").reported for n in range(1, len(shown) + 1)] == shown


@cases.given(tube(149, uncertainty={HEXENE: {"bias_pct": -5, "cv_rw_pct": 3, "supplementary_pct": [4, 12]}}))
def test_uncertainty_stands_beside_the_result_and_moves_no_verdict(case):
    assert case.result(HEXENE).uncertainty_pct == 5 + 2 * 13
    assert case.result("1-octene").uncertainty_pct is None
    assert case.stack(HEXENE).verdict == "complies"
