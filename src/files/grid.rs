//! Rows of text in little more memory than the text itself.

/// Stands between the cells of a row. No input may hold it.
pub const BETWEEN: char = '\0';
/// In a grid from a workbook, begins a cell that was stored as a number, and so needs no guess at its decimal mark.
pub const TYPED: char = '\u{1}';

/// With `limits::ROW_BYTES`, this keeps offsets within 32 bits, even after decoding has tripled the text.
const BLOCK_ROWS: usize = 4_096;

/// Rows are kept in blocks, so that growing copies little and a block can be freed once it has been used.
/// `Text` is `Vec<u8>` until the encoding is known.
#[derive(Debug, Default)]
pub struct Grid<Text = String> {
    blocks: Vec<Block<Text>>,
}

#[derive(Debug, Default)]
pub struct Block<Text = String> {
    text: Text,
    /// Each row's number, and where its text ends.
    rows: Vec<(u32, u32)>,
}

#[derive(Debug)]
pub struct Row<'a, Text: ?Sized = str> {
    /// As a spreadsheet would show it.
    pub number: u32,
    pub text: &'a Text,
}

impl<Text: Default> Grid<Text> {
    pub fn len(&self) -> usize {
        self.blocks.last().map_or(0, |last| {
            (self.blocks.len() - 1) * BLOCK_ROWS + last.rows.len()
        })
    }

    fn open_block(&mut self) -> &mut Block<Text> {
        let index = self.len() / BLOCK_ROWS;
        self.blocks.resize_with(index + 1, Block::default);
        &mut self.blocks[index]
    }

    pub fn into_blocks(self) -> Vec<Block<Text>> {
        self.blocks
    }
}

impl<Text> Block<Text> {
    fn span(&self, index: usize) -> std::ops::Range<usize> {
        index
            .checked_sub(1)
            .map_or(0, |before| self.rows[before].1 as usize)..self.rows[index].1 as usize
    }
}

impl Grid<Vec<u8>> {
    pub fn push(&mut self, number: u32, text: &[u8]) {
        let block = self.open_block();
        block.text.extend_from_slice(text);
        block.rows.push((number, block.text.len() as u32));
        if block.rows.len() == BLOCK_ROWS {
            block.text.shrink_to_fit();
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_, [u8]>> {
        self.blocks.iter().flat_map(Block::<Vec<u8>>::rows)
    }
}

impl Block<Vec<u8>> {
    pub fn rows(&self) -> impl Iterator<Item = Row<'_, [u8]>> {
        (0..self.rows.len()).map(|index| Row {
            number: self.rows[index].0,
            text: &self.text[self.span(index)],
        })
    }
}

impl Grid {
    pub fn push(&mut self, number: u32, text: &str) {
        let block = self.open_block();
        block.text.push_str(text);
        block.rows.push((number, block.text.len() as u32));
        if block.rows.len() == BLOCK_ROWS {
            block.text.shrink_to_fit();
        }
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        self.blocks[index / BLOCK_ROWS].row(index % BLOCK_ROWS)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.blocks.iter().flat_map(Block::<String>::rows)
    }
}

impl Block {
    fn row(&self, index: usize) -> Row<'_> {
        Row {
            number: self.rows[index].0,
            text: &self.text[self.span(index)],
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.rows.len()).map(|index| self.row(index))
    }
}

impl<'a> Row<'a> {
    pub fn cells(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let mut rest = Some(self.text);
        std::iter::from_fn(move || {
            let text = rest?;
            let end = first_nul(text.as_bytes());
            rest = end.map(|end| &text[end + 1..]);
            Some(&text[..end.unwrap_or(text.len())])
        })
    }
}

/// Looks at eight bytes at a time. For cells, which are short, that is faster than `memchr`.
#[inline]
fn first_nul(bytes: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 0xFF;
    let (words, tail) = bytes.as_chunks::<8>();
    for (index, &word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(word);
        // Taking 1 from every byte wraps at the first zero, and sets its top bit.
        let zeros = word.wrapping_sub(ONES) & !word & (ONES << 7);
        if zeros != 0 {
            return Some(8 * index + zeros.trailing_zeros() as usize / 8);
        }
    }
    tail.iter()
        .position(|&byte| byte == 0)
        .map(|at| 8 * words.len() + at)
}
