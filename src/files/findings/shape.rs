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
    /// These were counted as people, though they look like totals or notes.
    MayBeFiller,
    /// These last rows have no id, and only such values as a form's lists leave behind.
    Leftovers,
    /// Other files of the archive, or other sheets, are as wide as the table. It has no rows.
    PartsSetAside(Vec<String>),
    /// Empty labels were taken from the rows above.
    FilledDown,
    /// An empty count in a wide table was taken as 0.
    Blank,
    /// Columns of counts became rows.
    Across {
        headings: Vec<String>,
        /// The headings of the columns of numbers that were not read.
        left_out: Vec<String>,
        /// The columns that now hold the headings.
        features: Vec<String>,
        count_column: String,
    },
    /// A count was written as a sign that means nobody.
    Nobody {
        column: String,
        sign: String,
    },
    /// A count is secret or unknown, and was taken as 0.
    Withheld {
        column: String,
        sign: String,
    },
    Rounded {
        column: String,
        example: Example,
        /// The sum of the rounded counts.
        people: u64,
        /// The rounded sum of the counts.
        before: u64,
    },
    /// A mark was taken to stand between thousands, though it may be a decimal mark.
    Thousands {
        column: String,
        example: Example,
    },
    Suspect(Suspect, Values),
    /// The rows that were kept do not add up to what the table calls its total.
    WrongSum {
        total: Values,
        stated: u64,
        kept: u64,
    },
}

/// Why some values may count people whom other rows count too, and what became of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suspect {
    /// They were left out, since they are not counts.
    Percentages,
    /// They were left out.
    Totals,
    /// They equal a sum of other rows, but that may be chance, and they were kept.
    DoubtfulTotals,
    /// They were kept, since only their names suggest it.
    NamedLikeTotals,
    /// They were left out: they are totals by name or by sum, and no volunteer has them.
    TotalsAmongQuotas,
    /// They were kept, though no volunteer has them and they may be totals.
    DoubtfulQuotas,
    /// The counts of these years were added up.
    Years,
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
