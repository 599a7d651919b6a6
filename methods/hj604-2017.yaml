# Taken to have the formulas and holding times of HJ 38-2017; its own text could not be checked.
id: hj604-2017
extends: hj38-2017
title: Total hydrocarbons, methane and NMHC in ambient and fence air (HJ 604-2017)
version: 1
normal_conditions: {basis: "unverified: as HJ 38-2017"}
volume_correction: {basis: "unverified: as HJ 38-2017"}
analytes:
  thc:
    molar_mass_g_mol: {basis: "unverified: as HJ 38-2017"}
    lod_mg_m3: {basis: "unverified: as HJ 38-2017"}
    range_mg_m3: {basis: "unverified: as HJ 38-2017"}
  methane:
    molar_mass_g_mol: {basis: "unverified: as HJ 38-2017"}
    lod_mg_m3: {basis: "unverified: as HJ 38-2017"}
    range_mg_m3: {basis: "unverified: as HJ 38-2017"}
derived:
  nmhc:
    factor: {basis: "unverified: as HJ 38-2017"}
    lod_mg_m3: {basis: "unverified: as HJ 38-2017"}
    range_mg_m3: {basis: "unverified: as HJ 38-2017"}
rules:
  check_drift: {basis: "unverified: HJ 604-2017"}
  duplicate_agreement: {limit: 20, basis: "unverified: HJ 604-2017"}
  duplicate_frequency: {basis: "unverified: HJ 604-2017"}
  calibration_levels: {basis: "unverified: as HJ 38-2017"}
  calibration_fit: {basis: "unverified: HJ 604-2017"}
  below_range: {basis: "unverified: as HJ 38-2017; the lowest standard: house"}
  holding_time: {basis: "unverified: as HJ 38-2017"}
