//! The public state on the wire.

use crate::api::proto::{self, TermState, TermStatus};
use crate::api::settings::{self, entropy_to_wire};
use crate::assembly::timeline::{Awaited, Logged, Stage, Timeline, summary};
use crate::daemon::hosted::Hosted;
use crate::error::{Code, Error};
use crate::ledger::Source;
use crate::store::locked;

impl Hosted {
    pub fn status(&self) -> proto::Status {
        let (timeline, time) = (self.stored.timeline(), self.now());
        let setback = locked(&self.setback)
            .clone()
            .filter(|(size, _)| *size == timeline.tree.size())
            .map(|(_, error)| error);
        // Status may be public, and storage errors name paths.
        let setback = setback.filter(|error| error.code != Code::Storage);
        let behind = (time + 60 < timeline.time()).then(|| {
            format!(
                "The daemon's clock is behind the log, whose last entry is dated {}. New entries take that date.",
                timeline.show_time(timeline.time())
            )
        });
        let obstacle = setback.as_ref().map_or(String::new(), |error| {
            format!(", but {}; {}", error.cause(), error.cure())
        });
        proto::Status {
            name: timeline.name().to_owned(),
            settings: Some(settings::to_wire(&timeline.settings)),
            stage: stage(timeline.stage()).into(),
            cycle: timeline.cycle_number(),
            terms_released: timeline.cycles.last().map_or(0, |cycle| cycle.released),
            people: timeline.people,
            awaited: timeline
                .awaited
                .as_ref()
                .filter(|it| it.source != Source::Local)
                .map(|it| awaited(&timeline, it, setback.as_ref())),
            terms: released_terms(&timeline)
                .chain(coming_terms(&timeline, time))
                .collect(),
            notices: timeline.notices().into_iter().chain(behind).collect(),
            next_step: timeline.next_step(time) + &obstacle,
            log_size: timeline.tree.size(),
            verifier_key: timeline.key.clone(),
            published: timeline.published,
            progress: locked(&self.progress).clone(),
            halted: self.stored.halted().map_or(String::new(), |_| {
                "a write failed; the daemon's log has the cause".into()
            }),
            time,
        }
    }
}

fn stage(stage: Stage) -> proto::Stage {
    match stage {
        Stage::Draft => proto::Stage::Draft,
        Stage::Committed => proto::Stage::Committed,
        Stage::Running => proto::Stage::Running,
        Stage::Announced => proto::Stage::Announced,
        Stage::Complete => proto::Stage::Complete,
        Stage::Abandoned => proto::Stage::Abandoned,
    }
}

pub fn awaited(timeline: &Timeline, awaited: &Awaited, setback: Option<&Error>) -> proto::Awaited {
    proto::Awaited {
        entropy: entropy_to_wire(timeline.settings.entropy).into(),
        term: awaited.term.unwrap_or(0),
        drand_round: if let Source::Drand { round } = awaited.source {
            round
        } else {
            0
        },
        ceremony: if let Source::Ceremony { description, .. } = &awaited.source {
            description.clone()
        } else {
            String::new()
        },
        due_time: awaited.source.due(),
        description: timeline.describe(awaited),
        last_failure: setback.map_or(String::new(), |error| error.cause().clone()),
    }
}

fn released_terms(timeline: &Timeline) -> impl Iterator<Item = TermStatus> {
    timeline.terms.iter().enumerate().map(|(position, term)| {
        let (starts, ends) = timeline.tenure(position);
        TermStatus {
            cycle: term.cycle,
            term: term.term,
            seats: term.seats,
            state: TermState::Released.into(),
            due_time: term.times.map(|times| times.due),
            start_time: Some(starts),
            end_time: ends,
            release_time: Some(term.time),
            waves: term.waves,
            wave_open: term.wave_open,
            letters: term.letters,
            vacant_seats: term.vacant,
            substitutions: term.substitutions,
        }
    })
}

/// Before the first commitment, the terms that the settings would give.
fn coming_terms(timeline: &Timeline, time: i64) -> impl Iterator<Item = TermStatus> {
    let (stage, released) = (
        timeline.stage(),
        timeline.cycles.last().map_or(0, |cycle| cycle.released),
    );
    let sizes = if matches!(stage, Stage::Complete | Stage::Abandoned) {
        &[]
    } else {
        &timeline.settings.panel_sizes[released as usize..]
    };
    (0..).zip(sizes).map(move |(ahead, &seats)| {
        let times = timeline.upcoming(ahead).map(|(times, _)| times);
        let state = match stage {
            Stage::Announced if ahead == 0 => TermState::Announced,
            _ if times.is_some_and(|times| times.due <= time) => TermState::Overdue,
            _ => TermState::Upcoming,
        };
        TermStatus {
            cycle: timeline.cycle_number().max(1),
            term: released + ahead + 1,
            seats,
            state: state.into(),
            due_time: times.map(|times| times.due),
            start_time: times.map(|times| times.starts),
            end_time: times.map(|times| times.ends),
            ..TermStatus::default()
        }
    })
}

pub fn log_entry(logged: &Logged) -> proto::LogEntry {
    let (entry, (cycle, term)) = (&logged.entry, logged.entry.event.place());
    proto::LogEntry {
        index: entry.index,
        time: entry.time,
        actor: entry.actor.clone(),
        kind: entry.event.kind().into(),
        cycle,
        term,
        summary: summary(&entry.event),
        json: logged.line.clone(),
    }
}
