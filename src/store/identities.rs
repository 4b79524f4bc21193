//! Ids, salts and fields on disk: the only place where they are.
//!
//! No hash in the log covers them, so they can be erased. Each change of the register stores its
//! people in pages, in the order of its rows.

use std::collections::{BTreeMap, HashMap};

use prost::Message;

use super::database::{Database, ItemKey, ItemKind};
use crate::assembly::register::{Fields, Identity, IdentityLocation, Moment, Register};
use crate::assembly::state::Assembly;
use crate::assembly::volunteers::Recorded;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::store::{Damage, PeopleRefusal};
use crate::limits;
use crate::numbering::RowIndex;

/// Few, since a panel reads one page for each member.
const PEOPLE_A_PAGE: u32 = 32;

#[derive(Message)]
struct IdentityPage {
    #[prost(message, repeated, tag = "1")]
    people: Vec<StoredPerson>,
}

/// All empty once the row is erased. A replaced version that is erased keeps its id and salt.
#[derive(Clone, Message)]
struct StoredPerson {
    #[prost(string, tag = "1")]
    id: String,
    #[prost(bytes, tag = "2")]
    salt: Vec<u8>,
    /// For each cell, its place in the list of columns.
    #[prost(uint32, repeated, tag = "3")]
    columns: Vec<u32>,
    #[prost(string, repeated, tag = "4")]
    cells: Vec<String>,
}

/// The register's columns in order of first sight. The list only grows, so the newest serves all.
pub fn columns(database: &Database, register: &Register) -> Result<Vec<String>> {
    let Some(entry) = register.last_entry() else {
        return Ok(Vec::new());
    };

    let json = database.get(ItemKey::new(entry, ItemKind::Columns, 0))?;
    Ok(serde_json::from_slice(&json).map_err(|_| Damage::ColumnsUnreadable)?)
}

/// Writes the identities of one change.
pub struct IdentityWriter<'a> {
    database: &'a Database,
    /// The log index that the change will have.
    entry: u64,
    columns: Vec<String>,
    column_numbers: HashMap<String, u32>,
    page: IdentityPage,
    pages_written: u32,
}

impl<'a> IdentityWriter<'a> {
    /// New columns are listed in the order of `new_columns`, and otherwise as they come.
    pub fn new(
        database: &'a Database,
        register: &Register,
        entry: u64,
        new_columns: &[String],
    ) -> Result<Self> {
        let mut writer = Self {
            database,
            entry,
            columns: Vec::new(),
            column_numbers: HashMap::new(),
            page: IdentityPage::default(),
            pages_written: 0,
        };

        for column in columns(database, register)?.iter().chain(new_columns) {
            writer.column_number(column)?;
        }
        Ok(writer)
    }

    pub fn add(&mut self, identity: Identity) -> Result<()> {
        let columns = identity
            .fields
            .keys()
            .map(|column| self.column_number(column));
        let columns = columns.collect::<Result<_>>()?;

        self.page.people.push(StoredPerson {
            id: identity.id,
            salt: identity.salt.map_or(Vec::new(), Vec::from),
            columns,
            cells: identity.fields.into_values().collect(),
        });

        if self.page.people.len() == PEOPLE_A_PAGE.to_usize() {
            self.write_page()?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.write_page()?;

        let json = serde_json::to_vec(&self.columns).unwrap_or_default();
        self.database
            .put(ItemKey::new(self.entry, ItemKind::Columns, 0), &json)
    }

    /// Lists the column if it is new.
    fn column_number(&mut self, column: &str) -> Result<u32> {
        if let Some(&number) = self.column_numbers.get(column) {
            return Ok(number);
        }
        if self.columns.len() >= limits::COLUMNS || column.len() > limits::CELL_BYTES {
            return Err(PeopleRefusal::TooManyColumns.into());
        }

        let number = self.columns.len().to_u32();
        self.column_numbers.insert(column.to_owned(), number);
        self.columns.push(column.to_owned());
        Ok(number)
    }

    fn write_page(&mut self) -> Result<()> {
        let key = ItemKey::new(self.entry, ItemKind::Identities, self.pages_written);
        let page = std::mem::take(&mut self.page);
        self.pages_written += 1;

        self.database.put(key, &page.encode_to_vec())
    }
}

/// Reads identities.
pub struct IdentityReader<'a> {
    database: &'a Database,
    register: &'a Register,
    pub columns: Vec<String>,
    /// For each entry, the page last read and its number. With these, a pass over all rows reads
    /// each page about once.
    last_pages: BTreeMap<u64, (u32, IdentityPage)>,
}

impl<'a> IdentityReader<'a> {
    pub fn new(database: &'a Database, register: &'a Register) -> Result<Self> {
        Ok(Self {
            database,
            register,
            columns: columns(database, register)?,
            last_pages: BTreeMap::new(),
        })
    }

    /// The row's id and fields at a moment, with its salt. Nothing if it has been erased, and no
    /// fields if that version of them has.
    pub fn read(&mut self, row: RowIndex, moment: Moment) -> Result<Option<Identity>> {
        if self.register.erased().contains(&row) {
            return Ok(None);
        }
        let mut locations = self.register.locations(row, moment);
        let Some(newest) = locations.next() else {
            return Ok(None);
        };

        let person = self.person_at(newest)?;
        let salt = match locations.last() {
            Some(first) => self.person_at(first)?.salt,
            None => person.salt,
        };
        let fields = self.fields(&person.columns, person.cells)?;

        // Without a salt, an erasure that is newer than this state has already blanked the row.
        let Ok(salt) = salt.try_into() else {
            return Ok(None);
        };
        Ok(Some(Identity {
            id: person.id,
            salt: Some(salt),
            fields,
        }))
    }

    fn fields(&self, column_numbers: &[u32], cells: Vec<String>) -> Result<Fields> {
        let field = |(number, cell): (&u32, String)| {
            let column = self
                .columns
                .get(number.to_usize())
                .ok_or(Damage::UnknownColumn)?;
            Ok((column.clone(), cell))
        };
        column_numbers.iter().zip(cells).map(field).collect()
    }

    fn person_at(
        &mut self,
        IdentityLocation { entry, place }: IdentityLocation,
    ) -> Result<StoredPerson> {
        let number = place / PEOPLE_A_PAGE;
        if self
            .last_pages
            .get(&entry)
            .is_none_or(|(last, _)| *last != number)
        {
            let bytes = self
                .database
                .get(ItemKey::new(entry, ItemKind::Identities, number))?;
            self.last_pages.insert(entry, (number, decode(&bytes)?));
        }

        let (_, page) = &self.last_pages[&entry];
        let person = page.people.get((place % PEOPLE_A_PAGE).to_usize());
        Ok(person.cloned().ok_or(Damage::FieldsMissing)?)
    }
}

/// Leaves erased people, and erased versions of the others, out of the items that are copied.
pub struct Eraser {
    erased: BTreeMap<IdentityLocation, Extent>,
    /// Earlier entries belong to a draft register that new settings emptied.
    first_entry: Option<u64>,
}

/// How much of a stored version is erased.
#[derive(Clone, Copy)]
enum Extent {
    All,
    Fields,
}

impl Eraser {
    pub fn new(register: &Register) -> Self {
        let rows = register.erased().iter();
        let of_rows = rows
            .flat_map(|&row| register.locations(row, register.moment()))
            .map(|location| (location, Extent::All));
        let of_versions = register
            .erased_versions()
            .map(|location| (location, Extent::Fields));

        Self {
            erased: of_rows.chain(of_versions).collect(),
            first_entry: register.first_entry(),
        }
    }

    /// Empty if nothing of the item is to be kept.
    pub fn without_erased(&self, key: ItemKey, bytes: Vec<u8>) -> Result<Vec<u8>> {
        if key.kind != ItemKind::Identities {
            return Ok(bytes);
        }
        if self.first_entry.is_none_or(|first| key.entry < first) {
            return Ok(Vec::new());
        }

        let first_place = key.number.saturating_mul(PEOPLE_A_PAGE);
        let at = |place| IdentityLocation {
            entry: key.entry,
            place,
        };
        let on_page = at(first_place)..at(first_place.saturating_add(PEOPLE_A_PAGE));
        let mut erased = self.erased.range(on_page).peekable();
        if erased.peek().is_none() {
            return Ok(bytes);
        }

        let mut page = decode(&bytes)?;
        for (location, extent) in erased {
            let place = (location.place - first_place).to_usize();
            let Some(person) = page.people.get_mut(place) else {
                continue;
            };

            match extent {
                Extent::All => person.clear(),
                Extent::Fields => {
                    person.columns.clear();
                    person.cells.clear();
                }
            }
        }
        Ok(page.encode_to_vec())
    }
}

fn decode(bytes: &[u8]) -> Result<IdentityPage> {
    Ok(IdentityPage::decode(bytes).map_err(|_| Damage::PageUnreadable)?)
}

/// Where the details were stored of those who are forgotten, or whose row is erased.
pub(super) fn erased_details(state: &Assembly) -> impl Iterator<Item = ItemKey> {
    state.recruitments.iter().flat_map(|recruitment| {
        let records = recruitment.records.iter().map(|recorded| &**recorded);
        let of_erased_rows =
            records.filter(|one| !state.register.knows(one.registration.member.row));
        recruitment
            .forgotten_records()
            .chain(of_erased_rows)
            .map(details_key)
    })
}

pub(super) fn details_key(recorded: &Recorded) -> ItemKey {
    ItemKey::new(recorded.entry, ItemKind::Details, recorded.place)
}
