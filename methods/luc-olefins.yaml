id: luc-olefins
extends: base-tube
title: Olefinic hydrocarbons on activated charcoal, by GC-MS or FID (Flemish LUC compendium)
version: 1
timezone: Europe/Brussels
calibrations: [rrf, linear]
analytes:
  1-pentene:
    names: [1-penteen, pent-1-ene, pent-1-een, 1-戊烯, 109-67-1]
  1-hexene:
    names: [1-hexeen, hex-1-ene, hex-1-een, 1-己烯, 592-41-6]
    desorption_pct: {value: 97, basis: LUC §3.4.2 table 5}
  1-heptene:
    names: [1-hepteen, hept-1-ene, hept-1-een, 1-庚烯, 592-76-7]
    desorption_pct: {value: 97, basis: LUC §3.4.2 table 5}
  1-octene:
    names: [1-octeen, oct-1-ene, oct-1-een, 1-辛烯, 111-66-0]
    desorption_pct: {value: 98, basis: LUC §3.4.2 table 5}
  1-nonene:
    names: [1-noneen, non-1-ene, non-1-een, 1-壬烯, 124-11-8]
  1-decene:
    names: [1-deceen, dec-1-ene, dec-1-een, 1-癸烯, 872-05-9]
    desorption_pct: {value: 99, basis: LUC §3.4.2 table 5}
derived:
  sum-olefins:
    names: [som olefinen, olefinische koolwaterstoffen, 烯烃总量]
    sum: [1-pentene, 1-hexene, 1-heptene, 1-octene, 1-nonene, 1-decene]
limit_sets:
  general:
    limits:
      # A member without a limit of its own has its sum's.
      sum-olefins:
        stack_mg_nm3: 150
        basis: LUC §1 table 1
        mass_flow_kg_h: {value: 3, basis: "unverified: VLAREM II annex 4.4.2"}
rules:
  safe_volume: {limit: 45, basis: "LUC §3.3 table 4, an outer bound: found at 10 % breakthrough"}
