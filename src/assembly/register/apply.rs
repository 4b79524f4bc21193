//! Takes a logged change into the register. Its lines may come from a forged bundle.

use std::sync::Arc;

use super::reading::Reading;
use super::{NO_PLACE, NO_RECORD, Record, Register, Revision};
use crate::assembly::event::Turnover;
use crate::assembly::sealed::{RowBatch, SealedLine};
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::assembly::Malformed;
use crate::limits;
use crate::numbering::RowIndex;
use crate::population::{Feature, FeatureKind, Value};

/// Far above the limit on people, which a change may pass on the way, and far below overflow.
const PEOPLE_ON_THE_WAY: u64 = u64::MAX / 4;

impl Register {
    /// Begins a reading under these settings. The lines must read every row that stays.
    pub fn reread(
        &mut self,
        entry: u64,
        settings: Arc<Settings>,
        lines: Vec<SealedLine>,
    ) -> Result<Turnover> {
        let first_record = self.moment().records;
        self.readings.push(Reading::new(settings, first_record));
        let turnover = self.apply(entry, lines)?;

        let is_left_unread = |record: &Record| self.newest[record.row.index()] < first_record;
        let is_more = turnover.erases() || turnover.renamed > 0;
        if is_more || self.present_at(self.moment()).any(is_left_unread) {
            return Err(Malformed::LinesDoNotFitEntry.into());
        }
        Ok(turnover)
    }

    /// Applies the lines of the entry with this log index, and says what they did.
    pub fn apply(&mut self, entry: u64, lines: Vec<SealedLine>) -> Result<Turnover> {
        self.revisions.push(Revision {
            entry,
            first_record: self.moment().records,
        });
        let mut turnover = Turnover::default();

        let is_one_line = lines.len() == 1;
        for line in lines {
            match line {
                SealedLine::Rows(batch) => {
                    self.add_profiles(&batch)?;
                    self.put_rows(&batch, &mut turnover)?;
                }
                SealedLine::Left(rows) => {
                    for row in rows {
                        self.remove(row, &mut turnover)?;
                    }
                }
                SealedLine::Erased(rows) => {
                    for row in rows {
                        self.remove(row, &mut turnover)?;
                        turnover.erased += u64::from(self.erased.insert(row));
                    }
                }
                SealedLine::ErasedVersions { replaced_before } => {
                    if replaced_before > entry {
                        return Err(Malformed::LinesDoNotFitEntry.into());
                    }
                    turnover.erased_versions += self.erase_replaced_before(replaced_before);
                }
                // It stands alone, so that the entry's counts are all its own.
                SealedLine::Renamed(renaming) if is_one_line => {
                    self.rename(renaming, &mut turnover)?;
                }
                SealedLine::Renamed(_) => return Err(Malformed::LinesDoNotFitEntry.into()),
                SealedLine::Salt(_)
                | SealedLine::Forgotten(_)
                | SealedLine::Secret(_)
                | SealedLine::Favour(_)
                | SealedLine::Mailing(_)
                | SealedLine::Registrations(_)
                | SealedLine::Pool(_)
                | SealedLine::Tickets(_)
                | SealedLine::Picked { .. }
                | SealedLine::Plan(_)
                | SealedLine::Reservoir(_)
                | SealedLine::Ahead(_)
                | SealedLine::Census(_)
                | SealedLine::Panel { .. }
                | SealedLine::Letters(_)
                | SealedLine::Replies(_)
                | SealedLine::Departure { .. }
                | SealedLine::Reinstated(_)
                | SealedLine::RecordsKey(_)
                | SealedLine::Seated(_) => return Err(Malformed::NotARegisterLine.into()),
            }
        }

        turnover.people = self.people;
        Ok(turnover)
    }

    fn add_profiles(&mut self, batch: &RowBatch) -> Result<()> {
        let latest = self.moment().reading;
        let Reading {
            settings, profiles, ..
        } = &mut self.readings[latest];
        let features = &settings.features;

        for values in &batch.new_profiles {
            let fits =
                values.len() == features.len() && features.iter().zip(values).all(is_value_of);
            let next = profiles.len();

            if !fits || Arc::make_mut(profiles).intern(values).to_usize() != next {
                return Err(Malformed::UnfitProfile.into());
            }
        }
        Ok(())
    }

    fn put_rows(&mut self, batch: &RowBatch, turnover: &mut Turnover) -> Result<()> {
        self.pseudonyms.extend(&batch.new_pseudonyms);
        if !has_even_columns(batch) {
            return Err(Malformed::UnevenColumns.into());
        }

        for (place, &row) in batch.row.iter().enumerate() {
            if row.index() == self.row_count() {
                self.newest.push(NO_RECORD);
            }

            let mut record = batch.record(place);
            if record.profile.to_usize() >= self.reading_at(self.moment()).profiles.len() {
                return Err(Malformed::RowOutOfRange.into());
            }

            if batch.unchanged.get(place) == Some(&true) {
                self.check_unchanged(&record)?;
            } else {
                record.place = u32::try_from(turnover.joined + turnover.changed)
                    .map_err(|_| Malformed::RowOutOfRange)?;
                match self.latest(row) {
                    Some(_) => turnover.changed += 1,
                    None => turnover.joined += 1,
                }
            }
            self.push(record)?;
        }

        if self.pseudonyms.len() != self.row_count() {
            return Err(Malformed::UnevenPseudonyms.into());
        }
        Ok(())
    }

    /// The public entry does not count such a row as changed, so no change may hide in it.
    fn check_unchanged(&self, record: &Record) -> Result<()> {
        let reading = self.reading_at(self.moment());
        let values = reading.profiles.values(record.profile);

        let newest = self.newest.get(record.row.index());
        let is_first_in_reading = newest.is_some_and(|&newest| newest < reading.first_record);
        if is_first_in_reading && self.could_be_reread_as(&reading.settings, record, &values) {
            Ok(())
        } else {
            Err(Malformed::OtherTurnover.into())
        }
    }

    fn remove(&mut self, row: RowIndex, turnover: &mut Turnover) -> Result<()> {
        let last = self.last_known(row, self.moment());
        let last = *last.ok_or(Malformed::LeaverNeverJoined)?;

        turnover.left += u64::from(last.present);
        self.push(Record {
            present: false,
            place: NO_PLACE,
            ..last
        })
    }

    /// Makes this the row's newest record.
    pub(super) fn push(&mut self, record: Record) -> Result<()> {
        let number = self.moment().records;
        let is_in_range = self.knows(record.row)
            && record.count <= limits::PEOPLE
            && self.people < PEOPLE_ON_THE_WAY
            && number != NO_RECORD;
        if !is_in_range {
            return Err(Malformed::RowOutOfRange.into());
        }

        if let Some(&before) = self.latest(record.row) {
            self.rows_present -= 1;
            self.people -= before.count;
        }
        if record.present {
            self.rows_present += 1;
            self.people += record.count;
        }

        let previous = std::mem::replace(&mut self.newest[record.row.index()], number);
        self.records.push(Record { previous, ..record });
        Ok(())
    }
}

/// Whether each column has a cell for every row, unless it is one that may be left out and is.
fn has_even_columns(batch: &RowBatch) -> bool {
    let rows = batch.row.len();
    let optional = [
        batch.count.len(),
        batch.household.len(),
        batch.born.len(),
        batch.barred.len(),
        batch.unchanged.len(),
    ];
    batch.profile.len() == rows && optional.iter().all(|&cells| cells == 0 || cells == rows)
}

fn is_value_of((feature, value): (&Feature, &Value)) -> bool {
    match value {
        Value::Missing => true,
        // An age, with or without bands, is on record as a stand-in.
        Value::Category { .. } => {
            feature.is_category() || matches!(feature.kind, FeatureKind::Age { .. })
        }
        Value::Number(number) => {
            let is_numeric = matches!(
                feature.kind,
                FeatureKind::Number { .. } | FeatureKind::Date { .. }
            );
            is_numeric && !feature.is_category() && number.is_finite()
        }
        Value::Place {
            latitude,
            longitude,
        } => {
            let is_place = matches!(feature.kind, FeatureKind::Place { .. });
            is_place && latitude.abs() <= 90.0 && longitude.abs() <= 360.0
        }
    }
}
