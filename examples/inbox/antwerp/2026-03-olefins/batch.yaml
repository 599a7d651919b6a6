# Simulated data.
method: luc-olefins
region: antwerp
internal_standard: tolueen-d8
date_order: dmy
desorption_efficiency_pct:
  1-hexene: 96.4
  1-heptene: 97.2
  1-octene: 98.1
  1-decene: 98.6
lod_ug:
  1-hexene: 5
  1-heptene: 5
  1-octene: 5
  1-decene: 5
uncertainty:
  1-hexene: {bias_pct: -3.2, cv_rw_pct: 4.1}
  1-heptene: {bias_pct: -3.2, cv_rw_pct: 4.1}
  1-octene: {bias_pct: -3.2, cv_rw_pct: 4.1}
  1-decene: {bias_pct: -3.2, cv_rw_pct: 4.1}
