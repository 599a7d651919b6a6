"""Rules on sampling, storage and desorption: under, on and over each boundary, and without data."""

from datetime import datetime

from support.batches import methanol, nmhc, tube
from support.cases import Cases
from support.judgements import assert_judged

cases = Cases()
HEXENE = "1-hexene"
LATE = "flagged: holding_time"


def dmf(*concentrations, **settings):
    return tube(*concentrations, method="luc-dmf", **settings)


def over_the_clock_change(hour):
    """Brussels gains an hour on 25 October 2026, so 28 days from 10:00 end at 09:00."""
    batch = tube().cells(started_at=datetime(2026, 10, 1, 9), ended_at=datetime(2026, 10, 1, 10))
    return batch.but(run_starts_at=datetime(2026, 10, 29, hour, 30))


@cases.each(
    {
        "nmhc on 12 h": (nmhc().held(12), "valid"),
        "nmhc over": (nmhc().held(12, seconds=1), {"thc": LATE, "methane": LATE, "nmhc": LATE, "S2": "valid"}),
        "from the end of sampling": (nmhc().cells("S1", ended_at=datetime(2026, 6, 15, 11)).held(12), "valid"),
        "methanol on 7 d": (methanol().held(168), "valid"),
        "methanol over": (methanol().held(168, seconds=1), LATE),
        "a tube on 28 d": (tube().held(672), "valid"),
        "a tube over": (tube().held(672, seconds=1), LATE),
        "a non-detect": (tube(0).held(700), LATE),
        "real hours, under": (over_the_clock_change(8), "valid"),
        "real hours, over": (over_the_clock_change(9), LATE),
        "an excluded later injection": (
            nmhc().repeat("S1-1", exclude="leak", injected_at=datetime(2026, 6, 17)),
            "valid",
        ),
        "no injection times": (nmhc().but(run_starts_at=None), LATE),
        "storage under": (tube().cells(storage_c=-18), "valid"),
        "storage on": (tube().cells(storage_c=5), "valid"),
        "storage over": (tube().cells(storage_c=5.1), {"S1": "flagged: storage", "1-octene": "flagged: storage"}),
        "methanol storage": (methanol().cells(storage_c=5.1), "flagged: storage"),
        "nmhc has no storage rule": (nmhc().cells(storage_c=25), "valid"),
    }
)
def test_holding_time_and_storage(case, expected):
    assert_judged(case, expected)


WET, UNKNOWN, TOO_MUCH = "rejected: dew_point", "flagged: dew_point", "flagged: safe_volume"


@cases.each(
    {
        "under 18": (dmf().cells(dew_point_c=17.9, ambient_c=25), "valid"),
        "on 18": (dmf().cells(dew_point_c=18, ambient_c=25), WET),
        "under the margin": (dmf().cells(dew_point_c=8.2, ambient_c=10.3), "valid"),
        "on the margin": (dmf().cells(dew_point_c=8.3, ambient_c=10.3), WET),
        "diluted": (dmf().cells(dew_point_c=40, moisture_removal="dilution", field_dilution=1.1), "valid"),
        "diluted by 1": (dmf().cells(dew_point_c=40, moisture_removal="dilution", field_dilution=1), WET),
        "a dilution that is not declared": (dmf().cells(dew_point_c=40, field_dilution=2), WET),
        "condensed": (dmf().cells(dew_point_c=40, moisture_removal="condensation", condensate_ug=0), "valid"),
        "condensate not analysed": (dmf().cells(dew_point_c=40, moisture_removal="condensation"), WET),
        "dry anyway": (dmf().cells(moisture_removal="condensation"), "valid"),
        "removal needs no dew point": (
            dmf().cells(dew_point_c=None, moisture_removal="dilution", field_dilution=2),
            "valid",
        ),
        "no dew point": (dmf().cells(dew_point_c=None), UNKNOWN),
        "no ambient": (dmf().cells(ambient_c=None), UNKNOWN),
        "no ambient, but too wet anyway": (dmf().cells(dew_point_c=30, ambient_c=None), WET),
        "only for dmf": (tube().cells(dew_point_c=40, ambient_c=10), "valid"),
    }
)
def test_dew_point(case, expected):
    assert_judged(case, expected)


@cases.each(
    {
        "dmf on": (dmf().cells(volume_l=20), "valid"),
        "dmf over": (dmf().cells(volume_l=20.1), TOO_MUCH),
        "sectoral on": (dmf(limit_set="sectoral").cells(volume_l=50), "valid"),
        "sectoral over": (dmf(limit_set="sectoral").cells(volume_l=50.1), TOO_MUCH),
        "olefins on": (tube().cells(volume_l=45), "valid"),
        "olefins over": (tube().cells(volume_l=45.1), {"S1": TOO_MUCH, "1-octene": TOO_MUCH}),
        "esters over": (tube(method="luc-esters").cells(volume_l=45.1), TOO_MUCH),
    }
)
def test_safe_volume(case, expected):
    assert_judged(case, expected)


@cases.given(dmf(50, 0).cells("S2", kind="field_blank", storage_c=20, dew_point_c=30, volume_l=99).held(700, "S2"))
def test_a_field_blank_skips_the_sampling_rules(case):
    assert_judged(case, {"S1": LATE, "S2": "valid"})


def blanked(batch):
    return batch.cells(batch.samples[-1]["sample_id"], kind="field_blank", volume_l=None)


DIRTY = "flagged: field_blank"


@cases.each(
    {
        "under": (blanked(tube(50, {HEXENE: 14.99})), {"S1": "valid", "sum-olefins": "valid"}),
        "on": (blanked(tube(50, {HEXENE: 15})), {"S1": DIRTY, "1-octene": "valid", "sum-olefins": DIRTY}),
        "the sum alone": (blanked(tube(50, 10)), {"S1": "valid", "sum-olefins": DIRTY}),
        "at the mean volume, under": (blanked(tube(50, 50, {HEXENE: 29.9}).cells("S2", volume_l=30)), "valid"),
        "at the mean volume, on": (blanked(tube(50, 50, {HEXENE: 30}).cells("S2", volume_l=30)), DIRTY),
        "at the normal volume": (blanked(tube(50, {HEXENE: 14}).cells(pressure_hpa=900)), DIRTY),
        "all points of its site, no other site": (
            blanked(tube(50, 50, 20).cells("S1", point="P2").cells("S2", site="Other", volume_l=40)),
            {"S1": DIRTY, "S2": "valid"},
        ),
        "methanol under": (blanked(methanol(100, 1.99)), "valid"),
        "methanol on": (blanked(methanol(100, 2)), DIRTY),
        "methane in a blank": (blanked(nmhc((20, 8), (5, 5))), "valid"),
        "nmhc in a blank": (blanked(nmhc((20, 8), (5.04, 5))), {"nmhc": DIRTY, "methane": "valid"}),
    }
)
def test_field_blank(case, expected):
    assert_judged(case, expected)


def desorbing(percent):
    return dmf(desorption_efficiency_pct={"dmf": percent})


@cases.each(
    {
        "over": (desorbing(80.1), "valid"),
        "on": (desorbing(80), "flagged: desorption_efficiency"),
        "under": (desorbing(79.9), "flagged: desorption_efficiency"),
        "published": (
            tube(desorption_efficiency_pct={"1-octene": 95}),
            {"S1": "flagged: default_desorption", "1-octene": "valid", "sum-olefins": "flagged: default_desorption"},
        ),
    }
)
def test_desorption(case, expected):
    assert_judged(case, expected)


@cases.each(
    {
        "storage": (tube().cells(storage_c=None), "storage"),
        "ion ratio": (tube(), "ion_ratio"),
        "retention time": (methanol().peak("*", "methanol", rt_min=None), "retention_time"),
        "field blank": (tube(), "field_blank"),
        "lab blank": (tube(), "lab_blank"),
        "interference": (methanol().peak("S1-*", "acetaldehyde", area=900), "interference"),
    }
)
def test_without_data_a_rule_is_shown_as_not_assessed(case, expected):
    assert case.outcomes(expected) == {"not_assessed"}
    assert_judged(case, "valid")


@cases.given(nmhc().but(run_starts_at=None))
def test_a_rule_that_flags_without_data_has_failed(case):
    assert {(row.outcome, row.value) for row in case.rows("qc_checks", rule="holding_time")} == {("failed", None)}


def current(*pairs, method="hj38-2017"):
    return nmhc(*pairs, method=method, oxygen=1)


def pair_apart(percent, method):
    return current(method=method).scale("S1-1", 1 + percent / 100).scale("S1-2", 1 - percent / 100)


def one_duplicate_in(count):
    batch = current(*[(20, 8)] * count).repeat("check-1", before="S6-1")
    for n in range(2, count + 1):
        batch.drop(f"S{n}-2")
    return batch


@cases.each(
    {
        "clean": (current(), "valid"),
        "a syringe on 8 h": (current().cells(container="syringe").held(8), "valid"),
        "a syringe over": (current().cells(container="syringe").held(8, seconds=1), LATE),
        "a bag on 48 h": (current().cells(container="bag").held(48), "valid"),
        "a bag over": (current().cells(container="bag").held(48, seconds=1), LATE),
        "no container": (current().held(8, seconds=1), LATE),
        "check gas on 10 %": (current().scale("check-1", 1.1), "valid"),
        "check gas over": (current().scale("check-1", 1.101), "rejected: check_drift"),
        "duplicates on 15 %": (pair_apart(15, "hj38-2017"), "valid"),
        "duplicates over 15 %": (pair_apart(15.1, "hj38-2017"), "rejected: duplicate_agreement"),
        "duplicates on 20 %": (pair_apart(20, "hj604-2017"), "valid"),
        "duplicates over 20 %": (pair_apart(20.1, "hj604-2017"), "rejected: duplicate_agreement"),
        "a tenth in duplicate": (one_duplicate_in(10), {"S2": "valid"}),
        "fewer": (one_duplicate_in(11), {"S2": "flagged: duplicate_frequency"}),
        "four levels": (current().drop("cal-L5-*"), "rejected: calibration_levels"),
        "under the quantitation limit": (current((8.36, 8)), "flagged: below_range"),
        "over it": (current((8.38, 8)), "valid"),
    }
)
def test_the_rules_of_2017(case, expected):
    assert_judged(case, expected)
