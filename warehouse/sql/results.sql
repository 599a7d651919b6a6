-- One row per batch, sample and analyte, with the reviewers' decisions applied.
with decided as (
    select
        region,
        batch,
        sample_id,
        analyte,
        decision,
        reviewer,
        reason
    from reviews
    where state = 'in_force' and decision <> 'sign_off'
),

-- A derived analyte follows the decisions on its members.
decided_members as (
    select
        member.region,
        member.batch,
        member.sample_id,
        links.analyte,
        bool_or(decided.decision = 'reject') as rejected_by_reviewer,
        bool_or(decided.decision is null and member.automatic_status = 'rejected') as rejected,
        bool_or(decided.decision is null and member.automatic_status = 'flagged') as flagged
    from automatic_results as member
    inner join derived_members as links
        on member.region = links.region and member.batch = links.batch and member.analyte = links.member
    left join decided
        on
            member.region = decided.region
            and member.batch = decided.batch
            and member.sample_id = decided.sample_id
            and member.analyte = decided.analyte
    where
        exists (
            select 1 from decided as any_decision
            where
                any_decision.region = member.region
                and any_decision.batch = member.batch
                and any_decision.sample_id = member.sample_id
        )
    group by member.region, member.batch, member.sample_id, links.analyte
),

reviewed as (
    select
        automatic.*,
        decided.decision,
        decided.reviewer,
        decided.reason,
        case
            when members.rejected_by_reviewer or decided.decision = 'reject' then 'rejected'
            when decided.decision = 'accept' then 'valid'
            when members.analyte is null then automatic.automatic_status
            when members.rejected or automatic.own_status = 'rejected' then 'rejected'
            when members.flagged or automatic.own_status = 'flagged' then 'flagged'
            else 'valid'
        end as status
    from automatic_results as automatic
    left join decided
        on
            automatic.region = decided.region
            and automatic.batch = decided.batch
            and automatic.sample_id = decided.sample_id
            and automatic.analyte = decided.analyte
    left join decided_members as members
        on
            automatic.region = members.region
            and automatic.batch = members.batch
            and automatic.sample_id = members.sample_id
            and automatic.analyte = members.analyte
)

select
    region,
    batch,
    method,
    site,
    point,
    kind,
    survey,
    sample_id,
    analyte,
    case when status <> 'rejected' then counted_mg_nm3 end as concentration_mg_nm3,
    measured_mg_nm3,
    below_lod,
    case when status <> 'rejected' then reported end as reported,
    uncertainty_pct,
    status,
    reasons,
    automatic_status,
    decision,
    reviewer,
    reason,
    lod_mg_nm3,
    counted_mg_nm3,
    mass_ug,
    members,
    started_at,
    started_utc,
    duration_min,
    last_injected_utc,
    flow_nm3_h,
    limit_mg_nm3,
    limit_kg_h,
    limit_basis,
    oxygen_reference_pct,
    oxygen_factor,
    mass_flow_threshold_kg_h,
    min_samples,
    max_span_h
from reviewed
