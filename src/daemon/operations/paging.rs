//! Long lists, a page at a time. A page's token is the index of its first item.

use prost::Message;

use crate::error::Result;
use crate::error::daemon::RequestRefusal;

/// A page stays well below the 4 MiB that most clients take.
pub const PAGE_BYTES: usize = 1 << 20;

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
    mut item_at: impl FnMut(usize) -> Result<M>,
) -> Result<Page<M>> {
    let mut page = Page {
        items: Vec::new(),
        next_token: String::new(),
    };

    let mut bytes = 0;
    for index in start..total {
        let item = item_at(index)?;
        bytes += item.encoded_len();
        if bytes > PAGE_BYTES && !page.items.is_empty() {
            page.next_token = index.to_string();
            break;
        }
        page.items.push(item);
    }
    Ok(page)
}
