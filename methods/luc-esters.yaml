id: luc-esters
extends: base-tube
title: Esters and acrylates on activated charcoal, by GC-MS or FID (Flemish LUC compendium)
version: 1
timezone: Europe/Brussels
calibrations: [rrf, linear]
extract_g: {basis: "unverified: as LUC olefins §3.4.1"}
analytes:
  methyl-acrylate:
    names: [methylacrylaat, methyl prop-2-enoate, 2-propenoic acid methyl ester, 丙烯酸甲酯, 96-33-3]
  ethyl-acrylate:
    names: [ethylacrylaat, ethyl prop-2-enoate, 2-propenoic acid ethyl ester, 丙烯酸乙酯, 140-88-5]
  methyl-acetate:
    names: [methylacetaat, methyl ethanoate, acetic acid methyl ester, 乙酸甲酯, 醋酸甲酯, 79-20-9]
  methyl-methacrylate:
    names: [methylmethacrylaat, MMA, methyl 2-methylprop-2-enoate, 甲基丙烯酸甲酯, 80-62-6]
  ethyl-acetate:
    names: [ethylacetaat, ethyl ethanoate, EtOAc, acetic acid ethyl ester, 乙酸乙酯, 醋酸乙酯, 141-78-6]
  n-butyl-acetate:
    names:
      [n-butylacetaat, butylacetaat, butyl acetate, acetic acid butyl ester, 乙酸丁酯, 乙酸正丁酯, 醋酸丁酯, 123-86-4]
  isobutyl-acetate:
    names: [iso-butylacetaat, i-butyl acetate, i-butylacetaat, 2-methylpropyl acetate, 乙酸异丁酯, 110-19-0]
  tert-butyl-acetate:
    names: [t-butylacetaat, tert-butylacetaat, t-butyl acetate, 乙酸叔丁酯, 540-88-5]
derived:
  sum-class-9:
    names: [som klasse 9]
    sum: [methyl-acrylate, ethyl-acrylate]
  sum-class-10:
    names: [som klasse 10]
    sum: [methyl-acetate, methyl-methacrylate]
  sum-class-11:
    names: [som klasse 11]
    sum: [ethyl-acetate, n-butyl-acetate, isobutyl-acetate, tert-butyl-acetate]
limit_sets:
  general:
    limits:
      # A member without a limit of its own has its sum's.
      sum-class-9:
        stack_mg_nm3: 20
        basis: "unverified: VLAREM II annex 4.4.2"
        mass_flow_kg_h: {value: 0.1, basis: "unverified: VLAREM II annex 4.4.2"}
      sum-class-10:
        stack_mg_nm3: 100
        basis: "unverified: VLAREM II annex 4.4.2"
        mass_flow_kg_h: {value: 2, basis: "unverified: VLAREM II annex 4.4.2"}
      sum-class-11:
        stack_mg_nm3: 150
        basis: "unverified: VLAREM II annex 4.4.2"
        mass_flow_kg_h: {value: 3, basis: "unverified: VLAREM II annex 4.4.2"}
# The sampling half of the ester text could not be checked, so those rules follow the olefin text.
rules:
  breakthrough: {basis: "unverified: as LUC olefins §3.3"}
  above_range: {basis: "unverified: as LUC olefins §1"}
  below_range: {basis: "unverified: as LUC olefins §1"}
  sensitivity: {basis: "unverified: as LUC olefins §3.1; the share: house"}
  storage: {basis: "unverified: as LUC olefins §3.2"}
  safe_volume: {limit: 45, basis: "unverified: as LUC olefins §3.3"}
  confirmation: {basis: "unverified: as LUC olefins §2"}
