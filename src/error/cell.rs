//! What is wrong with a cell or a column of a register, whether it came in a file or over the network.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CellFault {}
