//! Reads the settings and the register that a check or a rehearsal works on.

use crate::assembly::settings::Settings;
use crate::error::Result;
use crate::files::register::{self, RegisterFile};
use crate::files::{ReadOptions, SourceFile, settings};
use crate::sortition::Method;

/// Settings, and a register that has been read by them.
pub struct Inputs {
    pub settings: Settings,
    pub register: RegisterFile,
    /// Which of the register's columns says who would accept an invitation.
    pub(super) willing_column: Option<usize>,
}

impl Inputs {
    /// `willing_column` names a yes/no column of who would accept. Rehearsals then fill seats by
    /// waves of invitations.
    pub fn read(
        settings: Settings,
        register: SourceFile,
        reading: &ReadOptions,
        willing_column: Option<&str>,
    ) -> Result<Self> {
        let register = register::read(register, &settings, reading, willing_column.as_slice())?;
        let willing_column = willing_column.and_then(|name| register.column(name));

        Ok(Self {
            settings,
            register,
            willing_column,
        })
    }
}

/// Reads a settings file. If a `method` is given, it takes the place of the one in the file.
pub fn read_settings(source: SourceFile, method: Option<Method>) -> Result<Settings> {
    let mut settings = settings::read(source)?;

    if let Some(method) = method {
        settings.method = method;
        settings.check()?;
    }
    Ok(settings)
}
