//! Who can never sit and why, and who sits on every panel.

use super::clash::{Clash, ClashSize, explain};
use super::effort::Effort;
use super::rules::Rules;
use super::survey::{Can, Survey};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Standings {
    pub never: Vec<Barred>,
    /// It is proved that no panel lacks any of these.
    pub always: Vec<usize>,
    /// The search gave up on whether they can sit, or on whether they can be left out.
    pub undecided: Vec<usize>,
    /// Valid panels that the search found on the way.
    pub panels: Vec<Vec<usize>>,
}

/// People who can never sit, for one reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Barred {
    pub people: Vec<usize>,
    /// No panel with any one of them meets these quotas. Its size is that for the first of them.
    pub clash: Clash,
}

/// Who is on no valid panel.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NeverSitting {
    pub proved: Vec<usize>,
    pub undecided: Vec<usize>,
    /// Valid panels that the search found on the way.
    pub panels: Vec<Vec<usize>>,
}

/// The more valid panels are `known`, the less is searched. Gives nothing if none is found.
pub fn who_never_sits(
    rules: &Rules,
    known: &[Vec<usize>],
    effort: &mut Effort,
) -> Option<NeverSitting> {
    let everybody = Vec::from_iter(0..rules.people.len());
    let mut survey = Survey::new(rules, known, effort)?;
    let unable = survey.settle(Can::Sit, &everybody, effort);

    Some(NeverSitting {
        proved: unable.proved,
        undecided: unable.undecided,
        panels: survey.found,
    })
}

/// As [`who_never_sits`], with the reasons, and with those who always sit.
pub fn standings(rules: &Rules, known: &[Vec<usize>], effort: &mut Effort) -> Option<Standings> {
    let everybody = Vec::from_iter(0..rules.people.len());
    let mut survey = Survey::new(rules, known, effort)?;
    let never = survey.settle(Can::Sit, &everybody, effort);
    let always = survey.settle(Can::Miss, &everybody, effort);

    let mut undecided = [never.undecided, always.undecided].concat();
    undecided.sort_unstable();

    let example = known
        .iter()
        .chain(&survey.found)
        .find(|it| rules.admits(it))?;
    Some(Standings {
        never: group_by_reason(rules, never.proved, example, effort),
        always: always.proved,
        undecided,
        panels: survey.found,
    })
}

/// `example` is any valid panel.
fn group_by_reason(
    rules: &Rules,
    mut never: Vec<usize>,
    example: &[usize],
    effort: &mut Effort,
) -> Vec<Barred> {
    let mut groups = Vec::new();
    while let Some((&first, others)) = never.split_first() {
        let clash = effort.part(2, |effort| explain(rules, &[first], effort));
        if clash.size == ClashSize::Unreduced && clash.quotas.len() == rules.quotas.len() {
            // All the rules together are the one reason that needs no more steps.
            let households = true;
            let clash = Clash {
                households,
                ..clash
            };
            groups.push(Barred {
                people: never,
                clash,
            });
            break;
        }

        let mut clashing = rules.only(&clash.quotas);
        if !clash.households {
            clashing = clashing.without_households();
        }
        let mut people = vec![first];
        effort.part(4, |effort| {
            if let Some(mut survey) = Survey::new(&clashing, &[example.to_vec()], effort) {
                people.extend(survey.settle(Can::Sit, others, effort).proved);
            }
        });

        never.retain(|person| people.binary_search(person).is_err());
        groups.push(Barred { people, clash });
    }
    groups
}
