id: hjt38-nmhc
extends: base-gas
title: Non-methane hydrocarbons as carbon, on two columns (HJ/T 38-1999; for new work see hj38-2017)
version: 1
timezone: Asia/Shanghai
calibrations: [linear, single-point]
rounding: {max_decimals: 2}
analytes:
  thc:
    names: [total hydrocarbons, total hydrocarbon, totaal koolwaterstoffen, 总烃]
    standard_from: [methane, propane]
    oxygen_blank: true
    lod_mg_m3: {value: 0.04, basis: HJ/T 38 §1.2}
  methane:
    names: [methaan, CH4, 甲烷, 74-82-8]
    molar_mass_g_mol: {value: 12.0, basis: "HJ/T 38 §5.17, as carbon"}
    lod_mg_m3: {value: 0.04, basis: HJ/T 38 §1.2}
standard_compounds:
  propane:
    names: [propaan, C3H8, 丙烷, 74-98-6]
    molar_mass_g_mol: {value: 36.0, basis: "HJ/T 38 §5.17, as carbon"}
derived:
  nmhc:
    names: [non-methane hydrocarbons, niet-methaan koolwaterstoffen, 非甲烷总烃]
    difference: [thc, methane]
    lod_mg_m3: {value: 0.04, basis: HJ/T 38 §1.2}
    range_mg_m3: {low: 0.12, high: 32, basis: HJ/T 38 §1.2}
limit_sets:
  new:
    new_source: true
    limits:
      nmhc: {stack_mg_nm3: 120, diffuse_mg_nm3: 4.0, basis: GB 16297 table 2}
    rate_limits:
      nmhc:
        heights_m: [15, 20, 30, 40]
        kg_h_by_class:
          2: [10, 17, 53, 100]
          3: [16, 27, 83, 150]
        basis: GB 16297 table 2
  existing:
    limits:
      nmhc: {stack_mg_nm3: 150, diffuse_mg_nm3: 5.0, basis: GB 16297 table 1}
    rate_limits:
      nmhc:
        heights_m: [15, 20, 30, 40]
        kg_h_by_class:
          1: [6.3, 10, 35, 61]
          2: [12, 20, 63, 120]
          3: [18, 30, 100, 170]
        basis: GB 16297 table 1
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
  thc_below_methane: {limit: 0.9, basis: house}
  single_point_match: {basis: "HJ/T 38 §9.2.2; the window: house"}
  holding_time: {limit: 12, basis: HJ/T 38 §7.4}
  retention_time: {basis: "HJ/T 38 §9.1; the window: house"}
