//! Holds the replies of one request against what people have said before. It stores nothing.
//!
//! A closed pool takes only replies that change nothing, and withdrawals of consent. Those erase the
//! details, and leave the answers as they were sealed.

use std::collections::{BTreeMap, BTreeSet};

use super::history::{History, Pending, histories};
use super::letterbox::{Addressee, Letterbox, Sender};
use super::saying::{Heard, Saying};
use super::terms::{Identified, Recruiting};
use crate::api::proto::{RegisterRequest, RegistrationOutcome, ReplyResult, VolunteerReply};
use crate::assembly::columns::column_key;
use crate::assembly::member::Member;
use crate::assembly::register::Fields;
use crate::assembly::sealed::Registration;
use crate::assembly::volunteers::Questions;
use crate::convert::Convert;
use crate::error::volunteers::{AnswerFault, VolunteersRefusal};
use crate::error::{Error, Place, Problem, Result};
use crate::limits;
use crate::numbering::Time;
use crate::store::{StoredAssembly, fresh_randomness};

/// What a request comes to.
pub struct Changes {
    /// One for each reply.
    pub results: Vec<(Member, ReplyResult)>,
    pub registrations: Vec<(Registration, Fields)>,
    /// Those who take back their consent, so that their earlier details must go.
    pub to_forget: Vec<Member>,
}

pub fn changes_by(
    stored: &StoredAssembly,
    term: Recruiting,
    request: &RegisterRequest,
    now: Time,
) -> Result<Changes> {
    let letterbox = Letterbox::new(stored, term)?;
    let found = request.replies.iter().map(|reply| {
        letterbox.find(Sender {
            code: &reply.code,
            id: &reply.id,
            person: reply.person,
        })
    });
    let found = found.collect::<Result<Vec<_>>>()?;

    let letters = Vec::from_iter(found.iter().flatten().map(|found| found.letter));
    let questions = term.questions(now)?;
    let mut desk = Desk {
        term,
        request,
        questions: &questions,
        identified: Identified::read(stored, term.state, letters.iter().copied())?,
        people: histories(stored, term, &letters)?,
    };

    let mut results = Vec::new();
    let mut problems = Vec::new();
    let mut lacking = BTreeSet::new();
    for ((place, reply), found) in (1..).zip(&request.replies).zip(found) {
        let row = if reply.row > 0 { reply.row } else { place };
        let found = found.map_err(|(field, fault)| in_field(field, fault));

        match found.and_then(|addressee| desk.take(reply, row, addressee)) {
            Ok(result) => results.push(result),
            Err(faults) => {
                for fault in faults {
                    match desk.lacking_column(&fault, reply) {
                        Some(question) => lacking.extend([question]),
                        None => problems.push(desk.placed(fault, row)),
                    }
                }
            }
        }
    }

    let lacking = lacking
        .into_iter()
        .map(|role| AnswerFault::NoColumn { role });
    problems.splice(..0, lacking.map(unplaced));

    if !problems.is_empty() {
        let faults = problems.len().to_u64();
        problems.truncate(limits::PROBLEMS_SHOWN);
        let refusal = match term.is_open() {
            true => VolunteersRefusal::FaultyReplies { faults },
            false => VolunteersRefusal::LateReplies {
                term: term.status.id.term,
            },
        };
        return Err(Error::from(refusal).with_problems(problems));
    }
    desk.finish(results)
}

/// Takes a request's replies one by one.
struct Desk<'a> {
    term: Recruiting<'a>,
    request: &'a RegisterRequest,
    questions: &'a Questions<'a>,
    identified: Identified,
    people: BTreeMap<Member, History>,
}

impl Desk<'_> {
    fn take(
        &mut self,
        reply: &VolunteerReply,
        row: u32,
        addressee: Addressee,
    ) -> Result<(Member, ReplyResult), Vec<Problem>> {
        let Recruiting {
            state, recruitment, ..
        } = self.term;
        let identity = self.identified.of(addressee.letter);
        let identity = identity.ok_or_else(|| in_field("code", AnswerFault::NoLetter))?;

        let mut heard = Heard::new(reply, self.questions)?;
        heard.find_echoes(&identity.fields, recruitment.addresses);
        if self.request.from_mail_merge {
            heard.drop_echoes();
        }

        let member = match addressee.person {
            Some(member) => member,
            None => self.sender_at(addressee.letter, &heard)?,
        };
        let admitted = state.may_register(recruitment, member);
        admitted.map_err(|fault| in_field("person", fault))?;

        let id = self.term.id_of(member, identity);
        let (outcome, saying) = self.judge(&heard, self.people.get(&member), &id)?;
        let result = ReplyResult {
            row,
            id,
            outcome: outcome.into(),
            volunteer: saying.answers.volunteer() && !saying.is_erased,
            outside_age_limits: saying.is_outside_age_limits,
            ..ReplyResult::default()
        };

        if matches!(
            outcome,
            RegistrationOutcome::New | RegistrationOutcome::Corrected
        ) {
            self.people.entry(member).or_default().pending = Some(Pending {
                saying,
                row,
                by_code: addressee.by_code,
            });
        }
        Ok((member, result))
    }

    /// Who at an address a reply is from: its namesake, whoever has said the same, or a newcomer.
    fn sender_at(&self, letter: Member, heard: &Heard) -> Result<Member, Vec<Problem>> {
        let last = Member {
            nth: u64::MAX,
            ..letter
        };
        let there = || self.people.range(letter..=last);
        let who = |fits: &dyn Fn(&Saying) -> bool| {
            let fitting = there().filter(|(_, history)| history.all().any(fits));
            Vec::from_iter(fitting.map(|(&member, _)| member))
        };

        // What is erased could have been anybody's name or number, so it vouches for no details.
        let is_anonymous = heard.refuses_consent() || !heard.has_details();
        let namesakes = who(&|saying| heard.names_the_same(saying));
        let repeaters =
            who(&|saying| (is_anonymous || !saying.is_erased) && heard.restates(saying));
        let repeating_namesake = namesakes.iter().find(|one| repeaters.contains(one));

        // In a list that may be old, any row that consents could be theirs.
        let may_be_old = !self.request.allow_going_back && !heard.refuses_consent();
        let erased = who(&|saying| saying.is_erased && (may_be_old || heard.restates(saying)));

        let has_answered = there().any(|(_, history)| !history.stored.is_empty());
        let next = there().next_back().map_or(0, |(member, _)| member.nth) + 1;
        match (namesakes.as_slice(), repeating_namesake, repeaters.first()) {
            (&[member], ..) | (_, Some(&member), _) | ([], _, Some(&member)) => Ok(member),
            ([], ..) if !erased.is_empty() => {
                let erased = erased[0].nth;
                Err(in_field(
                    "person",
                    AnswerFault::MayBeErased { erased, next },
                ))
            }
            ([], ..) if heard.has_name() || !(self.request.correct && has_answered) => Ok(Member {
                nth: next,
                ..letter
            }),
            _ => Err(in_field("person", AnswerFault::WhichPerson)),
        }
    }

    /// What a reply does, and what holds afterwards.
    fn judge(
        &self,
        heard: &Heard,
        history: Option<&History>,
        id: &str,
    ) -> Result<(RegistrationOutcome, Saying), Vec<Problem>> {
        let is_closed = !self.term.is_open();
        let too_late = || vec![unplaced(AnswerFault::TooLate)];

        let Some((history, latest)) = history.and_then(|all| Some((all, all.all().next_back()?)))
        else {
            if is_closed {
                return Err(too_late());
            }
            return Ok((RegistrationOutcome::New, heard.after(None)?));
        };
        if !latest.is_erased && heard.restates(latest) {
            return Ok((RegistrationOutcome::Unchanged, heard.after(Some(latest))?));
        }

        let withdraws = heard.refuses_consent() && latest.answers.consents;
        if is_closed && withdraws && latest.is_erased {
            return Ok((RegistrationOutcome::Unchanged, latest.clone()));
        }

        let id = id.to_owned();
        if !(self.request.correct && self.request.allow_going_back) {
            let is_old = history.all().any(|earlier| heard.restates(earlier));

            // Passing it over could ignore their will, and taking it could erase against it.
            if is_old && withdraws {
                return Err(in_field("consent", AnswerFault::RefusedBefore { id }));
            }
            if is_old || history.might_be_restored_by(heard) {
                return Ok((RegistrationOutcome::Outdated, latest.clone()));
            }
        }

        if is_closed && !withdraws {
            return Err(too_late());
        }

        let saying = heard.after(Some(latest))?;
        let noes = heard.noes_in_the_way(latest);
        let fault = match &history.pending {
            Some(pending) => AnswerFault::Contradicted {
                id,
                earlier_row: pending.row,
            },
            None if !noes.is_empty() => AnswerFault::WouldBeDropped { id, noes },
            None if self.request.correct => return Ok((RegistrationOutcome::Corrected, saying)),
            None => AnswerFault::AnsweredOtherwise { id },
        };
        Err(vec![unplaced(fault)])
    }

    /// The question that a problem is about, if the reply is from a file that has no column for it.
    fn lacking_column(&self, problem: &Problem, reply: &VolunteerReply) -> Option<String> {
        let Some(Place::Column(name)) = problem.place.last() else {
            return None;
        };
        let columns = &self.request.column_names;
        let is_given = |column: &String| column_key(column) == column_key(name);

        let lacks = !columns.is_empty() && !columns.keys().chain(reply.fields.keys()).any(is_given);
        (lacks && self.questions.asks(name)).then(|| name.clone())
    }

    /// The problem within its row, and with its column as the caller names it.
    fn placed(&self, mut problem: Problem, row: u32) -> Problem {
        if let Some(Place::Column(column)) = problem.place.last_mut()
            && let Some(name) = self.request.column_names.get(column)
        {
            column.clone_from(name);
        }
        problem.within(Place::Row(row.into()))
    }

    fn finish(self, results: Vec<(Member, ReplyResult)>) -> Result<Changes> {
        let mut registrations = Vec::new();
        let mut to_forget = Vec::new();

        for (member, history) in self.people {
            let Some(pending) = history.pending else {
                continue;
            };
            if !self.term.is_open() {
                to_forget.push(member);
                continue;
            }
            let Saying {
                answers, details, ..
            } = pending.saying;

            if !answers.consents && history.stored.iter().any(|one| !one.details.is_empty()) {
                to_forget.push(member);
            }
            let registration = Registration {
                member,
                answers,
                by_code: pending.by_code,
                salt: fresh_randomness()?,
            };
            registrations.push((registration, details));
        }

        Ok(Changes {
            results,
            registrations,
            to_forget,
        })
    }
}

fn unplaced(fault: AnswerFault) -> Problem {
    Problem {
        place: Vec::new(),
        fault: Error::from(fault).into(),
    }
}

fn in_field(field: &str, fault: AnswerFault) -> Vec<Problem> {
    vec![Problem::new(
        Place::Column(field.into()),
        Error::from(fault),
    )]
}
