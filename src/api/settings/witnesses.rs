//! The witnesses of the settings on the wire.

use crate::api::proto;
use crate::assembly::witnesses::{Witness, Witnesses};

pub fn to_wire(witnesses: Witnesses) -> proto::Witnesses {
    let list = witnesses.list.into_iter();
    let list = Vec::from_iter(list.map(|Witness { url, key }| proto::Witness { url, key }));

    // A client that adds the first witnesses to what it has read must get the default quorum.
    let quorum = (!list.is_empty()).then_some(witnesses.quorum);
    proto::Witnesses { list, quorum }
}

impl proto::Status {
    /// Whether draws wait for witnesses, so that nobody needs to publish a checkpoint in time.
    pub fn has_witness_quorum(&self) -> bool {
        let settings = self.settings.as_ref();
        let quorum = settings.and_then(|settings| settings.witnesses.as_ref()?.quorum);
        quorum > Some(0)
    }
}

pub fn from_wire(wire: proto::Witnesses) -> Witnesses {
    let list = wire.list.into_iter();
    let list = list.map(|proto::Witness { url, key }| Witness { url, key });
    Witnesses::new(list.collect(), wire.quorum)
}
