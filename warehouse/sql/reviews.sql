-- One row per decision ever recorded. A decision stands only while its revision does.
select
    decisions.region,
    decisions.batch,
    decisions.revision,
    decisions.decision_id,
    decisions.decision,
    decisions.sample_id,
    decisions.analyte,
    decisions.reviewer,
    decisions.reason,
    decisions.decided_at,
    case
        when not revisions.is_current then 'lapsed'
        when
            decisions.decision_id < max(decisions.decision_id) over (
                partition by decisions.region, decisions.batch, decisions.sample_id, decisions.analyte
            )
            then 'superseded'
        else 'in_force'
    end as state
from decisions
inner join revisions
    on
        decisions.region = revisions.region
        and decisions.batch = revisions.batch
        and decisions.revision = revisions.revision
