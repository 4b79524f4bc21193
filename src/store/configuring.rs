//! Changes of the settings, and of the register where they read it in a new way.

use std::iter;

use super::Act;
use super::enrolling::{EnrollOptions, EnrollmentSummary};
use super::writer::Writer;
use crate::assembly::command::Command;
use crate::assembly::register::{Directory, Enrolled, Fields, Mode};
use crate::assembly::settings::Settings;
use crate::assembly::settings_change::{EligibilityChange, SettingsChange};
use crate::error::Result;
use crate::numbering::Time;

/// New settings, and how they are meant.
pub struct NewSettings {
    pub settings: Settings,
    /// If they read the register in a new way, empty it. Only a draft can be.
    pub empties_register: bool,
    /// The caller's next command. The settings are refused unless it would be taken too.
    pub followed_by: Option<Command>,
}

impl NewSettings {
    pub fn plain(settings: Settings) -> Self {
        Self {
            settings,
            empties_register: false,
            followed_by: None,
        }
    }
}

/// What new settings did, or would do.
pub struct SettingsSummary {
    pub changes: Vec<SettingsChange>,
    pub eligible: EligibilityChange,
    pub enrollment: EnrollmentSummary,
}

impl Writer<'_> {
    /// Reads the register again from the stored fields, if the settings need that.
    pub fn configure(
        &mut self,
        act: &Act<'_>,
        new: NewSettings,
        dry_run: bool,
    ) -> Result<SettingsSummary> {
        let options = EnrollOptions {
            dry_run,
            ..EnrollOptions::plain(Mode::Update)
        };
        self.configure_and_enroll(act.actor, || act.time, new, &options, iter::empty())
    }

    /// Takes new settings together with people who are read by them. A refusal changes nothing.
    pub fn configure_and_enroll(
        &mut self,
        actor: &str,
        now: impl FnOnce() -> Time,
        new: NewSettings,
        options: &EnrollOptions,
        people: impl Iterator<Item = Result<(String, Fields)>>,
    ) -> Result<SettingsSummary> {
        let timeline = self.stored.timeline();
        let before = &*timeline.settings;
        let settings = &new.settings;
        if settings != before {
            timeline.may_configure(settings)?;
        }
        if new.followed_by.is_none() {
            timeline.must_not_end_cycle(settings)?;
        }

        // Without this, a draft that everybody has left would keep them for no purpose.
        let is_empty_draft = timeline.cycles.is_empty() && timeline.people == 0;
        let mut people = people.peekable();
        let empties = !settings.reads_like(before)
            && (new.empties_register || (is_empty_draft && people.peek().is_none()));

        // Settings that leave the register alone need not wait for it to be read.
        let is_untouched =
            settings.reads_like(before) && options.mode != Mode::Replace && people.peek().is_none();

        let enrolled = if empties {
            Enrolled::nobody(0)
        } else if is_untouched {
            Enrolled::nobody(timeline.people)
        } else {
            let index = self.begin()?;
            self.or_halt(self.receive(index, settings, options, people))?
        };
        let commands = || commands(before, settings, (!empties).then_some(&enrolled));

        let act = Act {
            actor,
            time: self.time(now()),
        };
        let summary = SettingsSummary {
            changes: settings.changes_from(before),
            eligible: self.rehearse(commands(), new.followed_by, act.time)?,
            enrollment: self.summarize(&enrolled, settings, options, act.time)?,
        };
        if options.dry_run {
            return Ok(summary);
        }
        summary.enrollment.must_be_allowed_by(options)?;

        let commands = commands();
        self.carry_out(&act, commands, enrolled.seen)?;
        if empties {
            self.stored.forget_directory();
            self.rewrite_database()?;
        }
        Ok(summary)
    }

    fn carry_out(&mut self, act: &Act<'_>, commands: Vec<Command>, seen: Directory) -> Result<()> {
        let mut seen = Some(seen);

        for command in commands {
            if matches!(command, Command::Configure(_)) {
                self.submit(act, command, &())?;
            } else {
                // Its identities are filed already, and beginning afresh would remove them.
                self.finish(act, command, &())?;
                self.stored
                    .extend_directory(seen.take().unwrap_or_default());
            }
        }
        Ok(())
    }

    /// Takes the commands on a copy of the state, so that a refusal comes before anything is stored.
    fn rehearse(
        &self,
        commands: Vec<Command>,
        followed_by: Option<Command>,
        time: Time,
    ) -> Result<EligibilityChange> {
        let before = self.stored.state();
        let after = before.try_out(commands, time)?;
        after.try_out(followed_by, time)?;

        Ok(EligibilityChange::between(&before, &after, time))
    }
}

/// Without an enrollment, the register is to be emptied.
fn commands(before: &Settings, after: &Settings, enrolled: Option<&Enrolled>) -> Vec<Command> {
    let settings = Box::new(after.clone());
    let Some(Enrolled {
        turnover, lines, ..
    }) = enrolled
    else {
        return vec![Command::Configure(settings)];
    };

    if !after.reads_like(before) {
        return vec![Command::Reread(settings, *turnover, lines.clone())];
    }

    let mut commands = Vec::new();
    if !lines.is_empty() {
        commands.push(Command::Enroll(*turnover, lines.clone()));
    }
    if after != before {
        commands.push(Command::Configure(settings));
    }
    commands
}
