//! The letters that invite people to volunteer: `mail` and `codes`.

use crate::api::proto::{
    self, ListLettersRequest, ListQuestionsRequest, MailRequest, Status, TermState, TermStatus,
};
use crate::assembly::volunteers;
use crate::cli::arguments::WhichRandomness;
use crate::cli::client::{Client, Connection};
use crate::cli::commands::Run;
use crate::cli::commands::panels::wait_for_value;
use crate::cli::output::Destination;
use crate::cli::progress::with_progress;
use crate::cli::terminal::{ask, note, warn};
use crate::error::{Code, Error, Result};
use crate::files::output::{Table, printable};
use crate::letters::letter_table;
use crate::limits;
use crate::numbering::TermNumber;
use crate::numerals::count;
use crate::store::fresh_randomness;

/// Draw the letters that invite to volunteer, and write their mail-merge table; asking again gives
/// the same letters
#[derive(clap::Args)]
pub struct Mail {
    /// The assembly
    name: String,
    /// The term, from 1
    #[arg(long)]
    term: TermNumber,
    /// Which of the term's mailings; give the next number for further letters
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    mailing: u32,
    /// How many letters it has [default: the setting letters]
    #[arg(long)]
    letters: Option<u32>,
    /// If the public value is not in yet, wait for it
    #[arg(long)]
    wait: bool,
    /// Do not ask, even if the seats of the term before are not settled
    #[arg(short, long)]
    yes: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    randomness: WhichRandomness,
}

impl Run for Mail {
    async fn run(self, connection: &Connection) -> Result<()> {
        let (name, term) = (&self.name, self.term);
        let client = connection.open().await?;
        self.approve(&client.status(name).await?)?;

        let request = MailRequest {
            assembly: name.clone(),
            term: term.0,
            mailing: self.mailing,
            letters: self.letters,
            randomness: Some(self.randomness.to_wire(&client, name).await?),
        };
        let answer = with_progress(&client, name, client.volunteers().mail(request)).await?;
        let answer = answer.into_inner();

        match &answer.awaited {
            Some(awaited) if self.wait => {
                note(&printable(&format!("Announced: {}.", awaited.description)));
                wait_for_value(&client, name, term).await?;
            }
            Some(awaited) => return Err(not_due(&client.status(name).await?, awaited)),
            None => {}
        }

        let table = self.table(&client).await?;
        let letters = count(answer.letters, "letter", "letters");
        let gone = usize::try_from(answer.letters).map_or(0, |all| all - table.rows.len().min(all));
        note(&match gone {
            0 => format!("Mailing {} of term {term} has {letters}.", self.mailing),
            gone => format!(
                "Mailing {} of term {term} has {letters}, less {gone} to people who have left.",
                self.mailing
            ),
        });
        for warning in &answer.warnings {
            warn(warning);
        }
        self.destination.write_table(&table)
    }
}

impl Mail {
    /// A clerk who means to ask the last term's members may draw the next term's letters by mistake.
    fn approve(&self, status: &Status) -> Result<()> {
        let of_cycle = |number| {
            let mut terms = status.terms.iter();
            terms.find(|one| (one.cycle, one.term) == (status.cycle, number))
        };
        let last = status.terms_released;
        let has_begun = of_cycle(self.term.0)
            .is_none_or(|one| !matches!(one.state(), TermState::Upcoming | TermState::Overdue));
        let is_first_mailing = self.term.0 == last + 1 && self.mailing == 1 && !has_begun;

        let before = of_cycle(last).filter(|one| is_first_mailing && one.recruitment.is_some());
        let Some(what) = before.and_then(|one| unsettled(one, status.time)) else {
            return Ok(());
        };
        warn(&format!(
            "term {last} {what}; this draws new letters for term {}, which cannot be undone",
            self.term
        ));

        if !self.yes && ask("Draw them all the same?") == Some(false) {
            let cure = format!("`allot status {}` shows how term {last} stands", self.name);
            return Err(Error::worded(
                Code::NeedsConfirmation,
                "no letters were drawn",
                cure,
            ));
        }
        Ok(())
    }

    async fn table(&self, client: &Client) -> Result<Table> {
        let mut request = ListLettersRequest {
            assembly: self.name.clone(),
            term: self.term.0,
            mailing: self.mailing,
            ..Default::default()
        };

        let mut letters = Vec::new();
        let columns = loop {
            let answer = client.volunteers().list_letters(request.clone()).await?;
            let page = answer.into_inner();
            letters.extend(page.letters);

            if page.next_page_token.is_empty() {
                break page.columns;
            }
            request.page_token = page.next_page_token;
        };

        let questions = question_names(client, &self.name).await?;
        Ok(letter_table(self.term.0, &questions, &columns, letters))
    }
}

/// What a released term still lacks, unless it is over.
fn unsettled(term: &TermStatus, now: i64) -> Option<String> {
    if term.end_time.is_some_and(|end| end <= now) {
        None
    } else if term.wave_open {
        Some("has an open wave".into())
    } else if term.uninvited_seats > 0 {
        Some("has not asked its members to confirm, which `allot invite` does".into())
    } else {
        let seats = count(term.vacant_seats, "vacant seat", "vacant seats");
        (term.vacant_seats > 0).then(|| format!("has {seats}"))
    }
}

pub(super) async fn question_names(client: &Client, assembly: &str) -> Result<Vec<String>> {
    let request = ListQuestionsRequest {
        assembly: assembly.into(),
    };
    let answer = client.volunteers().list_questions(request).await?;

    let questions = answer.into_inner().questions.into_iter();
    Ok(questions.map(|question| question.name).collect())
}

fn not_due(status: &proto::Status, awaited: &proto::Awaited) -> Error {
    let cause = format!(
        "announced, but there are no letters yet: {}",
        awaited.description
    );
    let then = if awaited.ceremony.is_empty() {
        "run this again after that, or add --wait"
    } else {
        "enter the outcome with `allot randomness`, then run this again"
    };

    let cure = match status.has_witness_quorum() {
        true => then.to_owned(),
        false => format!(
            "publish `allot checkpoint {}` before the value comes out; {then}",
            status.name
        ),
    };
    Error::worded(Code::NotDue, cause, cure)
}

/// Make fresh codes for an authority that draws and posts the letters itself
#[derive(clap::Args)]
pub struct Codes {
    /// How many
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(limits::LETTERS_A_TERM)))]
    count: u32,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Codes {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        let codes = volunteers::Codes::new(&fresh_randomness()?, &fresh_randomness()?);

        let mut table = Table::new(&["code"]);
        let rows = (0..self.count).map(|number| vec![codes.of_blank_letter(number).into()]);
        table.rows.extend(rows);
        self.destination.write_table(&table)
    }
}
