//! A record that has been checked, and the steps that it can take.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::drawn::{Departures, Drawn};
use super::lines::{
    Commitment, FORMAT, List, MOST_ALTERNATES, PickBy, PickValue, Step, Terms, VERSION,
    fingerprint, is_record, list_hash,
};
use super::picking::{SIDES, pick};
use crate::convert::Convert;
use crate::error::select::{RecordFault, SelectRefusal, StepRefusal};
use crate::error::{Error, Result};
use crate::ledger::{Hash, drand};
use crate::lottery::{self, Checked, Pool, alternates};
use crate::numbering::Time;
use crate::sortition::{Progress, Stream};

pub struct Record {
    pub commitment: Commitment,
    pub fingerprint: Hash,
    pub list: List,
    pub checked: Checked,
    pub drawn: Option<Drawn>,
    pool: Pool,
    lines: Vec<String>,
}

impl Record {
    /// Starts a record. The list is checked as a verifier will check it.
    pub fn commit(list: List, terms: Terms) -> Result<Self> {
        if let PickBy::Drand { round } = terms.pick_by
            && drand::time_of(round) <= terms.time
        {
            let due = drand::time_of(round);
            return Err(StepRefusal::RoundNotAhead { round, due }.into());
        }

        let second = line_of(&list)?;
        let commitment = Commitment {
            format: FORMAT.into(),
            version: VERSION,
            seats: list.roster.seats,
            volunteers: list.roster.ids.len().to_u32(),
            tickets: list.tickets.len().to_u32(),
            terms,
            list: list_hash(&second),
        };
        let first = line_of(&commitment)?;
        Self::of_list(commitment, list, [first, second])
    }

    /// Checks every line. `published` is the fingerprint of the commitment, if it is known.
    pub fn open(bytes: &[u8], published: Option<&Hash>) -> Result<Self> {
        let text = str::from_utf8(bytes).ok().filter(|_| is_record(bytes));
        let text = text.ok_or_else(|| at(1, RecordFault::NotARecord))?;
        // Mail and editors may add a byte-order mark, carriage returns or a last empty line.
        let mut lines = text.trim_start_matches('\u{FEFF}').trim_end().lines();

        let first = lines.next().unwrap_or_default();
        let commitment = read_commitment(first)?;
        if published.is_some_and(|published| *published != fingerprint(first)) {
            return Err(at(1, RecordFault::OtherCommitment));
        }

        let second = lines
            .next()
            .ok_or_else(|| at(2, RecordFault::OnlyCommitment))?;
        if list_hash(second) != commitment.list {
            return Err(at(2, RecordFault::ListChanged));
        }
        let mut record =
            Self::of_list(commitment, read(2, second)?, [first.into(), second.into()])?;

        for (number, line) in (3..).zip(lines) {
            record
                .repeat(read(number, line)?)
                .map_err(|fault| at(number, fault))?;
            record.lines.push(line.into());
        }
        Ok(record)
    }

    fn of_list(commitment: Commitment, list: List, lines: [String; 2]) -> Result<Self> {
        let roster = &list.roster;
        let figures = (roster.seats, roster.ids.len(), list.tickets.len());
        if figures
            != (
                commitment.seats,
                commitment.volunteers.to_usize(),
                commitment.tickets.to_usize(),
            )
        {
            return Err(at(1, RecordFault::WrongFigures));
        }

        let pool = roster.is_sound().then(|| roster.pool().ok()).flatten();
        let pool = pool.ok_or_else(|| at(2, RecordFault::BadRoster))?;
        let checked = lottery::check(&pool, &list.tickets, &list.certificate)
            .map_err(|fault| at(2, roster.named(fault)))?;

        Ok(Self {
            commitment,
            fingerprint: fingerprint(&lines[0]),
            list,
            checked,
            drawn: None,
            pool,
            lines: lines.into(),
        })
    }

    /// The file to publish.
    pub fn commitment_text(&self) -> String {
        format!("{}\n", self.lines[0])
    }

    pub fn text(&self) -> String {
        self.lines.join("\n") + "\n"
    }

    pub fn pick(&mut self, value: PickValue, time: Time) -> Result<()> {
        let drawn = self.draw(value.clone())?;
        let step = Step::Pick {
            time,
            value,
            ticket: drawn.ticket,
            alternates: drawn.alternates.clone(),
        };

        self.lines.push(line_of(&step)?);
        self.drawn = Some(drawn);
        Ok(())
    }

    /// How many lines there are after the list.
    pub fn steps(&self) -> usize {
        self.lines.len() - 2
    }

    pub fn replace(
        &mut self,
        departures: Departures,
        time: Time,
        progress: &dyn Progress,
    ) -> Result<()> {
        let drawn = self.drawn.as_ref().ok_or(StepRefusal::NotPicked)?;
        let change = drawn.change(&self.list.roster, &self.pool, departures, time, progress)?;

        let step = Step::Replacement(change);
        let line = line_of(&step)?;
        self.repeat(step)
            .map_err(|fault| at(self.lines.len() + 1, fault))?;
        self.lines.push(line);
        Ok(())
    }

    fn draw(&self, value: PickValue) -> Result<Drawn> {
        if let Some(Drawn { ticket, .. }) = self.drawn {
            return Err(StepRefusal::AlreadyPicked { ticket }.into());
        }
        let (ticket, seed) = pick(&self.commitment, &self.fingerprint, &value)?;

        let mut members = self.list.tickets[ticket.to_usize() - 1].clone();
        members.sort_unstable();
        let wanted = self.commitment.terms.alternates.to_usize();
        let alternates_seed = Stream::derive_seed(&seed, "alternates", 0);
        let alternates =
            alternates::alternates(&self.pool, &members, wanted, &alternates_seed, &()).map_err(
                |unfit| Error::internal(format!("a checked ticket is unfit: {unfit:?}")),
            )?;

        Ok(Drawn {
            value,
            ticket,
            members,
            alternates,
            changes: Vec::new(),
            seed,
        })
    }

    /// Takes a step that a line claims, if it follows from the lines before it.
    fn repeat(&mut self, step: Step) -> Result<(), RecordFault> {
        let refused = |error: Error| RecordFault::Refused(Box::new(error));

        match step {
            Step::Pick {
                value,
                ticket,
                alternates,
                ..
            } => {
                let drawn = self.draw(value).map_err(refused)?;
                if drawn.ticket != ticket {
                    return Err(RecordFault::WrongTicket {
                        claimed: ticket,
                        picked: drawn.ticket,
                    });
                }
                if drawn.alternates != alternates {
                    return Err(RecordFault::WrongAlternates);
                }
                self.drawn = Some(drawn);
                Ok(())
            }
            Step::Replacement(change) => {
                let drawn = self
                    .drawn
                    .as_mut()
                    .ok_or_else(|| refused(StepRefusal::NotPicked.into()))?;
                drawn
                    .repeat(&self.pool, change)
                    .ok_or(RecordFault::WrongReplacement)
            }
        }
    }
}

fn read_commitment(line: &str) -> Result<Commitment> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u64,
    }

    let Versioned { version } = read(1, line)?;
    if version != VERSION {
        return Err(at(1, RecordFault::NewerVersion { version }));
    }

    let commitment: Commitment = read(1, line)?;
    let terms = &commitment.terms;
    let fault = match terms.pick_by {
        _ if terms.alternates > MOST_ALTERNATES => RecordFault::WrongFigures,
        PickBy::Dice { sides } if !SIDES.contains(&sides) => RecordFault::WrongFigures,
        PickBy::Drand { round } if drand::time_of(round) <= terms.time => {
            RecordFault::RoundWasPublic { round }
        }
        PickBy::Local | PickBy::Drand { .. } | PickBy::Dice { .. } | PickBy::Number => {
            return Ok(commitment);
        }
    };
    Err(at(1, fault))
}

fn read<T: DeserializeOwned>(number: usize, line: &str) -> Result<T> {
    serde_json::from_str(line).map_err(|error| {
        let parser_message = error.to_string().replace(" at line 1 column ", " at byte ");
        at(number, RecordFault::Malformed { parser_message })
    })
}

fn line_of(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|error| Error::internal(error.to_string()))
}

fn at(line: usize, fault: RecordFault) -> Error {
    SelectRefusal::Record { line, fault }.into()
}
