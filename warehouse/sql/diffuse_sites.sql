-- One row per site, survey and analyte: its highest fence point, with nothing subtracted (GB 16297 C2.3).
with sites as (
    select
        region,
        site,
        survey,
        analyte,
        min(method) as method,
        min({ 'negated': -concentration_mg_nm3, 'point': point })
        filter (where kind = 'diffuse' and concentration_mg_nm3 is not null) as highest,
        list_avg(list_sort(list(concentration_mg_nm3) filter (where kind = 'reference'))) as reference_mg_nm3,
        min(limit_mg_nm3) as limit_mg_nm3,
        max(uncertainty_pct) filter (where kind = 'diffuse') as uncertainty_pct,
        bool_or(kind = 'diffuse') as has_diffuse_point,
        list_sort(list(point || ': ' || causes) filter (where kind = 'diffuse' and causes is not null)) as causes,
        list_sort(list(point || ': ' || flags) filter (where kind = 'diffuse' and flags is not null)) as flags,
        min(sampled_on) as sampled_on,
        list_sort(list_distinct(flatten(list(batches)))) as batches
    from point_surveys
    where kind in ('diffuse', 'reference')
    group by region, site, survey, analyte
),

judged as (
    select
        *,
        struct_extract(highest, 'point') as highest_point,
        -struct_extract(highest, 'negated') as concentration_mg_nm3,
        case
            when has_diffuse_point then array_to_string(causes, '; ')
            else 'the site has no diffuse point'
        end as all_causes
    from sites
)

select
    region,
    site,
    survey,
    method,
    analyte,
    highest_point,
    concentration_mg_nm3,
    reference_mg_nm3,
    limit_mg_nm3,
    case
        when limit_mg_nm3 is null then 'no_limit'
        when round(concentration_mg_nm3, 9) > round(limit_mg_nm3, 9) then 'exceeds'
        when all_causes is not null then 'incomplete'
        else 'complies'
    end as verdict,
    concat_ws('; ', all_causes, array_to_string(flags, '; ')) as reasons,
    uncertainty_pct,
    sampled_on,
    batches
from judged
