//! Collects where a settings file's keys stand and what is wrong with them, so that each fault is
//! reported once, in the order of the text.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::error::settings::{
    EligibilityFault, FeatureFault, KeyFault, NamedColumnFault, ScheduleFault, SettingsFault,
};
use crate::error::{Fault, Place, Problem};

/// What all sections of one file have found. Keys are written in full, as in `feature[2].bands`.
#[derive(Default)]
pub struct Notes {
    keys: RefCell<BTreeMap<String, KeyInFile>>,
    problems: RefCell<Vec<Problem>>,
}

#[derive(Clone)]
struct KeyInFile {
    /// In bytes from the start of the text.
    offset: usize,
    /// The key that the file uses, which may stand for another.
    written: String,
}

/// A problem, and where in the text it lies.
pub struct LocatedProblem {
    /// That of its key, or else of the key's section. `None` if the file has neither.
    pub offset: Option<usize>,
    pub problem: Problem,
}

impl Notes {
    pub fn add_key(&self, key: String, offset: usize) {
        let written = key.clone();
        let in_file = KeyInFile { offset, written };
        self.keys.borrow_mut().insert(key, in_file);
    }

    /// Makes problems with `absent` point at `written`, if the file has that key.
    pub fn redirect(&self, absent: String, written: &str) {
        let mut keys = self.keys.borrow_mut();
        if let Some(in_file) = keys.get(written).cloned() {
            keys.insert(absent, in_file);
        }
    }

    pub fn add_problem(&self, problem: Problem) {
        self.problems.borrow_mut().push(problem);
    }

    /// All problems, in the order of the text.
    ///
    /// `from_checking` are those of the settings that were read, in which defaults stand for what
    /// could not be read. Those that only follow from such a default are dropped.
    pub fn into_problems(self, from_checking: Vec<Problem>) -> Vec<LocatedProblem> {
        let mut problems = Vec::new();
        for problem in self.problems.take() {
            problems.push(self.locate(problem));
        }
        let from_reading = problems.len();
        let has_unknown_key = problems.iter().any(LocatedProblem::is_unknown_key);

        for problem in from_checking {
            let located = self.locate(problem);

            // An unknown key is most often a misspelt one, which leaves the real one absent.
            let follows_from_misspelling =
                has_unknown_key && (located.offset.is_none() || located.is_about_empty_text());
            let is_reported = problems[..from_reading]
                .iter()
                .any(|earlier| earlier.problem.place.first() == located.problem.place.first());

            if !follows_from_misspelling && !is_reported {
                problems.push(located);
            }
        }

        problems.sort_by_key(|located| located.offset);
        problems
    }

    fn locate(&self, mut problem: Problem) -> LocatedProblem {
        let keys = self.keys.borrow();
        let mut offset = None;

        if let [Place::Key(key), ..] = problem.place.as_mut_slice() {
            if let Some(in_file) = keys.get(key) {
                offset = Some(in_file.offset);
                key.clone_from(&in_file.written);
            } else if let Some((section, _)) = key.split_once('.') {
                offset = keys.get(section).map(|in_file| in_file.offset);
            }
        }

        LocatedProblem { offset, problem }
    }
}

impl LocatedProblem {
    fn is_unknown_key(&self) -> bool {
        matches!(
            self.problem.fault,
            Fault::Settings(SettingsFault::Key(
                KeyFault::Unknown(_) | KeyFault::BelongsAtTop | KeyFault::BandsNotTaken
            ))
        )
    }

    /// Empty text is the default that stands for a required key which is absent.
    fn is_about_empty_text(&self) -> bool {
        let Fault::Settings(fault) = &self.problem.fault else {
            return false;
        };

        matches!(
            fault,
            SettingsFault::BadName(text)
            | SettingsFault::NamedColumn(
                NamedColumnFault::IsId(text) | NamedColumnFault::BadName(text)
            )
            | SettingsFault::Eligibility(EligibilityFault::RequiredAndExcluded(text))
            | SettingsFault::Feature(FeatureFault::Repeated { name: text, .. })
            | SettingsFault::Schedule(
                ScheduleFault::NotATime(text)
                | ScheduleFault::UnknownZone(text)
                | ScheduleFault::NotALength(text)
            )
            if text.is_empty()
        )
    }
}
