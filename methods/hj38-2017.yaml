# From a transcription of the standard. What that does not give is marked unverified.
id: hj38-2017
extends: base-nmhc
title: Total hydrocarbons, methane and NMHC in stack gas (HJ 38-2017)
version: 1
calibrations: [linear]
normal_conditions: {basis: "HJ 38-2017, transcribed"}
volume_correction: {value: none, basis: "HJ 38-2017, transcribed"}
default_diluent: nitrogen
analytes:
  thc:
    standard_from: [methane]
    molar_mass_g_mol: {value: 16, basis: "HJ 38-2017, transcribed: as methane"}
    lod_mg_m3: {value: 0.06, basis: "HJ 38-2017, transcribed"}
    range_mg_m3: {low: 0.24, basis: "HJ 38-2017, transcribed"}
  methane:
    molar_mass_g_mol: {value: 16, basis: "HJ 38-2017, transcribed"}
    lod_mg_m3: {value: 0.06, basis: "HJ 38-2017, transcribed"}
    range_mg_m3: {low: 0.24, basis: "HJ 38-2017, transcribed"}
derived:
  nmhc:
    factor: {value: 0.75, basis: "HJ 38-2017, transcribed: 12 / 16, as carbon"}
    lod_mg_m3: {value: 0.07, basis: "HJ 38-2017, transcribed"}
    range_mg_m3: {low: 0.28, basis: "HJ 38-2017, transcribed"}
rules:
  check_drift: {limit: 10, basis: "unverified: HJ 38-2017"}
  duplicate_agreement: {limit: 15, strict: false, basis: "unverified: HJ 38-2017"}
  duplicate_frequency: {limit: 10, basis: "unverified: HJ 38-2017"}
  calibration_levels: {limit: 5, basis: "HJ 38-2017, transcribed"}
  calibration_fit: {limit: 0.995, basis: "unverified: HJ 38-2017"}
  diluent: {basis: "house: as HJ/T 38 §11.4"}
  below_range: {basis: "HJ 38-2017, transcribed; the lowest standard: house"}
  holding_time: {limit: 8, by_container: {syringe: 8, bag: 48}, basis: "HJ 38-2017, transcribed"}
