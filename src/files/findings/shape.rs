//! What a reader did about the shape of a table, or doubts in it.

/// Each comes with the rows that it is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Lines of dashes were skipped.
    Rules,
    /// Rows under the header, which only describe the columns, were skipped.
    Labels,
    /// The first row is unlike those below it, but nothing shows that it is no person.
    MayBeLabels,
    /// Columns of counts became rows.
    Across {
        headings: Vec<String>,
        /// The columns that now hold the headings.
        features: Vec<String>,
        count_column: String,
    },
    /// A count was written as a sign that means nobody.
    Nobody { column: String, sign: String },
    /// A count is secret or unknown, and was taken as 0.
    Withheld { column: String, sign: String },
    Rounded {
        column: String,
        example: Example,
        /// The sum of the rounded counts.
        people: u64,
        /// The rounded sum of the counts.
        before: u64,
    },
    /// A mark was taken to stand between thousands, though it may be a decimal mark.
    Thousands { column: String, example: Example },
    /// These were left out, since other rows count the same people.
    Totals(Values),
    /// These equal a sum of other rows, but that may be chance, and they were kept.
    DoubtfulTotals(Values),
    /// These were kept, since only their names suggest that other rows count the same people.
    NamedLikeTotals(Values),
    /// The counts of these years were added up.
    Years(Values),
    /// The rows that were kept do not add up to what the table calls its total.
    WrongSum {
        total: Values,
        stated: u64,
        kept: u64,
    },
}

/// A cell, and the count that it was read as.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Example {
    pub cell: String,
    pub people: u64,
}

/// Some values of one column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Values {
    pub column: String,
    pub values: Vec<String>,
}
