//! Why a step of a term from volunteers is refused, in words.

use super::{Explanation, explain};
use crate::convert::Convert;
use crate::error::volunteers::{AnswerFault, Forgery, Impasse, VolunteersRefusal};
use crate::limits;
use crate::numerals::{count, grouped};
use crate::wording::quoted;

/// A longer list would bury the fault.
const CHOICES_SHOWN: usize = 12;

#[expect(clippy::too_many_lines, reason = "one arm for each refusal")]
pub fn refusal(refusal: &VolunteersRefusal) -> Explanation {
    match refusal {
        VolunteersRefusal::NotFromVolunteers { assembly } => explain(
            format!("{assembly} draws its terms from the register, not from volunteers"),
            "add a [volunteers] table to its settings; docs/volunteers.md says how",
        ),
        VolunteersRefusal::NoLettersYet { assembly, term } => explain(
            format!("no letters have gone out for term {term}"),
            format!("draw them with `allot mail {assembly} --term {term}`"),
        ),
        VolunteersRefusal::PoolNotClosed { assembly, term } => explain(
            format!("term {term} is drawn from volunteers, and its pool is still open"),
            format!(
                "see with `allot pool {assembly}` whether a panel is possible, and then draw it \
                 with `allot close-pool {assembly} --term {term}`"
            ),
        ),
        VolunteersRefusal::PoolClosed { term } => explain(
            format!("the pool of term {term} is closed, and nothing in it can change"),
            "a volunteer who no longer wants to sit can decline if they are asked",
        ),
        VolunteersRefusal::LateReplies { term } => explain(
            format!(
                "the pool of term {term} is closed, so its answers and details are fixed, and \
                 nothing was recorded"
            ),
            "keep a new telephone number or the like in the council's own list, or with \
             `allot update` if the register has such a column; `allot forget` erases somebody's \
             details, and whoever no longer wants to sit can decline if they are asked",
        ),
        VolunteersRefusal::StaysOpen { term, until } => explain(
            format!("by `open_for`, the pool of term {term} stays open until {until}"),
            "close it then, so that everybody has had their time to answer",
        ),
        VolunteersRefusal::NothingToDraw => explain(
            "this step draws no lot, so it takes no public value",
            "leave out the ceremony and the due time",
        ),
        VolunteersRefusal::NobodyToWriteTo => explain(
            "everybody who could sit has had a letter, or nobody could",
            "enroll more people, or go on with the volunteers that there are",
        ),
        VolunteersRefusal::NoNewCodes { assembly } => explain(
            "every code in the register belongs to an earlier mailing",
            format!("add the authority's new codes with `allot enroll {assembly} FILE`"),
        ),
        VolunteersRefusal::LettersOutOfRange { sent } => explain(
            format!(
                "a mailing needs a letter, and a term can have at most {}; this one has had {}",
                grouped(limits::LETTERS_A_TERM),
                grouped(*sent)
            ),
            "ask for another number of letters",
        ),
        VolunteersRefusal::LettersOfAnAuthority => explain(
            "an authority draws this assembly's letters, so every new code in the register is one",
            "leave out the number of letters",
        ),
        VolunteersRefusal::QuestionsAreOut { term } => explain(
            format!(
                "the pool of term {term} is open, so its features, questions, eligibility and \
                 schedule must stay as its letters stated them"
            ),
            "change only quotas, the amounts of shares, letters or seats now, and the rest once \
             the term is released",
        ),
        VolunteersRefusal::RenamingWhileOpen { term } => explain(
            format!("term {term} is being recruited, and its answers and quotas use today's names"),
            "record the renaming once the term is released, and then give shares and quotas the \
             new name too",
        ),
        VolunteersRefusal::SharesMustGiveWay { assembly, seats } => explain(
            format!(
                "these volunteers cannot fill a panel unless its shares give way by {}",
                count(*seats, "seat", "seats")
            ),
            format!(
                "`allot pool {assembly}` shows which; send more letters with `allot mail \
                 {assembly}`, or accept it with --give-way"
            ),
        ),
        VolunteersRefusal::NoSuchMailing { term, mailings } => explain(
            format!(
                "term {term} has had {}",
                count(*mailings, "mailing", "mailings")
            ),
            format!("give --mailing {} for further letters", mailings + 1),
        ),
        VolunteersRefusal::MailingIsDrawn {
            mailing,
            letters,
            next,
        } => explain(
            format!(
                "mailing {mailing} is announced or drawn already, with {}",
                count(*letters, "letter", "letters")
            ),
            format!(
                "leave out --letters to get its table, or give --mailing {next} for further letters"
            ),
        ),
        VolunteersRefusal::FaultyReplies { faults } => explain(
            format!("the replies have {}", count(*faults, "fault", "faults")),
            "correct them and try again; nothing was recorded",
        ),
        VolunteersRefusal::NoAnswerYet => answer(&AnswerFault::NoAnswerYet),
        VolunteersRefusal::NoSuchLetter { by_code: true } => answer(&AnswerFault::NoLetter),
        VolunteersRefusal::NoSuchLetter { by_code: false } => answer(&AnswerFault::NoLetterToId),
        VolunteersRefusal::PoolChanged { term } => explain(
            format!(
                "the pool of term {term} may have changed since it was shown, so it stays open"
            ),
            "look at it and close it again",
        ),
        VolunteersRefusal::NoTickets { term } => explain(
            format!("the pool of term {term} has not been closed, so it has no tickets"),
            "ask again once it is closed",
        ),
        VolunteersRefusal::Impasse(cause) => impasse(*cause),
        VolunteersRefusal::Answer(fault) => answer(fault),
        VolunteersRefusal::Forged(forgery) => explain(
            forged(*forgery),
            "do not trust this log; ask the council for its own bundle",
        ),
    }
}

fn impasse(impasse: Impasse) -> Explanation {
    let more = "wait for more replies, or send more letters with `allot mail`";

    match impasse {
        Impasse::TooFew { households, seats } => explain(
            format!(
                "the volunteers can fill {households} of {}, with one from each household",
                count(seats, "seat", "seats")
            ),
            more,
        ),
        Impasse::CouncilsQuotas => explain(
            "no panel of these volunteers meets the council's own quotas",
            format!("{more}; `allot pool` shows which groups are short"),
        ),
        Impasse::GaveUp => explain(
            "the search found no panel of these volunteers, though there may be one",
            format!("{more}, or use fewer quotas"),
        ),
        Impasse::TooLarge { found, limit } => explain(
            format!(
                "the lottery is too large: {} where the limit is {}",
                grouped(found),
                grouped(limit)
            ),
            "use fewer tickets, values or letters; docs/lottery.md lists the limits",
        ),
    }
}

#[expect(clippy::too_many_lines, reason = "one arm for each fault")]
fn answer(fault: &AnswerFault) -> Explanation {
    match fault {
        AnswerFault::NoLetter => explain(
            "no letter of this term has that code",
            "check it against the letter; an earlier term's code no longer counts",
        ),
        AnswerFault::NoLetterToId => explain(
            "no letter of this term went to that id",
            "write the id as the register has it, with any zeros in front",
        ),
        AnswerFault::TooLate => explain("this differs from what is recorded", "leave it out"),
        AnswerFault::NoAnswerYet => explain(
            "no such person has answered that letter yet",
            "record their answers with `allot volunteer`, or check the term",
        ),
        AnswerFault::TooManyAtAddress => explain(
            format!(
                "at most {} people can register at one address",
                limits::PEOPLE_AT_AN_ADDRESS
            ),
            "correct one of their registrations instead",
        ),
        AnswerFault::Unanswered { choices } => {
            explain("a volunteer has to answer this", one_of(choices))
        }
        AnswerFault::NotAChoice { text, choices } => explain(
            format!("{} is not one of the answers", quoted(text)),
            one_of(choices),
        ),
        AnswerFault::NobodyNamed => explain(
            "there is neither a code nor an id",
            "give the letter's code",
        ),
        AnswerFault::IdOfAnother => explain(
            "this is not the id of the letter with that code",
            "correct one of them, or if the file numbers its rows there, leave that column out \
             with --ignore",
        ),
        AnswerFault::WhichPerson => explain(
            "it is not clear which of the people at this address is meant",
            "give their number, from 1, with --person or in a column `person`",
        ),
        AnswerFault::OtherPerson => explain(
            "that letter went to one person, who does not have this number",
            "correct --person, or leave it out",
        ),
        AnswerFault::MayBeErased { erased, next } => explain(
            format!(
                "this may be person {erased} at this address, whose details are erased, or \
                 somebody else"
            ),
            format!(
                "say who with --person or in a column `person`: {next} for a newcomer; remove an \
                 old row"
            ),
        ),
        AnswerFault::NeitherYesNorNo => explain(
            "the answer is missing",
            "give yes or no, or for a whole file name the column with --column or the answer \
             with --assume",
        ),
        AnswerFault::NotYesOrNo { text } => explain(
            format!("{} is neither yes nor no", quoted(text)),
            "write yes or no, in English, German, French or Dutch",
        ),
        AnswerFault::UnfitDetails => explain(
            "a detail has no name, or the details are too long or too many",
            format!(
                "give at most {} named fields of at most {} bytes each",
                limits::COLUMNS,
                grouped(limits::CELL_BYTES.to_u64())
            ),
        ),
        AnswerFault::AnsweredOtherwise { id } => explain(
            format!("other answers or details are recorded for {}", quoted(id)),
            "add --correct to change them",
        ),
        AnswerFault::RefusedBefore { id } => explain(
            format!(
                "{} refused consent before and then gave it, so this may be old or new",
                quoted(id)
            ),
            "if it is old, remove it; if it is new, record consent=no with `allot volunteer` and \
             --correct",
        ),
        AnswerFault::WouldBeDropped { id, noes } => explain(
            format!(
                "this would not be kept, since a no is recorded for {}",
                quoted(id)
            ),
            format!("if that has changed, also give {}=yes", noes.join("=yes ")),
        ),
        AnswerFault::Contradicted { id, earlier_row } => explain(
            format!("row {earlier_row} says something else for {}", quoted(id)),
            "keep the one that holds",
        ),
        AnswerFault::SeveralColumns { role, columns } => explain(
            format!(
                "the columns {} could each hold {}",
                Vec::from_iter(columns.iter().map(|column| quoted(column))).join(" and "),
                quoted(role)
            ),
            format!("choose with --column {role}=HEADING, or leave one out with --ignore"),
        ),
        AnswerFault::NoColumn { role } => explain(
            format!("no column is known to hold {}", quoted(role)),
            format!("name it with --column {role}=HEADING"),
        ),
        AnswerFault::Misspelt {
            detail,
            meant,
            is_heading,
        } => explain(
            format!("{} looks like a slip for {}", quoted(detail), quoted(meant)),
            match is_heading {
                true => format!(
                    "say what it holds with --column {meant}=HEADING or under another name, \
                     or leave it out with --ignore"
                ),
                false => "correct it, or if it is a detail, give it another name".to_owned(),
            },
        ),
    }
}

fn one_of(choices: &[String]) -> String {
    let shown = choices.iter().take(CHOICES_SHOWN);
    let shown = Vec::from_iter(shown.map(|choice| quoted(choice))).join(", ");

    match choices.len().saturating_sub(CHOICES_SHOWN) {
        0 => format!("give one of {shown}"),
        more => format!("give one of {shown}, or of {more} more"),
    }
}

fn forged(forgery: Forgery) -> &'static str {
    match forgery {
        Forgery::OtherKindOfTerm => "it does not fit the kind of term that the settings name",
        Forgery::OtherMailing => "its mailing is out of turn, or has another number of letters",
        Forgery::UnfitRegistrations => {
            "its registrations are out of order, or do not answer the settings' questions"
        }
        Forgery::UnfitPool => "its pool does not fit the replies or the settings",
        Forgery::WrongQuotaGaveWay => "a quota gave way that may not, or did not need to",
        Forgery::NeedlessGivingWay => {
            "quotas gave way further than they had to, as one of the list's own tickets shows"
        }
        Forgery::UnsoundList => {
            "its list has a ticket that is no panel, another length, or a false certificate"
        }
        Forgery::OtherTicket => "it is not the ticket that the public value picks",
    }
}
