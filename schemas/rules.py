"""The QC rules that a method may switch on. Thresholds and bases are in the method files."""

from dataclasses import dataclass, field
from typing import Literal

from fumarole.schemas.settings import OnFailure


@dataclass(frozen=True)
class Criterion:
    """One comparison. `finding` words a value for the reviewer: "5.1 % in the back section"."""

    bound: Literal["max", "min", "window"]
    description: str
    finding: str
    unit: str = ""

    @property
    def is_yes_or_no(self) -> bool:
        return "{}" not in self.finding

    def allowed(self, low: float | None, high: float | None, strict: bool) -> str:
        """The threshold in words: "at most 5 %"."""
        if self.bound == "window":
            words = f"{low:g} to {high:g}"
        elif self.bound == "max":
            words = f"{'under' if strict else 'at most'} {high:g}"
        else:
            words = f"{'over' if strict else 'at least'} {low:g}"
        return f"{words} {self.unit}".rstrip()


@dataclass(frozen=True)
class Rule:
    on_failure: OnFailure
    # What follows when the rule applies but its value is NULL; "fail" is whatever a failure does.
    without_data: Literal["fail", "flag", "not_assessed"]
    main: Criterion
    other: dict[str, Criterion] = field(default_factory=dict)
    # False where the threshold is no setting: it is yes or no, or comes from the batch's own data.
    has_limit: bool = True
    # The result has no value, so it can only be rejected and the rule cannot be switched off.
    fixed: bool = False

    def criterion(self, name: str) -> Criterion:
        return self.other.get(name, self.main)


def _yes_or_no(description: str, finding: str) -> Criterion:
    return Criterion("min", description, finding)


RULES: dict[str, Rule] = {
    "incomplete": Rule(
        "reject",
        "fail",
        _yes_or_no("The sample has all its injections, in the exports, under a calibration", "cannot be calculated"),
        has_limit=False,
        fixed=True,
    ),
    "curve_reach": Rule(
        "reject",
        "fail",
        _yes_or_no("The quadratic curve reaches the sample's response", "the curve does not reach this response"),
        has_limit=False,
        fixed=True,
    ),
    "breakthrough": Rule(
        "reject",
        "fail",
        Criterion("max", "Little of the analyte broke through to the back section", "{} in the back section", "%"),
    ),
    "check_drift": Rule(
        "reject",
        "fail",
        Criterion("max", "The check standard responds as it did in the calibration", "{} off the calibration", "%"),
    ),
    "check_frequency": Rule(
        "flag",
        "fail",
        Criterion("max", "A check standard closes each short stretch of samples", "{} samples before the next check"),
    ),
    "duplicate_agreement": Rule(
        "reject", "fail", Criterion("max", "Repeat injections of a sample agree", "the injections differ by {}", "%")
    ),
    "duplicate_frequency": Rule(
        "flag", "fail", Criterion("min", "Enough samples were run in duplicate", "{} of the samples in duplicate", "%")
    ),
    "calibration_levels": Rule(
        "reject",
        "fail",
        Criterion("min", "The calibration has enough levels", "{} levels"),
        {"single": Criterion("max", "A single-point calibration has one level", "{} levels")},
    ),
    "calibration_replicates": Rule(
        "flag",
        "fail",
        Criterion("min", "Each calibration level was injected often enough", "a level has {} injection(s)"),
    ),
    "calibration_fit": Rule(
        "reject",
        "fail",
        Criterion("min", "The calibration curve rises and fits its levels", "r = {}"),
        {"rrf": Criterion("max", "The relative response factors agree", "the response factors spread by {}", "%")},
    ),
    "diluent": Rule(
        "reject",
        "fail",
        _yes_or_no("The standards of a calibration share one diluent", "the standards mix nitrogen and zero air"),
        {"sample": _yes_or_no("No sample was diluted with nitrogen", "diluted with nitrogen")},
        has_limit=False,
    ),
    "above_range": Rule(
        "flag",
        "fail",
        Criterion("max", "The response is not above the highest standard", "x = {} against the highest standard"),
        {"method": Criterion("max", "The gas is not above the method's range", "{} as injected", "mg/m³")},
        has_limit=False,
    ),
    "below_range": Rule(
        "flag",
        "fail",
        Criterion("min", "The response is not below the lowest standard", "x = {} against the lowest standard"),
        {"method": Criterion("min", "The gas is not below the method's range", "{} as injected", "mg/m³")},
        has_limit=False,
    ),
    "sensitivity": Rule(
        "flag",
        "fail",
        Criterion(
            "max",
            "A non-detect's detection limit lies well under the emission limit",
            "the detection limit is {} of the emission limit",
            "%",
        ),
    ),
    "thc_below_methane": Rule(
        "reject", "fail", Criterion("min", "Total hydrocarbons are not below methane", "{} times the methane")
    ),
    "single_point_match": Rule(
        "flag",
        "fail",
        Criterion("window", "The sample responds about as much as the single standard", "{} times the standard"),
    ),
    "holding_time": Rule(
        "flag", "flag", Criterion("max", "The sample was analysed in time", "analysed {} after sampling", "h")
    ),
    "storage": Rule("flag", "not_assessed", Criterion("max", "The sample was kept cool", "stored at {}", "°C")),
    "ion_ratio": Rule(
        "flag",
        "not_assessed",
        Criterion("max", "The qualifier ions confirm the compound", "an ion ratio is {} off the calibration's", "%"),
    ),
    "retention_time": Rule(
        "flag",
        "not_assessed",
        Criterion("max", "The peak elutes where the standards do", "retention time {} off the calibration's", "%"),
    ),
    "istd_response": Rule(
        "flag",
        "not_assessed",
        Criterion(
            "window",
            "The internal standard responds as it did in the calibration",
            "internal standard at {} of the calibration's",
            "%",
        ),
    ),
    "dew_point": Rule(
        "reject",
        "flag",
        Criterion("max", "The flue gas is dry enough to sample directly", "dew point {}", "°C"),
        {
            "ambient": Criterion("min", "The dew point lies under the ambient air", "dew point {} under ambient", "°C"),
            "removal": _yes_or_no("Water was dealt with by dilution or condensation", "water was not removed"),
        },
    ),
    "safe_volume": Rule(
        "flag", "fail", Criterion("max", "The sampled volume is within the safe volume", "{} sampled", "L")
    ),
    "field_blank": Rule(
        "flag",
        "not_assessed",
        Criterion("max", "The field blank is small beside the emission limit", "{} of the emission limit", "%"),
        {"gas": Criterion("max", "The field blank is a non-detect", "{} of the detection limit", "%")},
    ),
    "lab_blank": Rule(
        "flag",
        "not_assessed",
        Criterion("max", "The lab blank is small beside the lowest standard", "{} of the lowest standard", "%"),
    ),
    "default_desorption": Rule(
        "flag",
        "fail",
        _yes_or_no("The lab gave its own desorption efficiency", "the published desorption efficiency was used"),
        has_limit=False,
    ),
    "desorption_efficiency": Rule(
        "flag", "fail", Criterion("min", "The analyte desorbs well", "desorption efficiency {}", "%")
    ),
    "confirmation": Rule(
        "flag",
        "fail",
        _yes_or_no("The second column confirms the peak", "the second column does not show the peak"),
        has_limit=False,
    ),
    "interference": Rule(
        "flag",
        "not_assessed",
        Criterion("max", "A neighbouring peak is small enough to be separated", "{} of the interferent", "mg/m³"),
    ),
}
