//! The letters that invite people to volunteer, and what those are asked.

use super::paging::{fill_page, page_start};
use crate::api::proto::{
    self, ListLettersRequest, ListLettersResponse, ListQuestionsRequest, ListQuestionsResponse,
    MailRequest, MailResponse,
};
use crate::assembly::member::Member;
use crate::assembly::sealed::Mailing;
use crate::assembly::volunteers::Recipient;
use crate::convert::Convert;
use crate::daemon::calls::AssemblyCall;
use crate::daemon::status::awaited_to_wire;
use crate::daemon::volunteers::{Identified, Recruiting, code_warnings};
use crate::daemon::work::heavy;
use crate::error::Result;
use crate::error::volunteers::VolunteersRefusal;
use crate::numbering::TermNumber;

/// With short rows, about as many fill a page.
const LETTERS_A_PAGE: usize = 10_000;

pub fn mail(call: &AssemblyCall, request: MailRequest) -> Result<MailResponse> {
    let (term, number) = (TermNumber(request.term), request.mailing.max(1));
    let choice = request.randomness.unwrap_or_default();

    let state = heavy(|| {
        call.change(|turn| {
            turn.mail(term, number, request.letters, &choice)?;
            Ok(call.state())
        })
    })?;
    let mut response = MailResponse {
        status: Some(call.status()),
        ..Default::default()
    };

    let recruiting = Recruiting::requested(&state, 0, term.0).ok();
    let drawn = recruiting.and_then(|one| Some((one, mailing_of(one, number).ok()?)));
    if let Some((recruiting, mailing)) = drawn {
        response.letters = mailing.letters.len().to_u32();
        response.warnings = warnings(call, recruiting, mailing)?;
    } else if let Some(awaited) = &state.timeline.awaited {
        response.letters = awaited.letters;
        response.awaited = Some(awaited_to_wire(&state.timeline, awaited, None));
    }
    Ok(response)
}

/// `number` counts from 1.
fn mailing_of(term: Recruiting<'_>, number: u32) -> Result<&Mailing> {
    let found = term.recruitment.mailings.get(number.to_usize() - 1);
    let refusal = VolunteersRefusal::NoSuchMailing {
        term: term.status.id.term,
        mailings: term.status.mailings,
    };
    Ok(&found.ok_or(refusal)?.1)
}

fn warnings(call: &AssemblyCall, term: Recruiting, mailing: &Mailing) -> Result<Vec<String>> {
    if !term.settings().is_drawn_elsewhere() {
        return Ok(Vec::new());
    }

    let letters = mailing.letters.iter().copied();
    let identified = Identified::read(call.stored(), term.state, letters.clone())?;
    let codes = letters.filter_map(|letter| Some(identified.of(letter)?.id.as_str()));
    Ok(code_warnings(codes))
}

/// A letter, with its number among all of the term's.
struct Numbered {
    number: u32,
    mailing: u32,
    to: Member,
}

pub fn list_letters(
    call: &AssemblyCall,
    request: ListLettersRequest,
) -> Result<ListLettersResponse> {
    let state = call.state();
    let term = Recruiting::requested(&state, request.cycle, request.term)?;
    if request.mailing > 0 {
        mailing_of(term, request.mailing)?;
    }

    // A page's token is a letter's number, so nobody is missed if others leave between two pages.
    let start = page_start(&request.page_token)?;
    let is_wanted = |letter: &Numbered| {
        [0, letter.mailing].contains(&request.mailing)
            && state.register.latest(letter.to.row).is_some()
    };
    let wanted = numbered_letters(term).skip(start).filter(is_wanted);
    let wanted = Vec::from_iter(wanted.take(LETTERS_A_PAGE + 1));

    let identified = Identified::read(call.stored(), &state, wanted.iter().map(|one| one.to))?;
    let codes = call.stored().codes(term.recruitment);
    let replies = term.recruitment.replies_by_letter();

    let mut page = fill_page(0, wanted.len().min(LETTERS_A_PAGE), |index| {
        let letter = &wanted[index];
        let Some(identity) = identified.of(letter.to) else {
            return Ok(proto::Letter::default());
        };

        Ok(proto::Letter {
            id: term.id_of_letter(letter.to, identity),
            code: match term.settings().is_drawn_elsewhere() {
                true => identity.id.clone(),
                false => codes.of_letter(letter.number, Recipient::new(&state.register, letter.to)),
            },
            mailing: letter.mailing,
            fields: identity.fields.clone(),
            replies: replies[letter.number.to_usize()],
        })
    })?;

    let next = wanted.get(page.items.len());
    page.items.retain(|letter| !letter.id.is_empty());
    Ok(ListLettersResponse {
        letters: page.items,
        columns: identified.columns,
        next_page_token: next.map(|next| next.number.to_string()).unwrap_or_default(),
    })
}

fn numbered_letters(term: Recruiting<'_>) -> impl Iterator<Item = Numbered> {
    let mailings = (1..).zip(&term.recruitment.mailings);
    let letters = mailings
        .flat_map(|(mailing, (_, drawn))| drawn.letters.iter().map(move |&to| (mailing, to)));

    (0..).zip(letters).map(|(number, (mailing, to))| Numbered {
        number,
        mailing,
        to,
    })
}

pub fn list_questions(
    call: &AssemblyCall,
    _: ListQuestionsRequest,
) -> Result<ListQuestionsResponse> {
    let state = call.state();
    state.timeline.volunteering()?;

    let asked = state.questions(call.hosted.now())?.asked.into_iter();
    let questions = asked.map(|question| proto::Question {
        name: question.name,
        choices: question.choices.into_iter().map(|one| one.label).collect(),
    });
    Ok(ListQuestionsResponse {
        questions: questions.collect(),
    })
}
