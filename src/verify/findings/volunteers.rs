//! What a bundle shows of terms from volunteers.

use std::collections::BTreeSet;

use super::{Checked, Findings, NotChecked, SealedNotice, Trusted};
use crate::assembly::event::Event;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::{RecruitmentEnd, Timeline};
use crate::assembly::volunteers::ClosedPool;
use crate::convert::Convert;
use crate::lottery;
use crate::numbering::TermId;

/// An honest search can leave the lowest count a ticket or two short, and the highest a tenth over.
const LOWEST_SLACK_PER_MILLE: u32 = 3;
const HIGHEST_SLACK_PER_CENT: u32 = 10;

impl Findings {
    /// What the public log shows.
    pub(super) fn add_recruitments(&mut self, timeline: &Timeline) {
        if timeline.recruitments.is_empty() {
            return;
        }

        let ends = timeline.recruitments.iter().map(|one| one.end);
        let released = ends.filter(|end| matches!(end, Some(RecruitmentEnd::Released(_))));
        let terms = released.count().to_u64();
        if terms > 0 {
            self.checked.push(Checked::Tickets { terms });
        }

        self.trust.push(Trusted::CouncilAndVolunteersForAnswers);
        self.trust
            .extend(authorities(timeline).into_iter().map(Trusted::Authority));
    }

    /// What the sealed lines add.
    pub(super) fn add_lotteries(&mut self, assembly: &Assembly) {
        let statuses = &assembly.timeline.recruitments;
        if statuses.is_empty() {
            return;
        }

        let mut pools = 0;
        let mut has_given_way = false;
        for (status, recruitment) in statuses.iter().zip(&assembly.recruitments) {
            if let Some(closed) = status.closing.and(recruitment.closed.as_ref()) {
                pools += 1;
                has_given_way |= !closed.pool.gave_way.is_empty();
                self.sealed_notices.extend(unfairness(status.id, closed));
            }
        }

        for (released, term) in assembly.timeline.terms.iter().zip(&assembly.terms) {
            let (seats, term) = (term.council_seats_missed(), released.id);
            if seats > 0 {
                self.sealed_notices
                    .push(SealedNotice::CouncilQuotasMissed { term, seats });
            }
        }

        let mailings = statuses.iter().map(|status| status.mailings).sum();
        self.checked.push(Checked::Lotteries { mailings, pools });
        if has_given_way {
            self.not_checked.push(NotChecked::LeastGivingWay);
        }
    }
}

/// A list that meets every quota can still favour somebody. Its certificate shows by how much.
fn unfairness(term: TermId, closed: &ClosedPool) -> Vec<SealedNotice> {
    let pool = closed.pool.for_the_lottery().ok();
    let list = &closed.list;
    let Some(checked) =
        pool.and_then(|pool| lottery::check(&pool, &list.tickets, &list.certificate).ok())
    else {
        return Vec::new();
    };

    let mut notices = Vec::new();
    let (lowest_gap, highest_gap) = (checked.lowest_gap(), checked.highest_gap());
    let slack = LOWEST_SLACK_PER_MILLE * checked.tickets.div_ceil(1_000);
    if lowest_gap > slack || highest_gap > slack + checked.highest * HIGHEST_SLACK_PER_CENT / 100 {
        notices.push(SealedNotice::UnevenList {
            term,
            lowest_gap,
            highest_gap,
        });
    }

    let people = checked.excluded_unproved;
    if people > 0 {
        notices.push(SealedNotice::ShutOut { term, people });
    }
    notices
}

/// Every authority that any settings of the log name.
fn authorities(timeline: &Timeline) -> BTreeSet<String> {
    let named = timeline.log.iter().filter_map(|logged| {
        let (Event::Created { settings, .. } | Event::Configured { settings, .. }) =
            &logged.entry.event
        else {
            return None;
        };
        settings.volunteers.as_ref()?.drawn_by.clone()
    });
    named.collect()
}
