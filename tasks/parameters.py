"""The numbers and choices that a batch was calculated with, each with its basis, for the report."""

from collections.abc import Iterator
from typing import NamedTuple

from fumarole.methods.recipe import OVERRIDE_BASIS, Recipe
from fumarole.schemas.rules import RULES
from fumarole.tasks.chunk import ReadBatch


class Parameter(NamedTuple):
    parameter: str
    setting: str
    basis: str
    analyte: str | None = None
    overridden: bool = False


def parameters(batch: ReadBatch) -> Iterator[Parameter]:
    yield from _choices(batch.recipe)
    yield from _rules(batch.recipe)
    for analyte in batch.analytes:
        yield from _of_analyte(batch.recipe, analyte)
    limits = {(analyte, place.kind == "stack", limit) for (place, analyte), limit in batch.limits.items()}
    for analyte, at_stack, limit in sorted(limits, key=repr):
        terms = [(limit.limit_mg_nm3, "mg/Nm³"), (limit.limit_kg_h, "kg/h"), (limit.oxygen_reference_pct, "% O₂")]
        if words := ", ".join(f"{value:g} {unit}" for value, unit in terms if value is not None):
            yield Parameter("stack limit" if at_stack else "diffuse limit", words, limit.limit_basis or "", analyte)


def _own(name: str, setting: str, analyte: str | None = None) -> Parameter:
    return Parameter(name, setting, OVERRIDE_BASIS, analyte, overridden=True)


def _choices(recipe: Recipe) -> Iterator[Parameter]:
    method, settings = recipe.method, recipe.settings
    normal, survey = method.normal_conditions, method.survey
    minima = ", ".join(str(step.samples) for step in survey.min_samples) + " by duration" * (
        len(survey.min_samples) > 1
    )
    yield Parameter("normal conditions", f"{normal.temperature_k:g} K, {normal.pressure_hpa:g} hPa, dry", normal.basis)
    yield Parameter("non-detect in sums and means", f"{recipe.non_detect_share:g} × its limit", "house")
    yield Parameter("longest span of a point's samples", f"{survey.max_span_h.value:g} h", survey.max_span_h.basis)
    choices: list[tuple[str, object, str, str]] = [
        ("averaging", settings.averaging, survey.averaging, survey.basis),
        ("min_samples", settings.min_samples, minima, survey.basis),
        ("duplicate_formula", settings.duplicate_formula, method.duplicate_formula, "house"),
    ]
    if correction := method.volume_correction:
        choices.append(("volume_correction", settings.volume_correction, correction.value, correction.basis))
    for name, own, usual, basis in choices:
        yield _own(name, f"{own} (the method has {usual})") if own and own != usual else Parameter(name, usual, basis)
    if settings.pool_calibrations:
        yield _own("pool_calibrations", "one curve for the whole run")
    if method.extract_g:
        yield Parameter("extract_g where not given", f"{method.extract_g.value:g} g", method.extract_g.basis)


def _rules(recipe: Recipe) -> Iterator[Parameter]:
    usual = Recipe(recipe.method, recipe.settings.model_copy(update={"rules": {}})) if recipe.settings.rules else recipe
    for name, rule in recipe.rules.items():
        if rule.overridden:
            was = f"{_rule_words(usual, name)}: {usual.rules[name].setting.basis}"
            yield _own(name, f"{_rule_words(recipe, name)} (the method has {was})")
        elif not RULES[name].fixed:
            yield Parameter(name, _rule_words(recipe, name), rule.setting.basis)


def _rule_words(recipe: Recipe, name: str) -> str:
    rule = recipe.rules[name]
    limit = rule.setting.limit
    if limit is None:
        return f"failure: {rule.on_failure}"
    variant = {"rrf": "rrf", "single-point": "single"}.get(recipe.calibration, "")
    criterion = RULES[name].criterion(variant)
    bound = criterion.allowed(*(limit if isinstance(limit, tuple) else (limit, limit)), bool(rule.setting.strict))
    containers = "".join(f", {hours:g} h in a {kind}" for kind, hours in rule.setting.by_container.items())
    return f"{bound}{containers}, else {rule.on_failure}"


def _of_analyte(recipe: Recipe, analyte: str) -> Iterator[Parameter]:
    is_tube = recipe.method.kind == "tube"
    if lod := recipe.detection_limit(analyte):
        setting = f"{lod.value:g} {'µg' if is_tube else 'mg/m³'}"
        yield Parameter("detection limit", setting, lod.basis, analyte, lod.basis == OVERRIDE_BASIS)
    if (limit := recipe.limit(analyte)) and (threshold := limit.mass_flow_kg_h):
        yield Parameter("mass-flow threshold", f"{threshold.value:g} kg/h", threshold.basis, analyte)
    if not is_tube or analyte not in recipe.analytes:
        return
    own, published = recipe.own_desorption(analyte), recipe.published_desorption(analyte)
    if isinstance(own, dict):
        yield _own("desorption efficiency", ", ".join(f"{own[ug]:g} % at {ug:g} µg" for ug in sorted(own)), analyte)
    elif own:
        yield _own("desorption efficiency", f"{own:g} %", analyte)
    elif published:
        yield Parameter("desorption efficiency", f"{published.value:g} %", published.basis, analyte)
