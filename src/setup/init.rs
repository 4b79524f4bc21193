//! Proposes settings to start from, guessed from a register's columns.

use crate::error::Result;
use crate::files::template::{self, Template};
use crate::files::{ReadOptions, SourceFile};

/// Gives commented settings for an assembly of this name, and what comes of reading the register
/// by them.
pub fn propose_settings(
    register: SourceFile,
    name: &str,
    reading: &ReadOptions,
) -> Result<Template> {
    template::write(register, name, reading)
}
