"""Against NIST's reference data, DIN 32645, Massart's handbook, and the figures printed in the standards."""

import json
import re

import pytest

from fumarole.tasks.validation.precision import cochran, grubbs
from support.shared import shared


def published(name):
    entry = json.loads(shared("calibration/published.json").read_text(encoding="utf-8"))[name]
    return shared(f"calibration/{name}").read_text(encoding="utf-8"), entry


@pytest.mark.parametrize(
    ("name", "model"), [("Norris.dat", "linear"), ("NoInt1.dat", "through-origin"), ("Pontius.dat", "quadratic")]
)
def test_nist(study, name, model):
    text, entry = published(name)
    head, _, data = text.rpartition("Data:")
    rows = [",".join(line.split()) for line in data.splitlines() if line.strip()]
    result, certified = study("calibration", "|".join(rows), "--model", model), entry["published"]
    assert result["n"] == entry["n"]
    assert result["residual_sd"] == pytest.approx(certified["residual_sd"], rel=1e-10, abs=0)
    for key, figure in {"B0": "intercept", "B1": "slope", "B2": "curvature"}.items():
        assert result[figure] == pytest.approx(certified.get(key, 0), rel=1e-10, abs=0)
        if key in certified:
            deviation = float(re.search(rf"{key} +\S+ +(0\.\S+)", head)[1])
            assert result[f"{figure}_sd"] == pytest.approx(deviation, rel=1e-10, abs=0)
    # NIST's R² of a line through the origin is taken about zero; ours never is.
    if model != "through-origin":
        assert result["r"] ** 2 == pytest.approx(certified["r_squared"], abs=1e-14)


def test_din_32645(study):
    text, entry = published("din32645.csv")
    result, printed = study("calibration", text, "--unknown", 3500), entry["published"]
    assert round(result["decision_limit"], 4) == printed["decision_limit_alpha_0.01"]
    assert round(result["detection_limit"], 2) == printed["detection_limit_din"]
    assert round(result["quantitation_limit"], 3) == printed["loq_k3_alpha_0.01"]
    assert round(result["unknown_half_width"], 5) == printed["ci99_half_width_at_y_3500"]


def interval(study, sheet, *options):
    result = study("calibration", sheet, "--alpha", 0.05, "--unknown", *options)
    return [round(result["unknown_x"], 1), round(result["unknown_half_width"], 1)]


def test_massart_unweighted(study):
    text, entry = published("massart97ex1.csv")
    cases = {"y=15": [15], "y=90": [90], "y=90, 5 replicates": [90, "--replicates", 5]}
    assert {case: interval(study, text, *options) for case, options in cases.items()} == entry["published"]


def test_massart_weighted(study):
    text, entry = published("massart97ex3.csv")
    sheet = "x,y,weight|" + "|".join(f"{row},{entry['weights'][n % 6]}" for n, row in enumerate(text.split()[1:]))
    cases = {"y=15, ws=1.67": (15, 1.67), "y=90, ws=0.145": (90, 0.145)}
    found = {case: interval(study, sheet, y, "--unknown-weight", w, "--level-means") for case, (y, w) in cases.items()}
    assert found == entry["published"]


@pytest.mark.parametrize(("text", "rows"), [("olefins", 4), ("esters-second-half", 8), ("dmf", 2)])
def test_the_response_factors_of_the_luc_tables(study, text, rows):
    content = shared(f"standards/luc-{text}.nl.txt").read_text(encoding="utf-8").replace(",", ".")
    table = re.findall(r"((?:\t\d\.\d+){5})\t\$?(\d\.\d+) (?:±|\\pm) (\d\.\d+)", content)
    assert len(table) == rows
    for factors, mean, deviation in table:
        sheet = "x,y|" + "|".join(
            f"{x},{x * float(f)}" for x, f in zip((1, 5, 10, 20, 30), factors.split(), strict=True)
        )
        result, digits = study("calibration", sheet), len(mean) - 2
        # They were printed from unrounded factors: allow one in the last digit.
        for figure, printed in (("rrf_mean", mean), ("rrf_sd", deviation)):
            assert round(result[figure], digits) == pytest.approx(float(printed), abs=1.01 * 10**-digits)


def test_the_uncertainty_of_dmf_table_6(study):
    result = study("uncertainty", "bias_pct,cv_rw_pct|-10.9,2.4|-10.5,6.2")
    assert [row["uncertainty_pct"] for row in result["uncertainties"]] == pytest.approx([15.7, 22.9])


@pytest.mark.parametrize(("deviation", "limit"), [(0.65, 1.8), (4.5, 13), (6.3, 18), (0.064, 0.18), (0.069, 0.19)])
def test_the_repeatability_limits_of_the_hj_texts(study, deviation, limit):
    rows = (f"{lab},{210 + step * deviation}" for lab in "ABCDE" for step in (-1, 0, 1))
    (level,) = study("precision", "lab,value|" + "|".join(rows))["precision"]
    assert float(f"{level['repeatability_limit']:.2g}") == limit


def test_the_critical_values_of_iso_5725_2():
    assert [cochran(5, 2, 0.05), cochran(5, 2, 0.01), cochran(8, 3, 0.05)] == pytest.approx(
        [0.841, 0.928, 0.516], abs=1e-3
    )
    assert [grubbs(5, 0.05), grubbs(5, 0.01), grubbs(8, 0.05)] == pytest.approx([1.715, 1.764, 2.126], abs=1e-3)
