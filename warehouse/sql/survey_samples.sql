-- One row per sample and analyte: of a sample analysed in several batches, the result that counts,
-- with the strictest settings among those batches.
with analyses as (
    select
        results.*,
        settings.averaging,
        { 'injected': coalesce(settings.last_injected_utc, timestamp '1900-01-01'), 'batch': settings.batch } as recency
    from results
    inner join batch_settings as settings
        on results.region = settings.region and results.batch = settings.batch
    where results.kind <> 'field_blank'
)

select
    region,
    site,
    point,
    kind,
    survey,
    sample_id,
    analyte,
    batch,
    method,
    status,
    automatic_status,
    decision,
    reasons,
    concentration_mg_nm3,
    uncertainty_pct,
    len(string_split(members, chr(9))) as n_members,
    string_agg(members, chr(9)) over same_sample as all_members,
    started_at,
    started_utc,
    duration_min,
    flow_nm3_h,
    oxygen_factor,
    oxygen_reference_pct,
    mass_flow_threshold_kg_h,
    min(limit_mg_nm3) over same_sample as limit_mg_nm3,
    min(limit_kg_h) over same_sample as limit_kg_h,
    max(min_samples) over same_sample as min_samples,
    min(max_span_h) over same_sample as max_span_h,
    max({ 'recency': recency, 'averaging': averaging }) over same_sample as latest_batch,
    list(batch) over same_sample as batches
from analyses
window same_sample as (partition by region, site, point, analyte, sample_id, started_utc)
qualify
    row_number() over (
        partition by region, site, point, analyte, sample_id, started_utc
        order by
            -- Running one member again must not replace the whole sum.
            n_members desc,
            status = 'rejected',
            contains(reasons, 'holding_time'),
            last_injected_utc desc nulls last,
            batch desc
    ) = 1
