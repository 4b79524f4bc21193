//! The keys that bear on volunteers: `[volunteers]`, `[[quota]]`, and some of each `[[feature]]`.

use super::section::Section;
use super::shares_file::Tables;
use crate::assembly::settings::Settings;
use crate::assembly::volunteering::{CouncilQuota, FeatureRules, Share, Volunteering};
use crate::error::volunteering::{SharesFault, VolunteeringFault};
use crate::files::source::Opener;
use crate::lottery::Fairness;
use crate::population::Feature;

const FAIRNESS: [(&str, Fairness); 2] =
    [("narrow", Fairness::Narrow), ("leximin", Fairness::Leximin)];

/// `settings` are all the others, and `features` the sections that their features came from.
pub fn volunteering(
    top: &mut Section,
    mut features: Vec<Section>,
    settings: &Settings,
    beside: Option<&Opener>,
) -> Option<Volunteering> {
    let has_table = top.has("volunteers");
    let table = top.section("volunteers");

    let columns = features.iter_mut().map(|one| one.text("shares_column"));
    let columns = Vec::from_iter(columns);
    let tables = Tables::new(beside, settings, &columns);

    let mut feature_rules = Vec::new();
    for (index, mut section) in features.into_iter().enumerate() {
        let (feature, column) = (&settings.features[index], columns[index].as_deref());
        let own = FeatureRules {
            shares: shares(&mut section, feature, column, &tables).unwrap_or_default(),
            declared: section.truth("declared").unwrap_or_default(),
            within: section.whole("within"),
        };

        if let Some(key) = own.keys_set().next().filter(|_| !has_table) {
            section.refuse(key, VolunteeringFault::NeedsTable);
        }
        section.finish();
        feature_rules.push(own);
    }

    let quotas = top.sections("quota").into_iter();
    let quotas = Vec::from_iter(quotas.map(|section| quota(section, settings)));
    if !has_table && !quotas.is_empty() {
        top.refuse("quota", VolunteeringFault::NeedsTable);
    }

    has_table.then(|| Volunteering {
        features: feature_rules,
        quotas,
        ..table.map_or(Volunteering::usual(0), own_keys)
    })
}

fn own_keys(mut section: Section) -> Volunteering {
    let usual = Volunteering::usual(0);

    let rules = Volunteering {
        letters: section.whole("letters"),
        addresses: section.truth("addresses").unwrap_or(usual.addresses),
        drawn_by: section.text("drawn_by"),
        favour: section.truth("favour").unwrap_or(usual.favour),
        open_for: section.period("open_for"),
        account: section.truth("account").unwrap_or(usual.account),
        alternates: section.whole("alternates").unwrap_or(usual.alternates),
        tickets: section.whole("tickets").unwrap_or(usual.tickets),
        fairness: section.choice("fairness", &FAIRNESS).unwrap_or_default(),
        ..usual
    };

    section.finish();
    rules
}

fn shares(
    section: &mut Section,
    feature: &Feature,
    column: Option<&str>,
    tables: &Tables,
) -> Option<Vec<Share>> {
    let written = section.named_numbers("shares");
    let file = section.text("shares_file");

    let (key, stated) = match (written, file) {
        (Some(_), Some(_)) => Err(("shares_file", SharesFault::GivenTwice)),
        (_, None) if column.is_some() => Err(("shares_column", SharesFault::ColumnWithoutFile)),
        (written, None) => Ok(("shares", written?)),
        (None, Some(file)) => {
            section.stands_for("shares_file", "shares");
            let amounts = tables.amounts(&file, feature, column);
            let amounts = amounts.map_err(|problems| section.refuse_all("shares_file", problems));
            Ok(("shares_file", amounts.ok()?))
        }
    }
    .map_err(|(key, fault)| section.refuse(key, VolunteeringFault::from(fault)))
    .ok()?;

    let shares = tables.settings.shares_named(feature, &stated);
    shares.map_err(|fault| section.refuse(key, fault)).ok()
}

fn quota(mut section: Section, settings: &Settings) -> CouncilQuota {
    section.require("where");
    let stated = section.named_texts("where").unwrap_or_default();
    let conditions = settings.conditions_named(&stated);

    let quota = CouncilQuota {
        conditions: conditions
            .map_err(|fault| section.refuse("where", fault))
            .unwrap_or_default(),
        min: section.whole("min"),
        max: section.whole("max"),
    };

    section.finish();
    quota
}
