-- One row per stack, survey and analyte.
with stacks as (
    select
        *,
        concentration_mg_nm3 * flow_nm3_h * 1e-6 as rate_kg_h
    from point_surveys
    where kind = 'stack'
),

judged as (
    select
        *,
        nullif(concat_ws(
            '; ',
            causes,
            case
                when limit_kg_h is not null and rate_kg_h is null and n_samples > 0
                    then 'a rate limit applies, but a sample lacks its flow'
            end
        ), '') as all_causes
    from stacks
)

select
    region,
    site,
    point,
    survey,
    method,
    analyte,
    n_samples,
    concentration_mg_nm3,
    rate_kg_h,
    limit_mg_nm3,
    limit_kg_h,
    case
        when limit_mg_nm3 is null and limit_kg_h is null then 'no_limit'
        when round(compared_mg_nm3, 9) > round(limit_mg_nm3, 9) or round(rate_kg_h, 9) > round(limit_kg_h, 9)
            then 'exceeds'
        when all_causes is not null then 'incomplete'
        else 'complies'
    end as verdict,
    concat_ws('; ', all_causes, flags) as reasons,
    compared_mg_nm3,
    oxygen_reference_pct,
    uncertainty_pct,
    flow_nm3_h,
    mass_flow_threshold_kg_h,
    round(rate_kg_h, 9) > mass_flow_threshold_kg_h as above_mass_flow,
    sampled_on,
    batches
from judged
