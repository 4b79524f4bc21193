//! `[volunteers]`, shares and quotas on the wire, where features and values go by name.

use super::{given, unusable};
use crate::api::proto;
use crate::assembly::columns::column_key;
use crate::assembly::settings::{Settings, feature_key, quota_key};
use crate::assembly::volunteering::{CouncilQuota, FeatureRules, Share, Volunteering};
use crate::error::daemon::{RequestFault, RequestRefusal};
use crate::error::volunteering::VolunteeringFault;
use crate::error::{Error, Problem, Result};
use crate::lottery::Fairness;

/// Adds to the `wire` what the settings say of volunteers. Each of its features gets the rules of
/// its namesake.
pub fn add_to_wire(settings: &Settings, wire: &mut proto::Settings) {
    let Some(rules) = &settings.volunteers else {
        wire.without_volunteers = true;
        return;
    };

    for (feature, own) in settings.features.iter().zip(&rules.features) {
        let is_namesake = |other: &&mut proto::Feature| {
            let has_groups =
                other.kind() == proto::FeatureKind::Category || !other.bands.is_empty();
            has_groups == feature.is_category()
                && column_key(&other.column) == column_key(&feature.name())
        };
        if let Some(namesake) = wire.features.iter_mut().find(is_namesake) {
            namesake.declared = own.declared;
            namesake.shares = own.shares.iter().map(share_to_wire).collect();
            namesake.within = own.within;
        }
    }

    let quotas = rules.quotas.iter();
    wire.quotas = quotas.map(|quota| quota_to_wire(quota, settings)).collect();
    wire.volunteers = Some(table_to_wire(rules));
}

/// Whether the request says nothing at all of volunteers, as an older client's would.
pub fn is_silent(wire: &proto::Settings) -> bool {
    let has_rules = |feature: &proto::Feature| {
        feature.declared || !feature.shares.is_empty() || feature.within.is_some()
    };

    wire.volunteers.is_none()
        && !wire.without_volunteers
        && wire.quotas.is_empty()
        && !wire.features.iter().any(has_rules)
}

/// `settings` are all the others that the `wire` holds.
pub fn from_wire(wire: &proto::Settings, settings: &Settings) -> Result<Option<Volunteering>> {
    let mut features = Vec::new();
    for (index, (stated, feature)) in wire.features.iter().zip(&settings.features).enumerate() {
        let amounts = stated.shares.iter();
        let amounts = Vec::from_iter(amounts.map(|share| (share.value.clone(), share.amount)));
        let key = |inner: &str| format!("{}.{inner}", feature_key(index));

        let own = FeatureRules {
            declared: stated.declared,
            shares: match amounts.as_slice() {
                [] => Vec::new(),
                _ => (settings.shares_named(feature, &amounts))
                    .map_err(|fault| refused(key("shares"), fault))?,
            },
            within: stated.within,
        };
        if let (Some(inner), None) = (own.keys_set().next(), &wire.volunteers) {
            return Err(refused(key(inner), VolunteeringFault::NeedsTable));
        }
        features.push(own);
    }

    let mut quotas = Vec::new();
    for (index, quota) in wire.quotas.iter().enumerate() {
        let conditions = settings.conditions_named(&Vec::from_iter(quota.conditions.clone()));
        quotas.push(CouncilQuota {
            conditions: conditions.map_err(|fault| refused(quota_key(index), fault))?,
            min: quota.min,
            max: quota.max,
        });
    }

    match &wire.volunteers {
        Some(table) => Ok(Some(Volunteering {
            features,
            quotas,
            ..table_from_wire(table)?
        })),
        None if quotas.is_empty() => Ok(None),
        None => Err(refused(quota_key(0), VolunteeringFault::NeedsTable)),
    }
}

fn refused(key: String, fault: VolunteeringFault) -> Error {
    Error::from(RequestRefusal::UnusableSettings).with_problems(vec![Problem::at_key(key, fault)])
}

fn table_to_wire(rules: &Volunteering) -> proto::Volunteering {
    let fairness = match rules.fairness {
        Fairness::Narrow => proto::Fairness::Narrow,
        Fairness::Leximin => proto::Fairness::Leximin,
    };

    proto::Volunteering {
        letters: rules.letters,
        addresses: rules.addresses,
        drawn_by: rules.drawn_by.clone().unwrap_or_default(),
        favour: rules.favour,
        open_for: rules.open_for.clone().unwrap_or_default(),
        account: Some(rules.account),
        alternates: rules.alternates,
        tickets: Some(rules.tickets),
        fairness: fairness.into(),
    }
}

fn table_from_wire(wire: &proto::Volunteering) -> Result<Volunteering> {
    let usual = Volunteering::usual(0);
    let fairness = match proto::Fairness::try_from(wire.fairness) {
        Ok(proto::Fairness::Unspecified) => usual.fairness,
        Ok(proto::Fairness::Narrow) => Fairness::Narrow,
        Ok(proto::Fairness::Leximin) => Fairness::Leximin,
        Err(_) => return Err(unusable("volunteers.fairness", RequestFault::UnknownValue)),
    };

    Ok(Volunteering {
        letters: wire.letters,
        addresses: wire.addresses,
        drawn_by: given(wire.drawn_by.clone()),
        favour: wire.favour,
        open_for: given(wire.open_for.clone()),
        account: wire.account.unwrap_or(usual.account),
        alternates: wire.alternates,
        tickets: wire.tickets.unwrap_or(usual.tickets),
        fairness,
        ..usual
    })
}

fn share_to_wire(share: &Share) -> proto::StatedShare {
    proto::StatedShare {
        value: share.value.label.clone(),
        amount: share.amount,
    }
}

fn quota_to_wire(quota: &CouncilQuota, settings: &Settings) -> proto::CouncilQuota {
    proto::CouncilQuota {
        conditions: settings.group_name(quota).into_iter().collect(),
        min: quota.min,
        max: quota.max,
    }
}

#[cfg(test)]
mod tests {
    use crate::api::proto;
    use crate::api::settings::{from_wire, replacement_from_wire, to_wire};
    use crate::assembly::settings::Settings;
    use crate::files::settings::parse;

    const PLAIN: &str = "name = 't'\npanel_size = 10\nmethod = 'rolling'\n\
        [[feature]]\ncolumn = 'age'\nkind = 'number'\n\
        [[feature]]\ncolumn = 'age'\nkind = 'number'\nbands = [40]\n";

    fn with_volunteers() -> Settings {
        let more = "shares = { 18-39 = 0.1, '40+' = 0.9 }\nwithin = 0\n\
            [[feature]]\ncolumn = 'Größe'\nkind = 'category'\ndeclared = true\n\
            shares = { 'Groß' = 2, Klein = 1, '(missing)' = 1 }\n\
            [[quota]]\nwhere = { 'größe' = 'groß', age = '40+' }\nmax = 4\n\
            [volunteers]\naccount = false\ntickets = 10\nfairness = 'leximin'\nopen_for = '1 day'";
        parse("t", &format!("{PLAIN}{more}")).unwrap()
    }

    #[test]
    fn settings_for_volunteers_cross_the_wire_unchanged() {
        let settings = with_volunteers();
        assert_eq!(from_wire(Some(to_wire(&settings))).unwrap(), settings);
    }

    #[test]
    fn only_a_client_that_knows_of_volunteers_can_drop_them() {
        let current = with_volunteers();

        let mut unaware = to_wire(&current);
        (unaware.volunteers, unaware.quotas) = (None, Vec::new());
        unaware.method = proto::Method::Rolling.into();
        for feature in &mut unaware.features {
            (feature.declared, feature.shares, feature.within) = (false, Vec::new(), None);
        }
        assert_eq!(
            replacement_from_wire(Some(unaware), &current).unwrap(),
            current
        );

        let plain = parse("t", PLAIN).unwrap();
        assert_eq!(
            replacement_from_wire(Some(to_wire(&plain)), &current).unwrap(),
            plain
        );
    }

    #[test]
    fn shares_on_the_wire_need_the_table() {
        let mut wire = to_wire(&with_volunteers());
        wire.volunteers = None;

        let refusal = from_wire(Some(wire)).unwrap_err().to_string();
        assert!(refusal.contains("feature[2].shares"), "{refusal}");
    }
}
