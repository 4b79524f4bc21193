//! Which column of a file of registrations holds what.

use std::collections::BTreeMap;

use strsim::osa_distance;

use crate::assembly::columns::{column_key, find_column};
use crate::error::files::FilePart;
use crate::error::volunteers::AnswerFault;
use crate::error::{Error, Result};
use crate::files::faults::Faults;
use crate::files::sheet::Sheet;
use crate::files::wanted::Wanted;
use crate::population::Feature;
use crate::population::text::plain;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Code,
    Id,
    /// Which of the people at an address, or in a counted row.
    Person,
    Willing,
    Eligible,
    Consent,
    Question(String),
    Detail(String),
}

/// The headings of each role: our own, and then others in English, German, French and Dutch.
const HEADINGS: [(Role, &str); 6] = [
    (
        Role::Code,
        "code,access code,letter code,invitation code,registration code,your code,\
         zugangscode,einladungscode,anmeldecode,ihr code,\
         code d'accès,code d'invitation,votre code,\
         toegangscode,uitnodigingscode,uw code",
    ),
    (Role::Id, "id"),
    (Role::Person, "person"),
    (
        Role::Willing,
        "willing,take part,participate,reply,response,answer,rsvp,\
         teilnahme,teilnehmen,bereit,zusage,antwort,\
         participation,participer,volontaire,réponse,\
         deelname,deelnemen,bereid,antwoord",
    ),
    (
        Role::Eligible,
        "eligible,eligibility,\
         berechtigt,teilnahmeberechtigt,\
         éligibilité,\
         gerechtigd,verkiesbaar,in aanmerking",
    ),
    (
        Role::Consent,
        "consent,consents,\
         einwilligung,zustimmung,einverständnis,einverstaendnis,\
         consentement,\
         toestemming,instemming",
    ),
];

/// A mail-merge table has these beside its codes. They say nothing of the person.
const OF_A_MAIL_MERGE: [&str; 3] = ["term", "mailing", "replies"];

/// From so many letters on, a name is still known with two slips in it.
const LONG_NAME: usize = 8;

/// What the assembly asks, and what the clerk says of the file.
#[derive(Default)]
pub struct ColumnChoices {
    pub declared: Vec<Feature>,
    /// The register's column of ids.
    pub id_column: Option<String>,
    /// A row of the register can have several people.
    pub numbers_people: bool,
    /// Each is the name of a role, and the heading of its column.
    pub chosen: Vec<(String, String)>,
    /// Headings.
    pub ignored: Vec<String>,
    /// The answers that hold where the file gives none.
    pub assumed: BTreeMap<Role, bool>,
    /// Rows may then give only what changes.
    pub corrects: bool,
}

impl ColumnChoices {
    fn role_named(&self, name: &str) -> Role {
        Role::named(name, &self.questions())
    }

    fn questions(&self) -> Vec<String> {
        self.declared.iter().map(Feature::name).collect()
    }
}

impl Role {
    /// By our own name for it. A question comes first, since only it has no other name.
    pub fn named(name: &str, questions: &[String]) -> Self {
        let is_named = |known: &str| key(known) == key(name);
        if let Some(question) = questions.iter().find(|question| is_named(question)) {
            return Self::Question(question.clone());
        }

        let mut roles = HEADINGS.into_iter().map(|(role, _)| role);
        let known = roles.find(|role| is_named(role.name()));
        known.unwrap_or_else(|| Self::Detail(name.to_owned()))
    }

    /// The answer or question that a detail's name misses only by a slip of the fingers.
    pub fn misspelt(&self, questions: &[String]) -> Option<Self> {
        let Self::Detail(name) = self else {
            return None;
        };
        let typed = key(name);

        let is_near = |role: &Self| {
            let known = key(role.name());
            let slips = if known.len() < LONG_NAME { 1 } else { 2 };
            typed.len().abs_diff(known.len()) <= 2 * slips && osa_distance(&typed, &known) <= slips
        };
        let answers = [Self::Willing, Self::Eligible, Self::Consent].into_iter();
        let questions = questions.iter().cloned().map(Self::Question);
        answers.chain(questions).find(is_near)
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Code => "code",
            Self::Id => "id",
            Self::Person => "person",
            Self::Willing => "willing",
            Self::Eligible => "eligible",
            Self::Consent => "consent",
            Self::Question(name) | Self::Detail(name) => name,
        }
    }
}

pub fn wanted(choices: &ColumnChoices) -> Wanted {
    let usual = HEADINGS.iter().flat_map(|(_, all)| all.split(','));
    let chosen = choices.chosen.iter().map(|(_, heading)| heading);
    let questions = choices.questions();
    let own = chosen.chain(&questions).chain(&choices.id_column);
    Wanted::new(usual.chain(own.map(String::as_str)))
}

pub struct Layout {
    /// Each column that is read, by its position.
    pub roles: Vec<(usize, Role)>,
    pub is_mail_merge: bool,
}

impl Layout {
    pub fn new(sheet: &Sheet, choices: &ColumnChoices) -> Result<Self> {
        let header = &sheet.header;
        let mut faults = Faults::new(&sheet.name, FilePart::Replies);
        let mut find = |heading: &String| {
            let found = find_column(&header.columns, heading);
            found
                .map_err(|problem| faults.add(header.row, problem))
                .ok()
        };

        let ignored = Vec::from_iter(choices.ignored.iter().filter_map(&mut find));
        let chosen = choices
            .chosen
            .iter()
            .filter_map(|(name, heading)| Some((find(heading)?, choices.role_named(name))));
        let has_heading = |name: &&str| header.columns.iter().any(|one| key(one) == *name);
        let mut layout = Self {
            roles: chosen.collect(),
            is_mail_merge: ["mailing", "code"].iter().all(has_heading),
        };

        let chosen = layout.roles.clone();
        for (position, heading) in header.columns.iter().enumerate() {
            let is_settled =
                ignored.contains(&position) || chosen.iter().any(|one| one.0 == position);
            let role = layout.role_of(heading, choices).filter(|_| !is_settled);

            // A column that loses its role to another may hold a code or an answer, so it is no detail.
            let role = role.filter(|role| chosen.iter().all(|(_, taken)| taken != role));
            layout.roles.extend(role.map(|role| (position, role)));
        }

        for fault in layout.doubts(&header.columns, choices) {
            faults.add_to_row(header.row, Error::from(fault));
        }
        faults.check()?;
        Ok(layout)
    }

    pub fn has(&self, role: &Role) -> bool {
        self.roles.iter().any(|(_, known)| known == role)
    }

    /// Nothing for a column that is not read.
    fn role_of(&self, heading: &str, choices: &ColumnChoices) -> Option<Role> {
        let own = key(heading);
        let is_id = (choices.id_column.as_ref()).is_some_and(|column| key(column) == own);
        let is_ours = OF_A_MAIL_MERGE.contains(&own.as_str()) || heading.starts_with("register_");

        let is_called = |headings: &str| headings.split(',').any(|known| key(known) == own);
        let by_heading = HEADINGS.into_iter().find(|(_, all)| is_called(all));

        match choices.role_named(heading) {
            _ if own.is_empty() || (self.is_mail_merge && is_ours) => None,
            Role::Person if !choices.numbers_people => Some(Role::Detail(heading.into())),
            Role::Detail(_) if is_id => (!self.is_mail_merge).then_some(Role::Id),
            detail @ Role::Detail(_) if !self.is_mail_merge => {
                Some(by_heading.map_or(detail, |(role, _)| role))
            }
            role => Some(role),
        }
    }

    /// The roles that several columns could have, that are misspelt, or that are needed but missing.
    fn doubts(&self, headings: &[String], choices: &ColumnChoices) -> Vec<AnswerFault> {
        let mut by_role = BTreeMap::<&Role, Vec<String>>::new();
        for (position, role) in &self.roles {
            let columns = by_role.entry(role).or_default();
            columns.push(headings[*position].clone());
        }

        let mut doubts = Vec::new();
        for (role, columns) in by_role.into_iter().filter(|(_, all)| all.len() > 1) {
            let role = role.name().to_owned();
            doubts.push(AnswerFault::SeveralColumns { role, columns });
        }

        let questions = choices.questions();
        for (position, role) in &self.roles {
            let is_chosen = choices.chosen.iter().any(|(name, _)| name == role.name());
            let meant = role.misspelt(&questions);
            if let Some(meant) = meant.filter(|meant| !is_chosen && !self.has(meant)) {
                doubts.push(AnswerFault::Misspelt {
                    detail: headings[*position].clone(),
                    meant: meant.name().to_owned(),
                    is_heading: true,
                });
            }
        }

        let mut needed = Vec::new();
        if !self.has(&Role::Id) {
            needed.push(Role::Code);
        }
        if !choices.corrects {
            needed.push(Role::Willing);
        }
        needed.retain(|role| !self.has(role) && !choices.assumed.contains_key(role));
        doubts.extend(needed.iter().map(|role| AnswerFault::NoColumn {
            role: role.name().to_owned(),
        }));
        doubts
    }
}

/// Forms end their headings in a colon, a question mark or an asterisk.
fn key(heading: &str) -> String {
    column_key(plain(heading).trim_end_matches([':', '?', '*', ' ']))
}
