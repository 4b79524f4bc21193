//! Terms from volunteers, on disk and without a server.

mod forgeries;
mod promises;
mod receipts;
mod retention;
mod schedule;

use super::disk::{ACT, Disk, commit, enroll, resolve, submit};
use super::town::settings;
use crate::assembly::command::{Announcement, Command, SeatsCommand};
use crate::assembly::member::Member;
use crate::assembly::register::Fields;
use crate::assembly::reply::Reply;
use crate::assembly::sealed::{Answers, Registration};
use crate::assembly::settings::Settings;
use crate::error::Result;
use crate::ledger::{Hash, Source};
use crate::numbering::TermId;
use crate::store::StoredAssembly;

const RESIDENTS: u32 = 400;
const SEATS: usize = 6;

/// Six seats, 90 letters, and education as volunteers declare it. `top` are further lines of
/// settings, and `rest` go after those of `[volunteers]`.
pub fn with_volunteers(top: &str, rest: &str) -> Settings {
    settings(&lines(top, rest))
}

fn lines(top: &str, rest: &str) -> String {
    format!(
        "panel_size = {SEATS}\nhousehold_columns = ['address']\n{top}\n\
         [volunteers]\nletters = 90\ntickets = 60\n{rest}\n\
         [[feature]]\ncolumn = 'education'\nkind = 'category'\ndeclared = true\n\
         shares = {{ school = 55, trade = 38, degree = 7 }}"
    )
}

/// The entries are: 1 enrolled, 2 committed.
fn committed(disk: &Disk, settings: Settings) -> StoredAssembly {
    let stored = disk.create(settings);
    enroll(&stored, 1..=RESIDENTS).unwrap();
    commit(&stored, Source::Local).unwrap();
    stored
}

/// Secrets and public values follow from the length of the log, so that every run is the same.
fn value(stored: &StoredAssembly) -> Hash {
    Hash::tagged("scenario", &[&stored.timeline().tree.size().to_be_bytes()])
}

fn next_term(stored: &StoredAssembly) -> TermId {
    let timeline = stored.timeline();
    let cycle = timeline.latest_cycle().unwrap();
    TermId {
        cycle: cycle.number(),
        term: cycle.next_term(),
    }
}

fn announcement(stored: &StoredAssembly) -> Announcement {
    Announcement {
        term: next_term(stored).term,
        times: stored.timeline().next_term_times(),
        source: Source::Local,
    }
}

pub fn announce_letters(stored: &StoredAssembly, letters: u32) -> Result<()> {
    let command = Command::Mail {
        announcement: announcement(stored),
        secret: value(stored),
        letters: Some(letters),
    };
    submit(stored, command)
}

/// Enters the awaited value, and reveals the secrets that are then due.
fn draw(stored: &StoredAssembly) -> Result<()> {
    resolve(stored, value(stored))?;
    while stored.timeline().owes_secret() {
        submit(stored, Command::Reveal)?;
    }
    Ok(())
}

fn mail(stored: &StoredAssembly, letters: u32) -> Result<()> {
    announce_letters(stored, letters)?;
    draw(stored)
}

/// Whom the open pool's letters went to.
fn letters(stored: &StoredAssembly) -> Vec<Member> {
    Vec::from_iter(stored.state().current_recruitment().unwrap().letters())
}

/// Found on the disk for as long as somebody's details are.
pub fn phone_of(member: Member) -> String {
    format!("phone-{:05}-{}", member.row.0, member.nth)
}

/// Graduates are far keener than their share.
fn education_of(member: Member) -> &'static str {
    [
        "school", "degree", "trade", "degree", "school", "trade", "degree", "school",
    ][member.row.index() / 3 % 8]
}

fn yes(member: Member) -> (Registration, Fields) {
    let answers = Answers {
        willing: true,
        eligible: true,
        consents: true,
        declared: [("education".into(), education_of(member).into())].into(),
    };
    let registration = Registration {
        member,
        answers,
        by_code: true,
        salt: Hash::tagged("scenario salt", &[phone_of(member).as_bytes()]),
    };
    (registration, [("phone".into(), phone_of(member))].into())
}

fn no(member: Member) -> (Registration, Fields) {
    let (registration, _) = yes(member);
    let answers = Answers::default();
    (
        Registration {
            answers,
            ..registration
        },
        Fields::new(),
    )
}

fn register(stored: &StoredAssembly, people: Vec<(Registration, Fields)>) -> Result<()> {
    stored.writer()?.register(&ACT, next_term(stored), people)
}

/// Of every ten letters, seven bring a yes, one a no, and two nothing.
pub fn take_replies(stored: &StoredAssembly) -> Result<()> {
    let replies = (0..)
        .zip(letters(stored))
        .filter_map(|(number, member)| match number % 10 {
            0..7 => Some(yes(member)),
            7 => Some(no(member)),
            _ => None,
        });
    register(stored, replies.collect())
}

pub fn close_pool(stored: &StoredAssembly) -> Result<()> {
    close_pool_with(stored, true)
}

fn close_pool_with(stored: &StoredAssembly, shares_may_give_way: bool) -> Result<()> {
    let term = next_term(stored).term;
    let state = stored.state();
    let closing = state.prepare_closing(term, shares_may_give_way, value(stored), ACT.time, &())?;
    submit(stored, Command::ClosePool(announcement(stored), closing))
}

/// Five entries: letters announced and drawn, registered, announced, released.
fn hold_term(stored: &StoredAssembly) {
    mail(stored, 90).unwrap();
    take_replies(stored).unwrap();
    close_pool(stored).unwrap();
    draw(stored).unwrap();
}

fn change_last_term(stored: &StoredAssembly, command: SeatsCommand) -> Result<()> {
    let term = stored.timeline().terms.last().unwrap().id;
    submit(stored, Command::ChangeSeats(term, command))
}

/// Asks one person for each vacant seat of the last term. The first so many decline.
fn confirm(stored: &StoredAssembly, declining: usize) {
    change_last_term(stored, SeatsCommand::Invite { per_seat: 1 }).unwrap();

    let term = stored.state().terms.last().unwrap().clone();
    let asked = term.letters.iter().filter(|letter| letter.reply.is_none());
    let reply = |number| {
        if number < declining {
            Reply::Declined
        } else {
            Reply::Accepted
        }
    };
    let mut replies = Vec::from_iter(
        asked
            .enumerate()
            .map(|(number, letter)| (letter.member, reply(number))),
    );
    replies.sort_by_key(|&(member, _)| member);

    change_last_term(stored, SeatsCommand::Record(replies)).unwrap();
    change_last_term(stored, SeatsCommand::Close).unwrap();
}

fn members(stored: &StoredAssembly, position: usize) -> Vec<Member> {
    let state = stored.state();
    Vec::from_iter(state.terms[position].holders().map(|(_, member)| member))
}
