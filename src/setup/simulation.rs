//! Rehearses cycles on a register file, and names the members by their ids.

use jiff::civil::Date;

use super::inputs::Inputs;
use super::totals::DrawSize;
use crate::assembly::member::Member;
use crate::assembly::register::Fields;
use crate::assembly::rehearsal::{Habits, Needs, Rehearsal, RehearsedCycle, Willing};
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::setup::SetupRefusal;
use crate::files::register::RegisterFile;
use crate::limits;
use crate::numbering::RowIndex;
use crate::population::text::yes_no;
use crate::sortition::{Method, Progress};

/// How people are taken to behave in terms from volunteers. Both are percentages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rates {
    /// Of the letters, those that bring a volunteer. A column of the willing takes its place.
    pub volunteer: f64,
    /// Of those who are asked to confirm their seat, those who do not.
    pub drop_out: f64,
}

impl Rates {
    pub const USUAL: Self = Self {
        volunteer: 5.0,
        drop_out: 0.0,
    };
}

/// A register file that is ready to be drawn from. The same seed gives the same panels.
pub struct Simulation {
    pub settings: Settings,
    pub rehearsal: Rehearsal,
    pub seed: u64,
    pub rates: Rates,
    file: RegisterFile,
    /// For each row of the rehearsal, which has them in order of id, the row of the file.
    file_rows: Vec<usize>,
    /// For each row of the rehearsal, whether its people would accept an invitation.
    willing: Option<Vec<bool>>,
}

impl Simulation {
    /// Without a schedule, ages are those of `today`.
    pub fn new(inputs: Inputs, seed: u64, today: Date) -> Result<Self> {
        let Inputs {
            settings,
            register: file,
            willing_column,
        } = inputs;

        let mut file_rows: Vec<usize> = (0..file.len()).collect();
        file_rows.sort_unstable_by_key(|&row| file.id(row));

        let columns = columns_in_use(&settings, &file);
        let people = file_rows
            .iter()
            .map(|&row| (file.id(row), fields(&file, row, &columns)));
        let rehearsal = Rehearsal::new(settings.clone(), people, today.into())?;

        let willing = willing_column.map(|column| {
            let is_willing = |&row: &usize| yes_no(file.cells(row)[column]) == Some(true);
            file_rows.iter().map(is_willing).collect()
        });

        Ok(Self {
            settings,
            rehearsal,
            seed,
            rates: Rates::USUAL,
            file,
            file_rows,
            willing,
        })
    }

    /// Draws the cycle `draws` times. Refuses if a seat stays vacant in any of them.
    pub fn run(
        &self,
        method: Method,
        draws: u32,
        progress: &dyn Progress,
    ) -> Result<Vec<RehearsedCycle>> {
        let seats = u64::from(draws) * self.settings.seats();
        if seats > limits::REHEARSED_SEATS {
            return Err(SetupRefusal::TooManyDraws { draws, seats }.into());
        }

        let rehearsal = &self.rehearsal;
        let cycles = if method == Method::Volunteers {
            self.with_habits(|habits| rehearsal.run_volunteers(self.seed, draws, habits, progress))?
        } else {
            rehearsal.run(method, self.seed, draws, self.willing.as_deref(), progress)?
        };

        let panels = cycles.iter().flat_map(|cycle| &cycle.panels);
        let vacant = seats - panels.map(Vec::len).sum::<usize>().to_u64();
        if vacant > 0 {
            return Err(SetupRefusal::TooFewWilling { vacant }.into());
        }
        Ok(cycles)
    }

    /// How many letters a term from volunteers needs.
    pub fn needs(&self, progress: &dyn Progress) -> Result<Needs> {
        self.with_habits(|habits| self.rehearsal.needs(self.seed, habits, progress))
    }

    fn with_habits<T>(&self, work: impl FnOnce(&Habits) -> T) -> T {
        let cell = |row: RowIndex, column: &str| {
            let cells = self.file.cells(self.file_rows[row.index()]);
            Some(cells[self.file.column(column)?].to_owned())
        };

        work(&Habits {
            willing: match &self.willing {
                Some(by_row) => Willing::Rows(by_row),
                None => Willing::Percent(self.rates.volunteer),
            },
            drop_out_percent: self.rates.drop_out,
            cell: &cell,
        })
    }

    /// A member's id in the file. The people of a counted row or an address are `ID#1`, `ID#2` and so on.
    pub fn id_of(&self, member: Member) -> String {
        let id = self.file.id(self.file_rows[member.row.index()]);
        if self.settings.numbers_people_in_rows() {
            format!("{id}#{}", member.nth)
        } else {
            id.to_owned()
        }
    }

    pub fn totals(&self) -> DrawSize {
        DrawSize::of(&self.settings, self.rehearsal.population())
    }

    /// Whether seats are filled by waves of invitations, which some people decline.
    pub fn has_waves(&self) -> bool {
        self.willing.is_some()
    }
}

/// The columns that the settings read, each with its position in the file.
fn columns_in_use<'a>(settings: &'a Settings, file: &RegisterFile) -> Vec<(&'a str, usize)> {
    let names = settings.columns().into_iter();
    names
        .filter_map(|name| Some((name, file.column(name)?)))
        .collect()
}

fn fields(file: &RegisterFile, row: usize, columns: &[(&str, usize)]) -> Fields {
    let cells = file.cells(row);
    columns
        .iter()
        .map(|&(name, position)| (name.to_owned(), cells[position].to_owned()))
        .collect()
}
