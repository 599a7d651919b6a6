# Simulated data.
method: luc-esters
region: antwerp
weighting: 1/x2
date_order: dmy
desorption_efficiency_pct:
  methyl-acetate: 91.5
  ethyl-acetate: 94.8
  methyl-methacrylate: 93.1
  n-butyl-acetate: 97.3
lod_ug:
  methyl-acetate: 5
  ethyl-acetate: 5
  methyl-methacrylate: 5
  n-butyl-acetate: 5
uncertainty:
  methyl-acetate: {bias_pct: -3.2, cv_rw_pct: 4.1}
  ethyl-acetate: {bias_pct: -3.2, cv_rw_pct: 4.1}
  methyl-methacrylate: {bias_pct: -3.2, cv_rw_pct: 4.1}
  n-butyl-acetate: {bias_pct: -3.2, cv_rw_pct: 4.1}
