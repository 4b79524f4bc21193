//! Ids, salts and fields on disk: the only place where they are. No hash in the log covers them, so they can be erased.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use prost::Message;

use super::damaged;
use super::vault::{Key, Kind, Vault};
use crate::assembly::register::{Identity, Location, Register};
use crate::error::{Code, Error, Result};
use crate::limits;

/// People to an item: few, since a panel reads one item for each member.
const PAGE: u32 = 32;

#[derive(Message)]
struct Page {
    #[prost(message, repeated, tag = "1")]
    people: Vec<Packed>,
}

/// All empty once erased.
#[derive(Clone, Message)]
struct Packed {
    #[prost(string, tag = "1")]
    id: String,
    #[prost(bytes, tag = "2")]
    salt: Vec<u8>,
    /// Places in the list of columns.
    #[prost(uint32, repeated, tag = "3")]
    columns: Vec<u32>,
    #[prost(string, repeated, tag = "4")]
    cells: Vec<String>,
}

/// The register's columns in order of first sight. The list only grows, so the newest serves all pages.
pub fn columns(vault: &Vault, register: &Register) -> Result<Vec<String>> {
    let Some(index) = register.last_entry() else {
        return Ok(Vec::new());
    };
    serde_json::from_slice(&vault.get(Key::new(index, Kind::Columns, 0))?)
        .map_err(|_| damaged("the list of columns is unreadable"))
}

/// Writes the identities of one change, in the order of its rows.
pub struct Scribe<'a> {
    vault: &'a Vault,
    index: u64,
    columns: Vec<String>,
    numbers: HashMap<String, u32>,
    page: Page,
    pages: u32,
}

impl<'a> Scribe<'a> {
    pub fn new(
        vault: &'a Vault,
        register: &Register,
        index: u64,
        order: &[String],
    ) -> Result<Self> {
        let mut scribe = Self {
            vault,
            index,
            columns: Vec::new(),
            numbers: HashMap::new(),
            page: Page::default(),
            pages: 0,
        };
        for column in columns(vault, register)?.iter().chain(order) {
            scribe.number(column)?;
        }
        Ok(scribe)
    }

    fn number(&mut self, column: &str) -> Result<u32> {
        if let Some(&number) = self.numbers.get(column) {
            return Ok(number);
        }
        if self.columns.len() >= limits::COLUMNS || column.len() > limits::CELL_BYTES {
            let cause = format!(
                "a register has at most {} columns, with names of at most {} bytes",
                limits::COLUMNS,
                limits::CELL_BYTES
            );
            return Err(Error::worded(
                Code::LimitExceeded,
                cause,
                "send only what the draw and the letters need",
            ));
        }
        let number = self.columns.len() as u32;
        self.numbers.insert(column.to_owned(), number);
        self.columns.push(column.to_owned());
        Ok(number)
    }

    pub fn add(&mut self, identity: Identity) -> Result<()> {
        let columns = identity
            .fields
            .keys()
            .map(|column| self.number(column))
            .collect::<Result<_>>()?;
        let salt = identity.salt.map_or(Vec::new(), Vec::from);
        self.page.people.push(Packed {
            id: identity.id,
            salt,
            columns,
            cells: identity.fields.into_values().collect(),
        });
        if self.page.people.len() == PAGE as usize {
            self.turn_page()
        } else {
            Ok(())
        }
    }

    fn turn_page(&mut self) -> Result<()> {
        self.pages += 1;
        self.vault.put(
            Key::new(self.index, Kind::Identities, self.pages - 1),
            &std::mem::take(&mut self.page).encode_to_vec(),
        )
    }

    pub fn finish(mut self) -> Result<()> {
        self.turn_page()?;
        self.vault.put(
            Key::new(self.index, Kind::Columns, 0),
            &serde_json::to_vec(&self.columns).unwrap_or_default(),
        )
    }
}

/// Reads identities, keeping the last few pages so that a pass over all rows reads each about once.
pub struct Reader<'a> {
    vault: &'a Vault,
    register: &'a Register,
    pub columns: Vec<String>,
    pages: BTreeMap<u64, (u32, Page)>,
}

impl<'a> Reader<'a> {
    pub fn new(vault: &'a Vault, register: &'a Register) -> Result<Self> {
        Ok(Self {
            vault,
            register,
            columns: columns(vault, register)?,
            pages: BTreeMap::new(),
        })
    }

    /// The row's id and fields at a moment, with its salt; nothing if it has been erased.
    pub fn read(&mut self, row: u32, moment: u32) -> Result<Option<Identity>> {
        let mut locations = self.register.locations(row, moment);
        let Some(newest) = locations
            .next()
            .filter(|_| !self.register.erased().contains(&row))
        else {
            return Ok(None);
        };
        let packed = self.packed(newest)?;
        let salt = locations.last().map_or(Ok(packed.salt), |first| {
            self.packed(first).map(|first| first.salt)
        })?;
        let column = |&number: &u32| {
            self.columns
                .get(number as usize)
                .cloned()
                .ok_or_else(|| damaged("a field's column is unknown"))
        };
        let fields = packed
            .columns
            .iter()
            .zip(packed.cells)
            .map(|(number, cell)| Ok((column(number)?, cell)))
            .collect::<Result<_>>()?;
        // An erasure that is newer than this state has already blanked the row.
        Ok(salt.try_into().ok().map(|salt| Identity {
            id: packed.id,
            salt: Some(salt),
            fields,
        }))
    }

    fn packed(&mut self, Location { entry, place }: Location) -> Result<Packed> {
        let number = place / PAGE;
        if self
            .pages
            .get(&entry)
            .is_none_or(|(kept, _)| *kept != number)
        {
            self.pages.insert(
                entry,
                (
                    number,
                    decode(&self.vault.get(Key::new(entry, Kind::Identities, number))?)?,
                ),
            );
        }
        let packed = self
            .pages
            .get(&entry)
            .and_then(|(_, page)| page.people.get((place % PAGE) as usize));
        packed
            .cloned()
            .ok_or_else(|| damaged("a person's fields are missing"))
    }
}

/// Copies items, leaving out every version of every erased person.
pub struct Scrubber {
    erased: BTreeSet<(u64, u32)>,
    /// Earlier entries belong to a draft register that new settings emptied.
    first_entry: u64,
}

impl Scrubber {
    pub fn new(register: &Register) -> Self {
        let locations = register
            .erased()
            .iter()
            .flat_map(|&row| register.locations(row, register.moment()));
        Self {
            erased: locations
                .map(|location| (location.entry, location.place))
                .collect(),
            first_entry: register.first_entry().unwrap_or(u64::MAX),
        }
    }

    /// Empty if nothing of the item is to be kept.
    pub fn scrub(&self, key: Key, bytes: Vec<u8>) -> Result<Vec<u8>> {
        if key.kind == Kind::Identities && key.index < self.first_entry {
            return Ok(Vec::new());
        }
        let first = key.number.saturating_mul(PAGE);
        let mut erased = self
            .erased
            .range((key.index, first)..(key.index, first.saturating_add(PAGE)))
            .peekable();
        if key.kind != Kind::Identities || erased.peek().is_none() {
            return Ok(bytes);
        }
        let mut page = decode(&bytes)?;
        for (_, place) in erased {
            page.people
                .get_mut((place - first) as usize)
                .into_iter()
                .for_each(Packed::clear);
        }
        Ok(page.encode_to_vec())
    }
}

fn decode(bytes: &[u8]) -> Result<Page> {
    Page::decode(bytes).map_err(|_| damaged("a page of people is unreadable"))
}
