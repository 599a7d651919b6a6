id: hjt38-nmhc
extends: base-nmhc
title: Non-methane hydrocarbons as carbon, on two columns (HJ/T 38-1999; for new work see hj38-2017)
version: 1
calibrations: [linear, single-point]
analytes:
  thc:
    standard_from: [methane, propane]
    lod_mg_m3: {value: 0.04, basis: HJ/T 38 §1.2}
  methane:
    molar_mass_g_mol: {value: 12.0, basis: "HJ/T 38 §5.17, as carbon"}
    lod_mg_m3: {value: 0.04, basis: HJ/T 38 §1.2}
standard_compounds:
  propane:
    names: [propaan, C3H8, 丙烷, 74-98-6]
    molar_mass_g_mol: {value: 36.0, basis: "HJ/T 38 §5.17, as carbon"}
derived:
  nmhc:
    lod_mg_m3: {value: 0.04, basis: HJ/T 38 §1.2}
    range_mg_m3: {low: 0.12, high: 32, basis: HJ/T 38 §1.2}
rules:
  check_drift: {basis: HJ/T 38 §9.2.1}
  check_frequency: {basis: HJ/T 38 §9.2.1}
  duplicate_agreement:
    by_calibration: {single-point: {basis: "HJ/T 38 §9.2.2; the formula: house"}}
  calibration_levels:
    basis: HJ/T 38 §8.2.1
    by_calibration: {single-point: {basis: HJ/T 38 §9.2.2}}
  calibration_replicates: {limit: 3, basis: HJ/T 38 §8.2.2, calibrations: [linear, quadratic, through-origin]}
  diluent: {basis: HJ/T 38 §11.4}
  above_range: {basis: HJ/T 38 §1.2}
  below_range: {basis: HJ/T 38 §1.2}
  single_point_match: {basis: "HJ/T 38 §9.2.2; the window: house"}
  holding_time: {limit: 12, basis: HJ/T 38 §7.4}
  retention_time: {basis: "HJ/T 38 §9.1; the window: house"}
