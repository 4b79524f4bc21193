//! What makes `[volunteers]`, shares and quotas usable. The draw relies on these bounds.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::assembly::intake::Bands;
use crate::assembly::settings::{Settings, feature_key, quota_key};
use crate::assembly::volunteering::{CouncilQuota, FeatureRules, NamedValue, Share, Volunteering};
use crate::convert::Convert;
use crate::error::Problem;
use crate::error::settings::NamedColumnFault;
use crate::error::volunteering::{CouncilQuotaFault, SharesFault, VolunteeringFault};
use crate::population::Feature;
use crate::sortition::Method;
use crate::{limits, lottery};

type Checked = Result<(), VolunteeringFault>;

pub fn problems(settings: &Settings) -> Vec<Problem> {
    let has_method = settings.method == Method::Volunteers;
    let Some(rules) = &settings.volunteers else {
        let problem = || Problem::at_key("method", VolunteeringFault::MethodWithoutTable);
        return Vec::from_iter(has_method.then(problem));
    };
    if !has_method || rules.features.len() != settings.features.len() {
        let fault = VolunteeringFault::Inconsistent;
        return vec![Problem::at_key("volunteers", fault)];
    }

    let mut checker = Checker {
        settings,
        rules,
        problems: Vec::new(),
    };
    checker.check_sizes();
    checker.check_letters();

    let shares: usize = rules.features.iter().map(|own| own.shares.len()).sum();
    let quotas = shares + rules.quotas.len();
    if quotas > lottery::limits::QUOTAS {
        checker.refuse("volunteers", VolunteeringFault::TooManyQuotas(quotas));
        return checker.problems;
    }

    for (index, (feature, own)) in settings.features.iter().zip(&rules.features).enumerate() {
        checker.check_feature(&feature_key(index), feature, own);
    }
    for (index, quota) in rules.quotas.iter().enumerate() {
        checker.check_quota(&quota_key(index), quota);
    }
    checker.problems
}

struct Checker<'a> {
    settings: &'a Settings,
    rules: &'a Volunteering,
    problems: Vec<Problem>,
}

impl Checker<'_> {
    fn refuse(&mut self, key: impl Into<String>, fault: impl Into<VolunteeringFault>) {
        self.problems.push(Problem::at_key(key, fault.into()));
    }

    fn check(&mut self, key: impl Into<String>, checked: Checked) {
        if let Err(fault) = checked {
            self.refuse(key, fault);
        }
    }

    fn check_sizes(&mut self) {
        let seats = self.settings.panel_sizes.iter().copied().max().unwrap_or(1);
        if seats > lottery::limits::SEATS {
            return self.refuse("panel_sizes", VolunteeringFault::TooManySeats(seats));
        }

        let by_names = (lottery::limits::NAMES / u64::from(seats.max(1))).to_u32();
        let tickets = 1..=by_names.min(lottery::limits::TICKETS);
        self.check("volunteers.tickets", among(self.rules.tickets, tickets));
        self.check("volunteers.alternates", as_seats(self.rules.alternates));
    }

    fn check_letters(&mut self) {
        let rules = self.rules;

        if let Some(letters) = rules.letters {
            let checked = among(letters, 1..=limits::LETTERS_A_TERM);
            self.check("volunteers.letters", checked);
        }
        if let (Some(text), None) = (&rules.open_for, rules.open_period()) {
            let fault = VolunteeringFault::NotAPeriod(text.clone());
            self.refuse("volunteers.open_for", fault);
        }
        if self.settings.count_column.is_some() && (rules.addresses || rules.is_drawn_elsewhere()) {
            self.refuse("count_column", VolunteeringFault::CountedRows);
        }

        let Some(authority) = &rules.drawn_by else {
            return;
        };
        self.check("volunteers.drawn_by", public_text(authority));
        for (key, is_set) in [
            ("volunteers.letters", rules.letters.is_some()),
            ("volunteers.favour", rules.favour),
        ] {
            if is_set {
                self.refuse(key, VolunteeringFault::LettersDrawnElsewhere);
            }
        }
    }

    fn check_feature(&mut self, key: &str, feature: &Feature, own: &FeatureRules) {
        if !feature.is_category() {
            for inner in own.keys_set() {
                self.refuse(format!("{key}.{inner}"), VolunteeringFault::NotACategory);
            }
            return;
        }

        // The register's columns are checked elsewhere, and this is none of them.
        if own.needs_no_column() && public_text(&feature.name()).is_err() {
            let fault = NamedColumnFault::BadName(feature.name());
            self.problems
                .push(Problem::at_key(format!("{key}.column"), fault));
        }
        if let Some(within) = own.within {
            self.check(format!("{key}.within"), as_seats(within));
        }

        if !own.shares.is_empty() {
            self.check(format!("{key}.shares"), shares(feature, &own.shares));
        } else if self.rules.is_drawn_elsewhere() {
            self.refuse(format!("{key}.shares"), VolunteeringFault::SharesUnknown);
        }
    }

    fn check_quota(&mut self, key: &str, quota: &CouncilQuota) {
        self.check(format!("{key}.where"), self.conditions(quota));

        match (quota.min, quota.max) {
            (None, None) => self.refuse(key, CouncilQuotaFault::NoLimit),
            (Some(min), Some(max)) if min > max => {
                let fault = CouncilQuotaFault::MinAboveMax { min, max };
                self.refuse(format!("{key}.max"), fault);
            }
            (Some(min), _) => self.check(format!("{key}.min"), as_seats(min)),
            (None, Some(_)) => {}
        }
    }

    fn conditions(&self, quota: &CouncilQuota) -> Checked {
        if quota.conditions.is_empty() {
            return Err(CouncilQuotaFault::NoConditions.into());
        }

        let mut seen = BTreeSet::new();
        for (index, named) in &quota.conditions {
            let feature = self.settings.features.get(*index);
            let feature = feature.ok_or(VolunteeringFault::Inconsistent)?;
            if !feature.is_category() {
                return Err(VolunteeringFault::NotACategory);
            }
            if !seen.insert(index) {
                return Err(CouncilQuotaFault::FeatureTwice(feature.name()).into());
            }
            value(feature, named)?;
        }
        Ok(())
    }
}

fn shares(feature: &Feature, shares: &[Share]) -> Checked {
    let mut keys = BTreeSet::new();
    for share in shares {
        value(feature, &share.value)?;

        let value = share.value.label.clone();
        if !Share::allows(share.amount) {
            return Err(SharesFault::BadAmount(value).into());
        }
        if !keys.insert(&share.value.key) {
            return Err(SharesFault::Repeated(value).into());
        }
    }

    if shares.iter().all(|share| share.amount < Share::LEAST) {
        return Err(SharesFault::NoAmount.into());
    }
    Ok(())
}

/// People read the label and the draw goes by the key, so the two must agree. Only for ASCII is
/// that the same under every table of Unicode.
fn value(feature: &Feature, value: &NamedValue) -> Checked {
    public_text(&value.label)?;

    let is_sound = match Bands::of(&feature.kind) {
        Some(bands) if !value.key.is_empty() => {
            value.key == value.label && bands.labels().any(|label| label == value.key)
        }
        _ if value.label.is_ascii() => value.key == NamedValue::of_category(&value.label).key,
        _ => !value.key.is_empty(),
    };
    is_sound
        .then_some(())
        .ok_or(VolunteeringFault::Inconsistent)
}

fn public_text(text: &str) -> Checked {
    let is_fit = !text.trim().is_empty()
        && text.len() <= limits::PUBLIC_TEXT_BYTES
        && !text.contains(char::is_control);

    let unfit = || VolunteeringFault::UnfitText(text.into());
    is_fit.then_some(()).ok_or_else(unfit)
}

fn as_seats(number: u32) -> Checked {
    among(number, 0..=lottery::limits::SEATS)
}

fn among(number: u32, range: RangeInclusive<u32>) -> Checked {
    if range.contains(&number) {
        return Ok(());
    }

    let (least, most) = range.into_inner();
    Err(VolunteeringFault::OutOfRange {
        number,
        least,
        most,
    })
}
