id: luc-dmf
extends: base-tube
title: Dimethylformamide on Carboxen 1000, by GC-MS (Flemish LUC compendium)
version: 1
timezone: Europe/Brussels
calibrations: [rrf, linear]
analytes:
  dmf:
    names: [dimethylformamide, "N,N-dimethylformamide", "Formamide, N,N-dimethyl-", 二甲基甲酰胺, "N,N-二甲基甲酰胺", 68-12-2]
    desorption_pct: {value: 106, basis: LUC DMF §3.4.2 table 4}
limit_sets:
  general:
    limits:
      dmf:
        stack_mg_nm3: 100
        basis: LUC DMF §1 table 1
        mass_flow_kg_h: {value: 2, basis: "unverified: VLAREM II annex 4.4.2"}
  sectoral:
    limits:
      dmf:
        stack_mg_nm3: 2
        basis: LUC DMF §1 table 1
        mass_flow_kg_h: {value: 0.01, basis: "unverified: VLAREM II art. 5.59.2.2"}
    desorption_pct:
      dmf: {value: 98, basis: LUC DMF §3.4.2 table 4}
    rules:
      safe_volume: {limit: 50}
rules:
  safe_volume: {limit: 20, basis: LUC §3.3 table 3}
  dew_point: {limit: 18, margin_c: 2, strict: true, basis: LUC DMF §3.1}
