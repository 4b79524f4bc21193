//! Filling seats: `invite`, `letters`, `close-wave` and `reserve`.

use clap::ArgGroup;
use clap::error::ErrorKind;

use super::Run;
use crate::api::proto::open_wave_request::Size;
use crate::api::proto::{
    CloseWaveRequest, Invitation, ListInvitationsResponse, OpenWaveRequest, Standing,
};
use crate::cli::arguments::WhichTerm;
use crate::cli::client::{Client, Connection};
use crate::cli::enum_words::enum_word;
use crate::cli::output::Destination;
use crate::cli::terminal::{exit_with, note, say};
use crate::cli::times;
use crate::convert::Convert;
use crate::error::Result;
use crate::files::output::Table;
use crate::letters::mail_merge_table;
use crate::numbering::{Time, WaveNumber};
use crate::numerals::count;

const STANDING: &str = "standing";

/// Open a wave of invitations and write its mail-merge table
#[derive(clap::Args)]
#[command(group = ArgGroup::new("size").args(["acceptance", "letters_per_seat"]))]
pub struct Invite {
    #[command(flatten)]
    which: WhichTerm,
    /// How many of those invited you expect to accept, as 10% or 0.1. The wave then fills about
    /// nine seats in ten, if `largest_wave` in the settings allows as many letters
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    acceptance: Option<f64>,
    /// Or say how many letters go out for each vacant seat [default: 1 for a term from volunteers]
    #[arg(long, value_name = "LETTERS")]
    letters_per_seat: Option<u32>,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Invite {
    async fn run(self, connection: &Connection) -> Result<()> {
        let WhichTerm { name, term, cycle } = &self.which;
        let client = connection.open().await?;

        let size = match (self.acceptance, self.letters_per_seat) {
            (Some(rate), _) => Size::AcceptanceRate(rate),
            (None, Some(letters)) => Size::LettersPerSeat(letters),
            (None, None) => usual_size(&client, &self.which).await?,
        };
        let request = OpenWaveRequest {
            assembly: name.clone(),
            term: term.0,
            cycle: cycle.to_wire(),
            size: Some(size),
        };
        let opened = client.draw().open_wave(request).await?.into_inner();

        let wave = WaveNumber(opened.wave);
        let letters = count(opened.letters, "letter", "letters");
        let seats = count(opened.vacant_seats, "vacant seat", "vacant seats");
        note(&format!(
            "Opened wave {wave} of term {term}: {letters} for {seats}."
        ));
        if let Some(due) = opened.replies_due_time {
            let zone = times::zone_of(&client.status(name).await?);
            let due = times::show(Time(due), &zone);
            note(&format!(
                "Ask for replies by {due}. Until then it stays open, unless all answer."
            ));
        }

        let written = write_letters(&client, &self.which, Some(wave), &self.destination).await;
        written.map_err(|error| {
            let cure = format!(
                "{}; the wave is open all the same: `allot letters {name} --term {term} --wave \
                 {wave}` writes its table",
                error.cure()
            );
            error.with_cure(cure)
        })
    }
}

/// Volunteers have said yes once, so one letter a seat will do. Of others, only the clerk knows.
async fn usual_size(client: &Client, which: &WhichTerm) -> Result<Size> {
    let status = client.status(&which.name).await?;
    let cycle = match which.cycle.to_wire() {
        0 => status.cycle,
        cycle => cycle,
    };

    let mut of_cycle = status.terms.iter().filter(|term| term.cycle == cycle);
    if of_cycle.any(|term| term.recruitment.is_some()) {
        return Ok(Size::LettersPerSeat(1));
    }

    // Scripts know this as wrong usage, by its exit status.
    exit_with(&clap::Error::raw(
        ErrorKind::MissingRequiredArgument,
        "a wave for a term from the register needs a size\n\
         what to do: add --acceptance with the share that you expect to accept, as 10%, or \
         --letters-per-seat\n",
    ))
}

fn parse_rate(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = match text.strip_suffix('%') {
        Some(percent) => (percent, 100.0),
        None => (text, 1.0),
    };

    match number.trim().replace(',', ".").parse::<f64>() {
        Ok(number) if (0.001..=1.0).contains(&(number / whole)) => Ok(number / whole),
        _ => Err("give a share from 0.1% to 100%, as 10% or 0.1"),
    }
}

/// Write a term's invitations again, with their replies
#[derive(clap::Args)]
pub struct Letters {
    #[command(flatten)]
    which: WhichTerm,
    /// Only this wave, from 1
    #[arg(long)]
    wave: Option<WaveNumber>,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Letters {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        write_letters(&client, &self.which, self.wave, &self.destination).await
    }
}

async fn write_letters(
    client: &Client,
    which: &WhichTerm,
    wave: Option<WaveNumber>,
    destination: &Destination,
) -> Result<()> {
    let answer = client.invitations(which, wave).await?;

    // Programs and mail merges count on the columns that the table has always had.
    let has_standing = |letter: &Invitation| letter.standing() != Standing::Unspecified;
    if destination.is_for_people() && answer.invitations.iter().any(has_standing) {
        return destination.write_table(&with_standings(answer));
    }
    destination.write_table(&mail_merge_table(&answer.columns, answer.invitations))
}

/// Close the open wave and seat the first on each list who accepted
#[derive(clap::Args)]
pub struct CloseWave {
    #[command(flatten)]
    which: WhichTerm,
    /// Close it even if not one reply is recorded
    #[arg(short, long)]
    yes: bool,
}

impl Run for CloseWave {
    async fn run(self, connection: &Connection) -> Result<()> {
        let WhichTerm { name, term, cycle } = self.which;
        let client = connection.open().await?;

        let request = CloseWaveRequest {
            assembly: name.clone(),
            term: term.0,
            cycle: cycle.to_wire(),
            allow_no_replies: self.yes,
            ..Default::default()
        };
        let answer = client.draw().close_wave(request).await?.into_inner();

        let seated = answer.panel.unwrap_or_default().seated;
        let filled = count(seated.len().to_u64(), "seat is", "seats are");
        let vacant = answer.vacant_seats;
        say(format!(
            "Closed the wave: {filled} filled, {vacant} vacant."
        ))?;

        let next = match vacant {
            0 => "panel --seated",
            _ => "invite",
        };
        say(format!("Next: `allot {next} {name} --term {term}`."))
    }
}

/// List those who accepted and wait for a seat
#[derive(clap::Args)]
pub struct Reserve {
    #[command(flatten)]
    which: WhichTerm,
    #[command(flatten)]
    destination: Destination,
}

impl Run for Reserve {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let mut answer = client.invitations(&self.which, None).await?;

        let reserve = [Standing::Reserve, Standing::LateReserve];
        let letters = &mut answer.invitations;
        letters.retain(|letter| reserve.contains(&letter.standing()));
        letters.sort_by_key(|letter| letter.standing() == Standing::LateReserve);

        if letters.is_empty() {
            note("Nobody is in the reserve. Those who accept join it when their wave is closed.");
        }
        self.destination.write_table(&with_standings(answer))
    }
}

/// The mail-merge table, with what has come of each acceptance after its reply.
fn with_standings(mut answer: ListInvitationsResponse) -> Table {
    // The table leaves out the erased.
    let letters = &mut answer.invitations;
    letters.retain(|letter| letter.member.as_ref().is_some_and(|member| !member.erased));
    let standings: Vec<Standing> = letters.iter().map(Invitation::standing).collect();

    let mut table = mail_merge_table(&answer.columns, answer.invitations);
    let reply = table.columns.iter().position(|column| column == "reply");
    let position = reply.map_or(0, |reply| reply + 1);

    for column in table.columns.iter_mut().filter(|name| *name == STANDING) {
        column.insert_str(0, "register_");
    }
    table.columns.insert(position, STANDING.into());
    for (row, standing) in table.rows.iter_mut().zip(standings) {
        let is_known = standing != Standing::Unspecified;
        let word = is_known.then(|| enum_word(standing.as_str_name(), "STANDING_"));
        row.insert(position, word.into());
    }
    table
}
