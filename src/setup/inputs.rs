//! Reads the settings and the register that a check or a rehearsal works on.

use std::num::NonZeroU32;

use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::setup::SetupRefusal;
use crate::files::register::{self, RegisterFile};
use crate::files::{ReadOptions, SourceFile, settings};
use crate::sortition::Method;

/// How far an assembly with no last term is rehearsed, unless the caller says.
const TERMS_REHEARSED: u32 = 20;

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
    let settings = settings::read(source)?;

    match method {
        Some(_) => for_rehearsal(settings, method, None),
        None => Ok(settings),
    }
}

/// The settings as they are rehearsed: with another `method` or number of `terms` if one is given,
/// and always with a last term. Another method draws from the register, and has no volunteers.
pub fn for_rehearsal(
    mut settings: Settings,
    method: Option<Method>,
    terms: Option<NonZeroU32>,
) -> Result<Settings> {
    let terms = terms.map(NonZeroU32::get).or(settings.last_term());
    let terms = terms.unwrap_or(TERMS_REHEARSED);

    let sizes = &mut settings.panel_sizes;
    let one_size = sizes
        .first()
        .filter(|&first| sizes.iter().all(|size| size == first));
    match one_size.copied() {
        Some(size) => sizes.resize(terms.to_usize(), size),
        None if terms.to_usize() <= sizes.len() => sizes.truncate(terms.to_usize()),
        None => return Err(SetupRefusal::MoreTermsThanSizes { sizes: sizes.len() }.into()),
    }
    settings.endless = false;
    if let Some(method) = method.filter(|&method| method != Method::Volunteers) {
        settings.method = method;
        settings.volunteers = None;
    }

    // Only a plan limits the terms and seats of a cycle.
    if !settings.is_planless() {
        settings.once_in = None;
        settings.check()?;
    }
    Ok(settings)
}
