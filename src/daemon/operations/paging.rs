//! Long lists, a page at a time. A page's token begins with the index of its first item.

use std::hash::{DefaultHasher, Hash, Hasher};

use prost::Message;

use crate::convert::Convert;
use crate::error::Result;
use crate::error::daemon::RequestRefusal;

/// A page stays well below the 4 MiB that most clients take.
pub const PAGE_BYTES: usize = 1 << 20;

/// An item's tag and length in the message that lists it.
const FRAMING_BYTES: usize = 5;

pub struct Page<M> {
    pub items: Vec<M>,
    /// Empty on the last page.
    pub next_token: String,
}

pub fn page_start(token: &str) -> Result<usize> {
    if token.is_empty() {
        return Ok(0);
    }
    let start = token.parse().map_err(|_| RequestRefusal::BadPageToken)?;
    Ok(start)
}

/// Makes items from `start` on, until the page is full or all `total` are made.
pub fn fill_page<M: Message>(
    start: usize,
    total: usize,
    item_at: impl FnMut(usize) -> Result<M>,
) -> Result<Page<M>> {
    let items = take_within(PAGE_BYTES, (start..total).map(item_at))?;

    let end = start + items.len();
    let next_token = (end < total).then(|| end.to_string());
    Ok(Page {
        items,
        next_token: next_token.unwrap_or_default(),
    })
}

/// The first items that fit into so many bytes. One is always taken, so that a reader gets on.
pub fn take_within<M: Message>(
    most_bytes: usize,
    items: impl Iterator<Item = Result<M>>,
) -> Result<Vec<M>> {
    let mut taken = Vec::new();
    let mut bytes = 0;
    for item in items {
        let item = item?;
        bytes += item.encoded_len() + FRAMING_BYTES;
        if bytes > most_bytes && !taken.is_empty() {
            break;
        }
        taken.push(item);
    }
    Ok(taken)
}

/// Cuts a list into runs that each fit into so many bytes, or else hold a single item.
pub fn runs_within<M: Message>(most_bytes: usize, items: Vec<M>) -> Vec<Vec<M>> {
    let mut runs: Vec<Vec<M>> = Vec::new();
    let mut bytes = 0;

    for item in items {
        let item_bytes = item.encoded_len() + FRAMING_BYTES;
        bytes += item_bytes;
        match runs.last_mut() {
            Some(run) if bytes <= most_bytes => run.push(item),
            Some(_) | None => {
                runs.push(vec![item]);
                bytes = item_bytes;
            }
        }
    }
    runs
}

/// What a caller wants of a list that comes whole unless pages are asked for.
pub struct Paging {
    start: usize,
    /// `None` for all items, whatever their size.
    most_items: Option<usize>,
    /// Tokens carry it, so that pages of different lists are never joined.
    fingerprint: u64,
}

impl Paging {
    /// `listed` is whatever decides which item stands where in the list.
    pub fn new(page_size: u32, token: &str, listed: impl Hash) -> Result<Self> {
        let mut hasher = DefaultHasher::new();
        listed.hash(&mut hasher);
        let fingerprint = hasher.finish();

        Ok(Self {
            start: start_in(token, fingerprint)?,
            most_items: (page_size > 0).then_some(page_size.to_usize()),
            fingerprint,
        })
    }

    /// The wanted page of the whole list.
    pub fn cut<M: Message>(&self, list: Vec<M>) -> Result<Page<M>> {
        let total = list.len();
        let rest = list.into_iter().skip(self.start);
        let items = match self.most_items {
            Some(most) => take_within(PAGE_BYTES, rest.take(most).map(Ok))?,
            None => rest.collect(),
        };

        let end = self.start + items.len();
        let next_token = (end < total).then(|| format!("{end}-{:x}", self.fingerprint));
        Ok(Page {
            items,
            next_token: next_token.unwrap_or_default(),
        })
    }
}

fn start_in(token: &str, fingerprint: u64) -> Result<usize> {
    if token.is_empty() {
        return Ok(0);
    }

    let (start, given) = token.split_once('-').ok_or(RequestRefusal::BadPageToken)?;
    let given = u64::from_str_radix(given, 16).map_err(|_| RequestRefusal::BadPageToken)?;
    if given != fingerprint {
        return Err(RequestRefusal::ListChanged.into());
    }
    page_start(start)
}
