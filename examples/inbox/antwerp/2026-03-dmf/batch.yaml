# Simulated data.
method: luc-dmf
region: antwerp
internal_standard: tolueen-d8
date_order: dmy
desorption_efficiency_pct:
  dmf: 101.8
lod_ug:
  dmf: 5
uncertainty:
  dmf: {bias_pct: -3.2, cv_rw_pct: 4.1}
