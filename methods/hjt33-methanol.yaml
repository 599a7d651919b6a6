id: hjt33-methanol
extends: base-gas
title: Methanol in stack and fence gas, by GC-FID (HJ/T 33-1999)
version: 1
timezone: Asia/Shanghai
calibrations: [linear, single-point]
rounding: {max_decimals: 1}
analytes:
  methanol:
    names: [methyl alcohol, methylalcohol, MeOH, CH3OH, 甲醇, 67-56-1]
    molar_mass_g_mol: {value: 32.04, basis: molar mass of CH₃OH}
    lod_mg_m3: {value: 2, basis: HJ/T 33 §1.2}
    range_mg_m3: {low: 5, high: 10000, basis: HJ/T 33 §1.2}
  # Quantified only where the standards hold it, for the interference rule.
  acetaldehyde:
    names: [ethanal, aceetaldehyde, 乙醛, 75-07-0]
    molar_mass_g_mol: {value: 44.05, basis: molar mass of CH₃CHO}
limit_sets:
  new:
    new_source: true
    limits:
      methanol: {stack_mg_nm3: 190, diffuse_mg_nm3: 12, basis: GB 16297 table 2}
    rate_limits:
      methanol:
        heights_m: [15, 20, 30, 40, 50, 60]
        kg_h_by_class:
          2: [5.1, 8.6, 29, 50, 77, 100]
          3: [7.8, 13, 44, 70, 120, 170]
        basis: GB 16297 table 2
  existing:
    limits:
      methanol: {stack_mg_nm3: 220, diffuse_mg_nm3: 15, basis: GB 16297 table 1}
    rate_limits:
      methanol:
        heights_m: [15, 20, 30, 40, 50, 60]
        kg_h_by_class:
          1: [0, 0, 0, 0, 0, 0]
          2: [6.1, 10, 34, 59, 91, 130]
          3: [9.2, 15, 52, 90, 140, 200]
        basis: GB 16297 table 1
rules:
  check_drift: {strict: true, basis: HJ/T 33 §8.2.1}
  check_frequency: {basis: HJ/T 33 §8.2.1}
  duplicate_agreement:
    required: true
    basis: "HJ/T 33 §7.3; the limit and formula: house"
    by_calibration: {single-point: {basis: "HJ/T 33 §8.2.2; the formula: house"}}
  calibration_levels:
    limit: 3
    basis: HJ/T 33 §7.2
    by_calibration: {single-point: {basis: HJ/T 33 §8.2.2}}
  calibration_replicates: {limit: 3, basis: HJ/T 33 §7.2, calibrations: [linear, quadratic, through-origin]}
  above_range: {basis: HJ/T 33 §1.2}
  below_range: {basis: HJ/T 33 §1.2}
  single_point_match: {basis: "HJ/T 33 §8.2.2; the window: house"}
  holding_time: {limit: 168, basis: HJ/T 33 §6.3}
  storage: {limit: 5, basis: HJ/T 33 §6.3}
  retention_time: {basis: "HJ/T 33 §8.1; the window: house"}
  confirmation: {basis: HJ/T 33 annex A}
  interference: {analyte: methanol, interferent: acetaldehyde, limit: 250, basis: HJ/T 33 §10.3}
