//! The nodes of the tree of `nested`: groups that hold smaller groups and loose mass.

use crate::population::Site;

/// The children of a group, or of the root.
#[derive(Default)]
pub struct Contents {
    pub groups: Vec<NestedGroup>,
    /// The mass that is in none of those groups.
    pub loose: Vec<(Site, u64)>,
}

pub struct NestedGroup {
    /// Counted from 0. The group needs a seat by the term with the same index.
    pub level: usize,
    /// Its place among the groups of that level.
    pub index: usize,
    pub contents: Contents,
}

impl Contents {
    /// Takes over the children of a group that is dissolved.
    pub fn merge(&mut self, other: Self) {
        self.groups.extend(other.groups);
        self.loose.extend(other.loose);
    }

    /// Removes the child groups that need a seat before this term.
    pub fn remove_groups_due_before(&mut self, term: usize) -> Vec<NestedGroup> {
        self.groups
            .extract_if(.., |group| group.level < term)
            .collect()
    }

    /// The sites that have mass here at any depth, each once and in ascending order.
    pub fn sites(&self) -> Vec<Site> {
        let mut sites = Vec::new();
        self.gather_sites(&mut sites);

        sites.sort_unstable();
        sites.dedup();
        sites
    }

    fn gather_sites(&self, sites: &mut Vec<Site>) {
        sites.extend(self.loose.iter().map(|&(site, _)| site));
        for group in &self.groups {
            group.contents.gather_sites(sites);
        }
    }
}
