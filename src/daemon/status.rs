//! An assembly's public state on the wire.

use super::hosted::Hosted;
use super::retention;
use super::volunteers::recruitment_to_wire;
use crate::api::proto::{self, TermState, TermStatus};
use crate::api::settings::{self, entropy_to_wire};
use crate::assembly::timeline::{Awaited, Logged, Stage, Timeline};
use crate::convert::Convert;
use crate::error::{Code, Error};
use crate::ledger::Source;
use crate::numbering::{TermId, Time};
use crate::steps::Decision;
use crate::store::locked;
use crate::wording;

/// A clock that is behind the log by no more than this gets no notice.
const CLOCK_SLACK_SECONDS: i64 = 60;

/// How many coming terms are listed if there is no last one.
const ENDLESS_TERMS_SHOWN: u32 = 3;

impl Hosted {
    pub fn status(&self) -> proto::Status {
        let timeline = self.stored.timeline();
        let now = self.now();

        // The status may be public, and storage errors name paths.
        let obstacle = self
            .failed_step(&timeline)
            .filter(|error| error.code != Code::Storage);
        let mut next_step = wording::next_step(timeline.name(), &timeline.next_step(now));
        if let Some(obstacle) = &obstacle {
            next_step = wording::status::hindered_step(&next_step, obstacle);
        }

        let awaited = timeline
            .awaited
            .as_ref()
            .filter(|awaited| awaited.source != Source::Local)
            .map(|awaited| awaited_to_wire(&timeline, awaited, obstacle.as_ref()));

        let mut terms = released_terms(&timeline, now);
        terms.extend(coming_terms(&timeline, now));

        let damaged = self.stored.damage().is_some();
        let halted = if damaged {
            wording::status::DAMAGED
        } else if self.is_halted() {
            wording::status::HALTED
        } else {
            ""
        };

        let held = self
            .hold()
            .map(|hold| wording::hold(timeline.name(), &hold));

        proto::Status {
            name: timeline.name().to_owned(),
            settings: Some(settings::to_wire(&timeline.settings)),
            stage: stage_to_wire(timeline.stage()).into(),
            cycle: timeline.cycles.len().to_u32(),
            terms_released: terms_released(&timeline),
            people: timeline.people,
            awaited,
            terms,
            notices: notices(&timeline, now),
            next_step,
            log_size: timeline.tree.size(),
            verifier_key: timeline.key.clone(),
            published: timeline.published,
            progress: locked(&self.progress).clone(),
            halted: halted.to_owned(),
            held: held.unwrap_or_default(),
            time: now.0,
            late_start: late_start(&timeline, now),
            schedule_warnings: schedule_warnings(&timeline),
            once_in: timeline.rest_in_force().map_or(0, |rest| rest.terms),
            once_in_warning: once_in_warning(&timeline),
            damaged,
            last_scrub_time: locked(&self.last_scrub).0,
            retention: Some(retention::status(&timeline)),
        }
    }
}

fn notices(timeline: &Timeline, now: Time) -> Vec<String> {
    let mut notices: Vec<String> = timeline.notices().iter().map(ToString::to_string).collect();
    if now.plus_seconds(CLOCK_SLACK_SECONDS) < timeline.time() {
        let last_entry_date = timeline.local(timeline.time());
        notices.push(wording::status::clock_behind_log(&last_entry_date));
    }
    notices
}

fn once_in_warning(timeline: &Timeline) -> String {
    match timeline.rest_in_force() {
        Some(rest) if rest.people_needed > rest.eligible => {
            wording::status::rest_too_long(rest.terms, rest.people_needed, rest.eligible)
        }
        _ => String::new(),
    }
}

fn late_start(timeline: &Timeline, now: Time) -> String {
    match timeline.late_start(now) {
        Some(late) => wording::schedule::late_start(timeline.name(), &late),
        None => String::new(),
    }
}

fn schedule_warnings(timeline: &Timeline) -> Vec<String> {
    let schedule = timeline.settings.schedule.iter();
    let problems = schedule.flat_map(|schedule| schedule.misreadings());
    let mut warnings =
        Vec::from_iter(problems.map(|problem| wording::schedule::misreading(&problem)));

    if timeline.starts_before_pool_closes() {
        warnings.push(wording::schedule::STARTS_BEFORE_POOL_CLOSES.into());
    }
    warnings
}

fn stage_to_wire(stage: Stage) -> proto::Stage {
    match stage {
        Stage::Draft => proto::Stage::Draft,
        Stage::Committed => proto::Stage::Committed,
        Stage::Running => proto::Stage::Running,
        Stage::Announced => proto::Stage::Announced,
        Stage::Complete => proto::Stage::Complete,
        Stage::Abandoned => proto::Stage::Abandoned,
    }
}

/// `obstacle` is why the driver's last try to fetch the value failed.
pub fn awaited_to_wire(
    timeline: &Timeline,
    awaited: &Awaited,
    obstacle: Option<&Error>,
) -> proto::Awaited {
    let mut wire = proto::Awaited {
        entropy: entropy_to_wire(timeline.settings.entropy).into(),
        term: match awaited.decides {
            Decision::Plan => 0,
            Decision::Letters(term) | Decision::Term(term) => term.0,
        },
        mailing: match awaited.decides {
            Decision::Letters(_) => {
                timeline.current_recruitment().map_or(0, |one| one.mailings) + 1
            }
            Decision::Plan | Decision::Term(_) => 0,
        },
        due_time: awaited.source.due().map(|due| due.0),
        description: timeline.awaited_value(awaited).to_string(),
        last_failure: obstacle.map(Error::cause).unwrap_or_default(),
        ..Default::default()
    };

    match &awaited.source {
        Source::Local => {}
        Source::Drand { round } => wire.drand_round = *round,
        Source::Ceremony { description, .. } => wire.ceremony = description.clone(),
    }
    wire
}

/// In the latest cycle.
fn terms_released(timeline: &Timeline) -> u32 {
    timeline.cycles.last().map_or(0, |cycle| cycle.released)
}

/// Those of every cycle.
fn released_terms(timeline: &Timeline, now: Time) -> Vec<TermStatus> {
    let mut terms = Vec::new();
    for (position, term) in timeline.terms.iter().enumerate() {
        let tenure = timeline.tenure(position);
        let awaits_letters = term.waves == 0 && tenure.ends.is_none_or(|ends| now < ends);
        terms.push(TermStatus {
            cycle: term.id.cycle.0,
            term: term.id.term.0,
            seats: term.seats,
            state: TermState::Released.into(),
            due_time: term.times.map(|times| times.due.0),
            start_time: Some(tenure.starts.0),
            end_time: tenure.ends.map(|ends| ends.0),
            release_time: Some(term.time.0),
            waves: term.waves,
            wave_open: term.open_wave.is_some(),
            letters: term.letters,
            vacant_seats: term.vacant,
            substitutions: term.substitutions,
            recruitment: recruitment_of(timeline, term.id),
            replies_due_time: timeline.replies_due(term).map(|time| time.0),
            uninvited_seats: if awaits_letters { term.seats } else { 0 },
        });
    }
    terms
}

fn recruitment_of(timeline: &Timeline, term: TermId) -> Option<proto::Recruitment> {
    let found = timeline.recruitments.iter().rfind(|one| one.id == term)?;
    Some(recruitment_to_wire(timeline, found))
}

/// The rest of this cycle. Before the first commitment, the terms that the settings would give.
fn coming_terms(timeline: &Timeline, now: Time) -> Vec<TermStatus> {
    let stage = timeline.stage();
    if matches!(stage, Stage::Complete | Stage::Abandoned) {
        return Vec::new();
    }

    let released = terms_released(timeline);
    let settings = &timeline.settings;
    let shown = settings
        .last_term()
        .unwrap_or(released + ENDLESS_TERMS_SHOWN);
    let panel_sizes = (released..shown).filter_map(|index| settings.panel_size(index.to_usize()));

    let recruitment = timeline.current_recruitment();
    let awaits_letters = matches!(timeline.awaited_decision(), Some(Decision::Letters(_)));

    let mut terms = Vec::new();
    for (ahead, seats) in (0..).zip(panel_sizes) {
        let times = timeline.upcoming(ahead);
        let state = if stage == Stage::Announced && ahead == 0 {
            TermState::Announced
        } else if ahead == 0 && (recruitment.is_some() || awaits_letters) {
            TermState::Recruiting
        } else if times.is_some_and(|times| times.due <= now) {
            TermState::Overdue
        } else {
            TermState::Upcoming
        };

        terms.push(TermStatus {
            cycle: timeline.latest_cycle_number().map_or(1, |cycle| cycle.0),
            term: released + ahead + 1,
            seats,
            state: state.into(),
            due_time: times.map(|times| times.due.0),
            start_time: times.map(|times| times.starts.0),
            end_time: times.map(|times| times.ends.0),
            recruitment: recruitment
                .filter(|_| ahead == 0)
                .map(|current| recruitment_to_wire(timeline, current)),
            ..TermStatus::default()
        });
    }
    terms
}

pub fn log_entry_to_wire(timeline: &Timeline, logged: &Logged) -> proto::LogEntry {
    let entry = &logged.entry;
    let (cycle, term) = entry.event.cycle_and_term();
    proto::LogEntry {
        index: entry.index,
        time: entry.time.0,
        actor: entry.actor.clone(),
        kind: entry.event.kind().into(),
        cycle: cycle.map_or(0, |cycle| cycle.0),
        term: term.map_or(0, |term| term.0),
        summary: wording::entry_summary(timeline, logged),
        json: logged.line.clone(),
    }
}
