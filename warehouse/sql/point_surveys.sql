-- One row per point, survey and analyte: its means, and what keeps it from being complete.
with samples as (
    select
        *,
        status <> 'rejected' as averaged,
        case
            when status = 'rejected' and (automatic_status <> 'rejected' or decision = 'reject')
                then 'rejected by a reviewer'
            when status = 'rejected' then 'rejected (' || replace(reasons, ',', ', ') || ')'
            when status = 'flagged' and contains(reasons, 'above_range') then 'above the range (above_range)'
            when status = 'flagged' and contains(reasons, 'sensitivity')
                then 'detection limit too high for the limit (sensitivity)'
        end as cause
    from survey_samples
),

-- Sums go over a sorted list, so that the last digit does not depend on the order of the rows.
gathered as (
    select
        region,
        site,
        point,
        kind,
        survey,
        analyte,
        list_sort(
            list({ 'c': concentration_mg_nm3, 'minutes': duration_min, 'flow': flow_nm3_h, 'o2': oxygen_factor })
            filter (where averaged)
        ) as taken,
        count(*) filter (where averaged) as n_samples,
        kind = 'stack' and struct_extract(max(latest_batch), 'averaging') = 'time-weighted'
        and bool_and(coalesce(duration_min > 0, false)) filter (where averaged) as by_time,
        bool_and(flow_nm3_h is not null) filter (where averaged) as has_flow,
        bool_and(oxygen_factor is not null) filter (where averaged) as has_oxygen,
        concat_ws(', ', min(method), nullif(max(method), min(method))) as method,
        min(started_at)::date as sampled_on,
        (epoch(max(started_utc)) - epoch(min(started_utc))) / 3600 as span_h,
        min(n_members) < list_unique(string_split(string_agg(all_members, chr(9)), chr(9))) as lacks_members,
        min(max_span_h) as max_span_h,
        coalesce(max(min_samples) filter (where averaged), max(min_samples)) as min_samples,
        min(limit_mg_nm3) as limit_mg_nm3,
        min(limit_kg_h) as limit_kg_h,
        max(oxygen_reference_pct) as oxygen_reference_pct,
        min(mass_flow_threshold_kg_h) as mass_flow_threshold_kg_h,
        max(uncertainty_pct) filter (where averaged) as uncertainty_pct,
        list_sort(list({ 'cause': cause, 'id': sample_id }) filter (where cause is not null)) as at_fault,
        string_agg(reasons, ',') filter (where status = 'flagged') as flags,
        string_agg(reasons, ',') filter (where status = 'valid' and automatic_status <> 'valid') as accepted,
        list_sort(list_distinct(flatten(list(batches)))) as batches
    from samples
    group by region, site, point, kind, survey, analyte
),

means as (
    select
        *,
        [
            'sample ' || array_to_string([s.id for s in at_fault if s.cause = shared], ', ') || ': ' || shared
            for shared in list_sort(list_distinct([s.cause for s in at_fault]))
        ] as sample_causes,
        [{ 'share': case when by_time then s.minutes else 1 end, 'taken': s } for s in taken] as weighted,
        list_sum([w.share for w in weighted]) as weight,
        list_sum([w.share * w.taken.c for w in weighted]) / weight as concentration_mg_nm3,
        list_sum([w.share * w.taken.c * w.taken.o2 for w in weighted]) / weight as at_reference_oxygen,
        list_sum([w.share * w.taken.flow for w in weighted]) / weight as mean_flow
    from gathered
)

select
    region,
    site,
    point,
    kind,
    survey,
    method,
    analyte,
    n_samples,
    concentration_mg_nm3,
    case when has_oxygen then at_reference_oxygen end as compared_mg_nm3,
    case when has_flow then mean_flow end as flow_nm3_h,
    uncertainty_pct,
    limit_mg_nm3,
    limit_kg_h,
    oxygen_reference_pct,
    mass_flow_threshold_kg_h,
    sampled_on,
    batches,
    nullif(concat_ws(
        '; ',
        array_to_string(sample_causes, '; '),
        case when n_samples < min_samples then 'too few samples: ' || n_samples || ' of ' || min_samples end,
        case
            when round(span_h, 9) > max_span_h
                then printf('the samples began %g h apart, more than %g h', round(span_h, 2), max_span_h)
        end,
        case when lacks_members then 'a sample''s sum lacks an analyte that another batch measured' end,
        case when not has_oxygen then 'a sample lacks oxygen_pct for the oxygen reference' end
    ), '') as causes,
    nullif(concat_ws(
        '; ',
        'flagged: ' || array_to_string(list_sort(list_distinct(string_split(flags, ','))), ', '),
        'accepted by a reviewer: ' || array_to_string(list_sort(list_distinct(string_split(accepted, ','))), ', ')
    ), '') as flags
from means
