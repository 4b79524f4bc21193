//! The versions of a method. Old draws must verify, so a change in output is a new version.
//!
//! A commitment names one version, which holds for its cycle's plan, reseating and call lists. Each
//! of the three matches on [`Version`], so a new variant does not compile until all have been told
//! what it does.

use super::Method;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    First,
    /// Differs from the first at every step, so that tests can run two versions side by side.
    #[cfg(test)]
    Trial,
}

impl Version {
    const ALL: &[Self] = &[
        Self::First,
        #[cfg(test)]
        Self::Trial,
    ];

    /// As the log names it.
    pub fn number(self) -> u32 {
        match self {
            Self::First => 1,
            #[cfg(test)]
            Self::Trial => 9_000,
        }
    }
}

impl Method {
    /// The version that new commitments name.
    pub fn newest_version(self) -> Version {
        Version::First
    }

    /// The version that a log names, unless it is newer than this program.
    pub fn version(self, number: u32) -> Option<Version> {
        let mut known = Version::ALL.iter().copied();
        known.find(|version| version.number() == number)
    }
}
