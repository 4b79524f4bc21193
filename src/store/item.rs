//! What an item is called in the database, and the checksums with which it is stored.

use crate::ledger::Hash;

/// Names an item. Keys sort by entry, so an entry's items lie together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ItemKey {
    /// The log index of the entry.
    pub entry: u64,
    pub kind: ItemKind,
    /// Among the entry's items of this kind, from 0.
    pub number: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ItemKind {
    /// A volunteer's name, and how to reach them.
    Details,
    /// The signing seed and the household key, under entry 0.
    Keys,
    Sealed,
    Columns,
    Identities,
    /// Written last and in one piece: until it is there, the entry's other items do not count.
    Entry,
}

impl ItemKey {
    pub const BYTES: usize = 13;

    pub const KEYS: Self = Self::new(0, ItemKind::Keys, 0);

    pub const fn new(entry: u64, kind: ItemKind, number: u32) -> Self {
        Self {
            entry,
            kind,
            number,
        }
    }

    /// That of the entry's own line.
    pub fn entry(index: u64) -> Self {
        Self::new(index, ItemKind::Entry, 0)
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let mut bytes = self.entry.to_be_bytes().to_vec();
        bytes.push(self.kind.byte());
        bytes.extend(self.number.to_be_bytes());
        bytes
    }

    /// Ignores whatever follows the key.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (entry, rest) = bytes.split_first_chunk()?;
        let (&kind, rest) = rest.split_first()?;
        let number = rest.first_chunk()?;

        let kind = ItemKind::ALL
            .into_iter()
            .find(|known| known.byte() == kind)?;
        Some(Self::new(
            u64::from_be_bytes(*entry),
            kind,
            u32::from_be_bytes(*number),
        ))
    }
}

impl ItemKind {
    const ALL: [Self; 6] = [
        Self::Details,
        Self::Keys,
        Self::Sealed,
        Self::Columns,
        Self::Identities,
        Self::Entry,
    ];

    fn byte(self) -> u8 {
        match self {
            Self::Details => 0,
            Self::Keys => 1,
            Self::Sealed => 2,
            Self::Columns => 3,
            Self::Identities => 4,
            Self::Entry => 5,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Details => "Details",
            Self::Keys => "Keys",
            Self::Sealed => "Sealed",
            Self::Columns => "Columns",
            Self::Identities => "Identities",
            Self::Entry => "Entry",
        }
    }
}

/// An item as it was read back.
pub struct Item {
    pub bytes: Vec<u8>,
    /// It covers the key as well, so an item cannot pass for another.
    pub checksum: u64,
    /// Only of an entry's line: the sum of the checksums of the entry's other items. It shows if
    /// one of them is lost.
    pub tally: Option<u64>,
}

impl Item {
    /// What is stored: the bytes, the tally if there is one, and a checksum of both.
    pub fn encode(key: ItemKey, bytes: &[u8], tally: Option<u64>) -> Vec<u8> {
        let mut stored = bytes.to_vec();
        stored.extend(tally.into_iter().flat_map(u64::to_be_bytes));
        stored.extend(checksum(key, &stored).to_be_bytes());
        stored
    }

    /// Nothing if the checksum does not match.
    pub fn decode(key: ItemKey, mut bytes: Vec<u8>) -> Option<Self> {
        let stored_checksum = pop_number(&mut bytes)?;
        if stored_checksum != checksum(key, &bytes) {
            return None;
        }

        let tally = if key.kind == ItemKind::Entry {
            Some(pop_number(&mut bytes)?)
        } else {
            None
        };
        Some(Self {
            bytes,
            checksum: stored_checksum,
            tally,
        })
    }

    /// As data format 1 stores it.
    pub fn unchecked(bytes: Vec<u8>) -> Self {
        Self {
            bytes,
            checksum: 0,
            tally: None,
        }
    }
}

fn checksum(key: ItemKey, bytes: &[u8]) -> u64 {
    u64::from_be_bytes(Hash::tagged("allot item", &[&key.to_bytes(), bytes]).prefix())
}

fn pop_number(bytes: &mut Vec<u8>) -> Option<u64> {
    let (rest, &number) = bytes.split_last_chunk()?;
    bytes.truncate(rest.len());
    Some(u64::from_be_bytes(number))
}
