-- One row per difference between an old and a new state. Not a view: changes.py makes the four tables.
with result_pairs as (
    select
        region || '/' || batch || ', sample ' || sample_id as subject,
        analyte,
        was.measured_mg_nm3 as old_value,
        now.measured_mg_nm3 as new_value,
        was.status || coalesce(' (' || nullif(was.reasons, '') || ')', '') as old_status,
        now.status || coalesce(' (' || nullif(now.reasons, '') || ')', '') as new_status
    from old_results as was
    full join new_results as now using (region, batch, sample_id, analyte)
),

verdict_pairs as (
    select
        site || ', ' || point || ', ' || survey as subject,
        analyte,
        was.verdict as old_verdict,
        now.verdict as new_verdict,
        concat_ws(', ', printf('%g mg/Nm³', was.limit_mg_nm3), printf('%g kg/h', was.limit_kg_h)) as old_limit,
        concat_ws(', ', printf('%g mg/Nm³', now.limit_mg_nm3), printf('%g kg/h', now.limit_kg_h)) as new_limit
    from old_verdicts as was
    full join new_verdicts as now using (region, site, kind, point, survey, analyte)
    where now.revised or was.touched or (now.touched and was.verdict is not null)
),

changes as (
    select
        'verdict' as change,
        subject,
        analyte,
        old_verdict as before,
        new_verdict as after
    from verdict_pairs
    where old_verdict is distinct from new_verdict
    union all
    select
        'limit' as change,
        subject,
        analyte,
        old_limit as before,
        new_limit as after
    from verdict_pairs
    where old_limit <> new_limit and old_verdict is not null and new_verdict is not null
    union all
    select
        'status' as change,
        subject,
        analyte,
        old_status as before,
        new_status as after
    from result_pairs
    where old_status is distinct from new_status
    union all
    select
        'value' as change,
        subject,
        analyte,
        printf('%.10g', old_value) as before,
        printf('%.10g', new_value) as after
    from result_pairs
    where printf('%.10g', old_value) is distinct from printf('%.10g', new_value)
)

select
    change,
    subject,
    analyte,
    before,
    after
from changes
order by list_position(['verdict', 'limit', 'status', 'value'], change), subject, analyte
