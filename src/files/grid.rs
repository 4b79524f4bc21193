//! Rows of text in little more memory than the text itself.

use std::collections::BTreeMap;
use std::ops::{Index, Range};

use crate::convert::Convert;
use crate::population::text::trim;

/// Stands between the cells of a row. No input may hold it.
pub const SEPARATOR: char = '\0';
pub const SEPARATOR_BYTE: u8 = 0;

/// In a grid from a workbook, this begins a cell that was stored as a number. Such a cell needs no
/// guess at its decimal mark.
pub const NUMBER_MARK: char = '\u{1}';

/// How many rows, not counting empty ones, the header and the delimiter are guessed from.
pub const TOP_ROWS: usize = 50;

/// With `limits::ROW_BYTES`, this keeps a block's offsets within 32 bits, even after decoding has
/// tripled the text.
const BLOCK_ROWS: usize = 4_096;

/// Rows are kept in blocks, so that growing copies little and a block can be freed once it has been
/// used. `Text` is `Vec<u8>` until the encoding is known.
#[derive(Debug, Default)]
pub struct Grid<Text = String> {
    /// All but the last are full.
    blocks: Vec<Block<Text>>,
}

#[derive(Debug, Default)]
pub struct Block<Text = String> {
    /// The rows, one after another with nothing between them.
    text: Text,
    rows: Vec<RowEnd>,
}

#[derive(Debug)]
struct RowEnd {
    number: u32,
    /// Where the row ends in its block's text.
    offset: u32,
}

#[derive(Debug)]
pub struct Row<'a, Text: ?Sized = str> {
    /// As a spreadsheet would show it: from 1, counting empty rows.
    pub number: u32,
    /// The cells, with `SEPARATOR` between them.
    pub text: &'a Text,
}

impl<Text: Default + Index<Range<usize>>> Grid<Text> {
    pub fn len(&self) -> usize {
        match self.blocks.split_last() {
            Some((last, full)) => full.len() * BLOCK_ROWS + last.rows.len(),
            None => 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// `index` counts the rows that the grid holds, from 0. It is not a row's number.
    pub fn row(&self, index: usize) -> Row<'_, Text::Output> {
        self.blocks[index / BLOCK_ROWS].row(index % BLOCK_ROWS)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_, Text::Output>> {
        self.blocks.iter().flat_map(Block::rows)
    }

    pub fn into_blocks(self) -> Vec<Block<Text>> {
        self.blocks
    }

    fn block_with_room(&mut self) -> &mut Block<Text> {
        let index = self.len() / BLOCK_ROWS;
        self.blocks.resize_with(index + 1, Block::default);
        &mut self.blocks[index]
    }
}

impl Grid<Vec<u8>> {
    pub fn push(&mut self, number: u32, text: &[u8]) {
        let block = self.block_with_room();
        block.text.extend_from_slice(text);

        let offset = block.text.len().to_u32();
        block.rows.push(RowEnd { number, offset });
        if block.rows.len() == BLOCK_ROWS {
            block.text.shrink_to_fit();
        }
    }
}

impl Grid<String> {
    /// A new grid of whatever `take` pushes for each row. Each block is freed once it is used.
    pub fn rebuilt(self, mut take: impl FnMut(&Row, &mut Self)) -> Self {
        let mut grid = Self::default();
        for block in self.blocks {
            block.rows().for_each(|row| take(&row, &mut grid));
        }
        grid
    }

    pub fn push(&mut self, number: u32, text: &str) {
        let block = self.block_with_room();
        block.text.push_str(text);

        let offset = block.text.len().to_u32();
        block.rows.push(RowEnd { number, offset });
        if block.rows.len() == BLOCK_ROWS {
            block.text.shrink_to_fit();
        }
    }
}

impl<Text: Index<Range<usize>>> Block<Text> {
    pub fn rows(&self) -> impl Iterator<Item = Row<'_, Text::Output>> {
        (0..self.rows.len()).map(|index| self.row(index))
    }

    fn row(&self, index: usize) -> Row<'_, Text::Output> {
        let start = match index.checked_sub(1) {
            Some(previous) => self.rows[previous].offset,
            None => 0,
        };
        let RowEnd { number, offset } = self.rows[index];

        Row {
            number,
            text: &self.text[start.to_usize()..offset.to_usize()],
        }
    }
}

impl<'a> Row<'a> {
    pub fn cells(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let mut rest = Some(self.text);
        std::iter::from_fn(move || {
            let text = rest?;
            let end = first_separator(text.as_bytes());
            rest = end.map(|end| &text[end + 1..]);
            Some(&text[..end.unwrap_or(text.len())])
        })
    }

    /// How many of its cells are not blank.
    pub fn filled(&self) -> usize {
        self.cells().filter(|cell| !trim(cell).is_empty()).count()
    }
}

/// Looks for a zero in eight bytes at a time. For cells, which are short, that is faster than
/// `memchr`.
#[inline]
fn first_separator(bytes: &[u8]) -> Option<usize> {
    const LOW_BITS: u64 = 0x0101_0101_0101_0101;
    const HIGH_BITS: u64 = 0x8080_8080_8080_8080;

    let (words, tail) = bytes.as_chunks::<8>();
    for (index, &word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(word);
        // Taking 1 from every byte wraps at the first zero, and sets its high bit.
        let zeros = word.wrapping_sub(LOW_BITS) & !word & HIGH_BITS;
        if zeros != 0 {
            return Some(8 * index + zeros.trailing_zeros().to_usize() / 8);
        }
    }

    let in_tail = tail.iter().position(|&byte| byte == SEPARATOR_BYTE)?;
    Some(8 * words.len() + in_tail)
}

/// A number of cells, and how many rows have it.
#[derive(Clone, Copy, Default)]
pub struct CommonWidth {
    pub cells: usize,
    pub rows: usize,
}

/// The most frequent of the rows' widths. Of equally frequent ones, it is the widest.
pub fn commonest_width(widths: impl IntoIterator<Item = usize>) -> Option<CommonWidth> {
    let mut rows_by_width = BTreeMap::new();
    for width in widths {
        *rows_by_width.entry(width).or_insert(0) += 1;
    }

    let (cells, rows) = rows_by_width.into_iter().max_by_key(|&(_, rows)| rows)?;
    Some(CommonWidth { cells, rows })
}
