//! The versions of a method. Old draws must verify, so a change in output is a new version.
//!
//! A commitment names one version, which holds for its whole cycle. Coarsening, preparation,
//! planning, reseating and the order of calls each match on [`Version`], so a new variant does not
//! compile until all five have been told what it does.

use super::Method;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    First,
    /// As the first, but reseating follows the people of a value that is respelt, merged or split.
    Second,
    /// A further version of `lot` that differs from the others at every step, so that tests can run
    /// two side by side.
    #[cfg(test)]
    Trial,
}

impl Version {
    /// As the log names it.
    pub fn number(self) -> u32 {
        match self {
            Self::First => 1,
            Self::Second => 2,
            #[cfg(test)]
            Self::Trial => 9_000,
        }
    }
}

impl Method {
    /// Every version that a log may name for this method. None is ever taken off the list.
    pub fn versions(self) -> &'static [Version] {
        match self {
            Self::Lot => &[
                Version::First,
                Version::Second,
                #[cfg(test)]
                Version::Trial,
            ],
            Self::Federated | Self::Nested | Self::Chain | Self::Even | Self::Steady => {
                &[Version::First, Version::Second]
            }
            Self::Rolling | Self::Volunteers => &[Version::First],
        }
    }

    /// The version that new commitments name.
    pub fn newest_version(self) -> Version {
        match self {
            Self::Lot
            | Self::Federated
            | Self::Nested
            | Self::Chain
            | Self::Even
            | Self::Steady => Version::Second,
            // These never reseat, and the reservoir has always followed people.
            Self::Rolling | Self::Volunteers => Version::First,
        }
    }

    /// The version that a log names, if this method has it.
    pub fn version(self, number: u32) -> Option<Version> {
        let mut versions = self.versions().iter().copied();
        versions.find(|version| version.number() == number)
    }
}
