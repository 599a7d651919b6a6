-- One row per stack or fence, survey and analyte. For a fence, `point` is its highest.
select
    region,
    site,
    'stack' as kind,
    point,
    survey,
    method,
    analyte,
    verdict,
    concentration_mg_nm3,
    compared_mg_nm3,
    limit_mg_nm3,
    rate_kg_h,
    limit_kg_h,
    reasons,
    sampled_on,
    batches
from stack_emissions
union all
select
    region,
    site,
    'diffuse' as kind,
    highest_point as point,
    survey,
    method,
    analyte,
    verdict,
    concentration_mg_nm3,
    concentration_mg_nm3 as compared_mg_nm3,
    limit_mg_nm3,
    null as rate_kg_h,
    null as limit_kg_h,
    reasons,
    sampled_on,
    batches
from diffuse_sites
