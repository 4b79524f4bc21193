//! The settings' rules for values, on the wire.

use super::proto;
use crate::assembly::value_rules::{Addresses, ColumnWords, ValueRules};

pub fn to_wire(rules: ValueRules) -> proto::ValueRules {
    let listed = |words: ColumnWords| {
        let entry = |(column, words)| proto::ColumnWords { column, words };
        words.into_iter().map(entry).collect()
    };

    proto::ValueRules {
        missing: listed(rules.missing),
        not_missing: listed(rules.not_missing),
        loose_addresses: rules.addresses == Addresses::Loose,
    }
}

pub fn from_wire(wire: proto::ValueRules) -> ValueRules {
    let by_column = |entries: Vec<proto::ColumnWords>| {
        let mut all = ColumnWords::new();
        for proto::ColumnWords { column, words } in entries {
            all.entry(column).or_default().extend(words);
        }
        all
    };

    ValueRules {
        missing: by_column(wire.missing),
        not_missing: by_column(wire.not_missing),
        addresses: if wire.loose_addresses {
            Addresses::Loose
        } else {
            Addresses::Exact
        },
    }
}
