//! Taking a stream of people into the register.

use std::vec;

use tokio::sync::mpsc;

use super::assemblies::replacement;
use crate::api::proto::{EnrollMode, EnrollRequest, EnrollResponse, Person, RowChanges};
use crate::api::settings::change_to_wire;
use crate::api::streams::Upload;
use crate::assembly::register::{Fields, Mode};
use crate::assembly::schedule::utc_day;
use crate::assembly::settings::Settings;
use crate::daemon::calls::AssemblyCall;
use crate::error::Result;
use crate::error::daemon::EnrollRefusal;
use crate::files::values::Review;
use crate::numbering::Time;
use crate::store::EnrollOptions;
use crate::wording;

pub fn enroll(call: &AssemblyCall, request: Upload<EnrollRequest>) -> Result<EnrollResponse> {
    let Upload { first, rest } = request;
    let options = EnrollOptions {
        mode: mode_from_wire(first.mode)?,
        dry_run: first.dry_run,
        allow_large_removal: first.allow_large_removal,
        columns: first.columns,
        expected_rows: first.expected_rows,
    };
    let mut people = ArrivingPeople::new(first.people, rest, first.expected_rows);

    let actor = call.caller.name();
    let now = || call.hosted.now();
    let (summary, settings_change) = call.change(|turn| {
        turn.must_date_periods_rightly()?;
        let people = &mut people;
        if first.settings.is_none() {
            people.review_by(&turn.timeline().settings, now());
            return Ok((turn.writer.enroll(actor, now, &options, people)?, None));
        }

        let new = replacement(first.settings, &turn.timeline().settings)?;
        people.review_by(&new.settings, now());
        let summary = turn
            .writer
            .configure_and_enroll(actor, now, new, &options, people)?;
        if !options.dry_run && turn.timeline().owes_secret() {
            turn.catch_up()?;
        }

        let change = change_to_wire(&summary);
        Ok((summary.enrollment, Some(change)))
    })?;

    let mut warnings: Vec<String> = summary.warnings.iter().map(ToString::to_string).collect();
    warnings.extend(people.into_warnings());
    let rows_left = summary.turnover.left;
    if rows_left > 0 && options.expected_rows.is_none() && !options.dry_run {
        // A caller who has cancelled reads no answer, so the operator is told too.
        let warning = wording::uncounted_removal(rows_left);
        tracing::warn!(assembly = call.hosted.name(), token = actor, "{warning}");
        warnings.push(warning);
    }

    let changes = |count, ids| Some(RowChanges { count, ids });
    Ok(EnrollResponse {
        joined: changes(summary.turnover.joined, summary.joined),
        changed: changes(summary.turnover.changed, summary.changed),
        left: changes(summary.turnover.left, summary.left),
        unchanged: summary.unchanged,
        people: summary.turnover.people,
        large_removal: summary.large_removal,
        warnings,
        settings_change,
    })
}

fn mode_from_wire(number: i32) -> Result<Mode> {
    match EnrollMode::try_from(number) {
        Ok(EnrollMode::Unspecified | EnrollMode::Add) => Ok(Mode::Add),
        Ok(EnrollMode::Update) => Ok(Mode::Update),
        Ok(EnrollMode::Replace) => Ok(Mode::Replace),
        Err(_) => Err(EnrollRefusal::UnknownMode.into()),
    }
}

/// The people of all messages, as they arrive. Unless the stream is whole, it ends in an error.
struct ArrivingPeople {
    batch: vec::IntoIter<Person>,
    rest: mpsc::Receiver<Option<EnrollRequest>>,
    rows: u64,
    expected_rows: Option<u64>,
    review: Option<Review>,
}

impl ArrivingPeople {
    fn new(
        first: Vec<Person>,
        rest: mpsc::Receiver<Option<EnrollRequest>>,
        expected_rows: Option<u64>,
    ) -> Self {
        Self {
            batch: first.into_iter(),
            rest,
            rows: 0,
            expected_rows,
            review: None,
        }
    }

    /// Has their cells mended as a file's are.
    fn review_by(&mut self, settings: &Settings, now: Time) {
        self.review = Some(Review::new(settings, Some(utc_day(now))));
    }

    fn into_warnings(self) -> impl Iterator<Item = String> {
        let warnings = self.review.into_iter().flat_map(Review::into_warnings);
        warnings.map(|warning| warning.to_string())
    }
}

impl Iterator for ArrivingPeople {
    type Item = Result<(String, Fields)>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(Person { id, mut fields }) = self.batch.next() {
                self.rows += 1;
                if let Some(review) = &mut self.review {
                    review.mend_fields(&mut fields);
                }
                return Some(Ok((id, fields)));
            }

            let rows = self.rows;
            let has_all_rows = self.expected_rows.is_none_or(|expected| expected == rows);
            match self.rest.blocking_recv() {
                Some(Some(message)) => self.batch = message.people.into_iter(),
                // The caller may have given up while the upload waited for its turn.
                Some(None) if has_all_rows && !self.rest.is_closed() => return None,
                Some(None) | None => return Some(Err(EnrollRefusal::CutShort { rows }.into())),
            }
        }
    }
}
