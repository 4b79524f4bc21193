//! The further checks of new settings. Stored ones keep the meaning that they always had.

mod quotas;

use super::schedule::Schedule;
use super::settings::Settings;
use crate::error::settings::SettingsRefusal;
use crate::error::{Error, Problem, Result};

impl Settings {
    /// Refuses the mistakes that are not already in the `stored` settings, which these replace.
    pub fn check_new(&self, stored: Option<&Self>) -> Result<()> {
        let stored = stored.map(Self::mistakes).unwrap_or_default();
        let mut mistakes = self.mistakes();
        mistakes.retain(|mistake| !stored.contains(mistake));

        if mistakes.is_empty() {
            return Ok(());
        }
        Err(Error::from(SettingsRefusal::Unusable).with_problems(mistakes))
    }

    /// Every fault and every mistake.
    pub fn problems_if_new(&self) -> Vec<Problem> {
        [self.problems(), self.mistakes()].concat()
    }

    fn mistakes(&self) -> Vec<Problem> {
        let mut mistakes = Vec::from_iter(self.schedule.iter().flat_map(Schedule::mistakes));
        if let Some(rules) = &self.volunteers
            && self.problems().is_empty()
        {
            mistakes.extend(quotas::mistakes(self, rules));
        }
        mistakes
    }
}
