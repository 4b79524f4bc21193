//! Why the columns of a file of replies are in doubt, in words.

use super::{Explanation, explain, quoted};
use crate::error::files::{ColumnDoubt, ReplyColumn};

pub fn column(column: ReplyColumn, doubt: &ColumnDoubt) -> Explanation {
    let (content, flag) = match column {
        ReplyColumn::Id => ("the ids on the letters", "--id-column"),
        ReplyColumn::Reply => ("the replies", "--reply-column"),
    };

    match doubt {
        ColumnDoubt::Missing { columns } => {
            let names: Vec<String> = columns.iter().map(|name| quoted(name)).collect();
            explain(
                "there is no such column",
                format!(
                    "give {flag} with the one that holds {content}: {}",
                    names.join(", ")
                ),
            )
        }
        ColumnDoubt::TwoReadings([(first, first_name), (second, second_name)]) => explain(
            format!(
                "the file can be read in two ways, since {content} could be in column {first}, \
                 {}, or in column {second}, {}",
                quoted(first_name),
                quoted(second_name)
            ),
            format!("give {flag} with the name or the number of the right one"),
        ),
    }
}
