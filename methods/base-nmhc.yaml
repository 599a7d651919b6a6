# What the NMHC methods share: the analytes' names and the limits of GB 16297.
extends: base-gas
timezone: Asia/Shanghai
rounding: {max_decimals: 2}
analytes:
  thc:
    names: [total hydrocarbons, total hydrocarbon, totaal koolwaterstoffen, 总烃]
    oxygen_blank: true
  methane:
    names: [methaan, CH4, 甲烷, 74-82-8]
derived:
  nmhc:
    names: [non-methane hydrocarbons, niet-methaan koolwaterstoffen, 非甲烷总烃]
    difference: [thc, methane]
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
  thc_below_methane: {limit: 0.9, basis: house}
