//! Today's people under the values that they had at the commitment.
//!
//! Pools are made of values, so a value that is respelt, merged or split would carry its people out
//! of their pools. Seats are therefore reseated as if the old values still stood, and only then put
//! on the sites that those people have today.

use std::collections::BTreeMap;

use super::origins::{Flows, Origins};
use crate::convert::Convert;
use crate::population::{FeatureKind, Population, ProfileId, Profiles, Site, Value};
use crate::sortition::{Stream, Version};

/// People of one row who are eligible today.
#[derive(Clone, Copy)]
pub struct Trace {
    /// Their committed site, unless they are newcomers.
    pub was: Option<Site>,
    /// Today's.
    pub profile: ProfileId,
    pub people: u64,
}

/// Today's population, with the former values wherever a value has been replaced.
pub struct FormerValues {
    pub population: Population,
    /// Those of today, and after them the ones that only former values make.
    pub profiles: Profiles,
    /// In order.
    parts: Vec<Part>,
}

/// People who share both a site under the former values and one of today's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Part {
    pub former: Site,
    pub today: Site,
    pub people: u64,
}

/// People on their way back to former values, with those that they have been given so far.
type Restored = (Vec<Value>, u64);

impl FormerValues {
    /// Nothing if no value has been replaced, or if the version does not follow people.
    ///
    /// `traces` gives all of `today`, in the same order every time.
    pub fn find<Traces: Iterator<Item = Trace>>(
        version: Version,
        committed: &Population,
        today: &Population,
        profiles: &Profiles,
        traces: impl Fn() -> Traces,
    ) -> Option<Self> {
        match version {
            Version::First => return None,
            Version::Second => {}
            #[cfg(test)]
            Version::Trial => return None,
        }

        let placed = || traces().filter_map(|trace| Some((today.site_of(trace.profile)?, trace)));
        let origins = origins(committed, today, placed());
        (!origins.is_empty()).then(|| Self::new(origins, today, profiles, placed()))
    }

    fn new(
        mut origins: Vec<Origins>,
        today: &Population,
        profiles: &Profiles,
        placed: impl Iterator<Item = (Site, Trace)>,
    ) -> Self {
        let mut people_by_profile = vec![0; profiles.len()];
        let mut affected = Vec::new();
        for (site, trace) in placed {
            if origins
                .iter()
                .any(|origins| origins.concerns(trace.was, site))
            {
                affected.push((site, trace));
            } else {
                people_by_profile[trace.profile.to_usize()] += trace.people;
            }
        }
        let mut parts: Vec<(ProfileId, Site, u64)> = (0..)
            .zip(&people_by_profile)
            .filter_map(|(profile, &people)| Some((profile, today.site_of(profile)?, people)))
            .filter(|&(_, _, people)| people > 0)
            .collect();

        // Newcomers are dealt out in turn, so in order of site each value gets some of every kind.
        affected.sort_by_key(|&(site, _)| site);
        let mut profiles = profiles.clone();
        let mut restored: BTreeMap<(ProfileId, Site), u64> = BTreeMap::new();
        for (site, trace) in affected {
            let mut groups = vec![(profiles.values(trace.profile), trace.people)];
            for origins in &mut origins {
                groups = divide_by_origin(origins, groups, trace.was, site);
            }
            for (values, people) in groups {
                let profile = profiles.intern(&values);
                *restored.entry((profile, site)).or_default() += people;
            }
        }

        people_by_profile.resize(profiles.len(), 0);
        for ((profile, site), people) in restored {
            people_by_profile[profile.to_usize()] += people;
            parts.push((profile, site, people));
        }

        let population = Population::new(today.features(), &profiles, &people_by_profile);
        Self {
            parts: on_sites(parts, &population),
            population,
            profiles,
        }
    }

    /// Today's site of somebody drawn by lot from a site under the former values.
    pub(super) fn site_today(&self, former: Site, stream: &mut Stream) -> Site {
        let start = self.parts.partition_point(|part| part.former < former);
        let end = self.parts.partition_point(|part| part.former <= former);
        let parts = &self.parts[start..end];
        if let [only] = parts {
            return only.today;
        }

        // Every site has people, and so has parts.
        let mut rank = stream.below(parts.iter().map(|part| part.people).sum());
        let mut place = 0;
        while rank >= parts[place].people {
            rank -= parts[place].people;
            place += 1;
        }
        parts[place].today
    }

    pub(super) fn parts(&self) -> &[Part] {
        &self.parts
    }
}

/// For each feature in which a value has been replaced. A band's name cannot change in a cycle.
fn origins<'a>(
    committed: &'a Population,
    today: &'a Population,
    placed: impl Iterator<Item = (Site, Trace)>,
) -> Vec<Origins<'a>> {
    let is_named = |feature: usize| {
        let kind = &today.features()[feature].kind;
        matches!(kind, FeatureKind::Category { .. })
    };
    let mut flows: Vec<Flows> = (committed.categories().iter().zip(today.categories()))
        .filter(|(then, _)| is_named(then.feature))
        .map(|(then, now)| Flows::new(then, now))
        .collect();
    if flows.is_empty() {
        return Vec::new();
    }

    for (site, trace) in placed {
        for flows in &mut flows {
            flows.add(trace.was, site, trace.people);
        }
    }
    flows.into_iter().filter_map(Flows::origins).collect()
}

/// Gives these people, who are at one site today, their former values in one more feature.
fn divide_by_origin(
    origins: &mut Origins,
    groups: Vec<Restored>,
    was: Option<Site>,
    site: Site,
) -> Vec<Restored> {
    let mut restored = Vec::new();

    for (values, people) in groups {
        for (origin, people) in origins.of(was, site, people) {
            let mut values = values.clone();
            origins.restore(origin, &mut values);
            restored.push((values, people));
        }
    }
    restored
}

/// Profile ids depend on the order of the rows, and sites do not.
fn on_sites(parts: Vec<(ProfileId, Site, u64)>, population: &Population) -> Vec<Part> {
    let on_site = |(profile, today, people)| {
        Some(Part {
            former: population.site_of(profile)?,
            today,
            people,
        })
    };
    let mut parts: Vec<Part> = parts.into_iter().filter_map(on_site).collect();

    parts.sort_unstable();
    parts.dedup_by(|later, earlier| {
        let is_same = (later.former, later.today) == (earlier.former, earlier.today);
        if is_same {
            earlier.people += later.people;
        }
        is_same
    });
    parts
}
