//! Taking a stream of people into the register.

use std::vec;

use tokio::sync::mpsc;

use super::assemblies::replacement;
use crate::api::proto::{self, EnrollMode, EnrollRequest, EnrollResponse, Person, RowChanges};
use crate::api::settings::change_to_wire;
use crate::api::streams::Upload;
use crate::assembly::register::{Fields, Mode, SimilarIds};
use crate::assembly::schedule::utc_day;
use crate::assembly::settings::Settings;
use crate::daemon::calls::AssemblyCall;
use crate::error::Result;
use crate::error::daemon::EnrollRefusal;
use crate::error::extract::ExtractRefusal;
use crate::files::values::Review;
use crate::numbering::Time;
use crate::store::{EnrollOptions, Signs};
use crate::wording::uploads;

pub fn enroll(call: &AssemblyCall, request: Upload<EnrollRequest>) -> Result<EnrollResponse> {
    let Upload { first, rest } = request;
    let options = options_from_wire(&first)?;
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

        let may_weaken = first.weaken_witnesses;
        let new = replacement(first.settings, &turn.timeline().settings, may_weaken)?;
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
        let warning = uploads::uncounted_removal(rows_left);
        tracing::warn!(assembly = call.hosted.name(), token = actor, "{warning}");
        warnings.push(warning);
    }

    let rows_changed = summary.turnover.changed;
    let comparison_warnings = in_words(call.hosted.name(), &summary.signs, rows_changed);
    warnings.extend_from_slice(&comparison_warnings);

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
        large_change: summary.signs.large_change,
        no_longer_eligible: summary.signs.ineligible_members,
        comparison_warnings,
    })
}

fn in_words(assembly: &str, signs: &Signs, rows_changed: u64) -> Vec<String> {
    let mut warnings = Vec::new();

    if signs.large_change {
        warnings.push(uploads::large_change(rows_changed, &signs.changed_columns));
    }
    warnings.extend(uploads::respelt_ids(&signs.respelt_ids));
    if !signs.similar_examples.is_empty() {
        warnings.push(uploads::similar_ids(
            signs.similar_ids,
            &signs.similar_examples,
        ));
    }
    for change in &signs.values {
        warnings.push(uploads::value_change(assembly, change));
    }
    if !signs.ineligible_members.is_empty() {
        warnings.push(uploads::ineligible_members(&signs.ineligible_members));
    }
    warnings
}

fn options_from_wire(first: &EnrollRequest) -> Result<EnrollOptions> {
    Ok(EnrollOptions {
        mode: mode_from_wire(first.mode)?,
        dry_run: first.dry_run,
        allow_large_removal: first.allow_large_removal,
        refuse_large_change: first.refuse_large_change,
        similar_ids: similar_ids_from_wire(first.similar_ids)?,
        columns: first.columns.clone(),
        expected_rows: first.expected_rows,
    })
}

fn similar_ids_from_wire(number: i32) -> Result<SimilarIds> {
    match proto::SimilarIds::try_from(number) {
        Ok(proto::SimilarIds::Unspecified) => Ok(SimilarIds::Check),
        Ok(proto::SimilarIds::SamePeople) => Ok(SimilarIds::SamePeople),
        Ok(proto::SimilarIds::DifferentPeople) => Ok(SimilarIds::DifferentPeople),
        Err(_) => Err(ExtractRefusal::UnknownSimilarIds.into()),
    }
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
        let mut review = Review::new(settings, Some(utc_day(now)));
        // The first message has to stand for whole columns.
        for person in self.batch.as_slice() {
            review.survey_fields(&person.fields);
        }
        self.review = Some(review);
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
