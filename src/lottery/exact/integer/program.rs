//! An integer program in which every variable and every row is bounded on both sides.

use std::collections::BTreeMap;

/// The whole numbers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub low: i64,
    pub high: i64,
}

impl Span {
    pub fn new(low: impl Into<i64>, high: impl Into<i64>) -> Self {
        Self {
            low: low.into(),
            high: high.into(),
        }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn is_fixed(self) -> bool {
        self.low == self.high
    }

    pub fn up_to(self, high: i64) -> Self {
        Self::new(self.low, self.high.min(high))
    }

    pub fn at_least(self, low: i64) -> Self {
        Self::new(self.low.max(low), self.high)
    }

    fn contains(self, value: i64) -> bool {
        self.low <= value && value <= self.high
    }
}

/// Minimise the variables' costs, keeping every variable and row within its span.
///
/// Variables and rows together are the *unknowns*: first the variables, then the rows.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub variables: Vec<Variable>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub span: Span,
    pub cost: i32,
}

/// The sum of some variables, less the sum of some others.
#[derive(Clone, Debug)]
pub struct Row {
    pub added: Vec<usize>,
    pub subtracted: Vec<usize>,
    pub span: Span,
}

impl Row {
    pub fn sum(added: Vec<usize>, span: Span) -> Self {
        Self {
            added,
            subtracted: Vec::new(),
            span,
        }
    }

    /// Each variable with its coefficient.
    pub fn terms(&self) -> impl Iterator<Item = (usize, i8)> {
        let added = self.added.iter().map(|&variable| (variable, 1));
        added.chain(self.subtracted.iter().map(|&variable| (variable, -1)))
    }

    pub fn sum_of(&self, values: &[i64]) -> i64 {
        let terms = self.terms();
        terms.map(|(at, sign)| values[at] * i64::from(sign)).sum()
    }

    pub fn length(&self) -> usize {
        self.added.len() + self.subtracted.len()
    }
}

impl Program {
    pub fn add_variable(&mut self, span: Span, cost: i32) -> usize {
        self.variables.push(Variable { span, cost });
        self.variables.len() - 1
    }

    /// The span of each unknown.
    pub fn spans(&self) -> Vec<Span> {
        let variables = self.variables.iter().map(|variable| variable.span);
        variables
            .chain(self.rows.iter().map(|row| row.span))
            .collect()
    }

    pub fn is_solved_by(&self, values: &[i64]) -> bool {
        let mut variables = self.variables.iter().zip(values);
        variables.all(|(variable, &value)| variable.span.contains(value))
            && self
                .rows
                .iter()
                .all(|row| row.span.contains(row.sum_of(values)))
    }

    pub fn cost_of(&self, values: &[i64]) -> i64 {
        let variables = self.variables.iter().zip(values);
        variables
            .map(|(variable, value)| i64::from(variable.cost) * value)
            .sum()
    }

    /// For each variable, its rows and its coefficients in them.
    pub fn columns(&self) -> Vec<Vec<(usize, i8)>> {
        let mut columns = vec![Vec::new(); self.variables.len()];
        for (index, row) in self.rows.iter().enumerate() {
            for (variable, sign) in row.terms() {
                columns[variable].push((index, sign));
            }
        }
        columns
    }

    /// Adds a row for what any two rows have in common, such as the young women.
    ///
    /// These rows forbid nothing. But their sums are whole too, and splitting on such a sum settles
    /// at once what would take a split on every variable in it.
    pub fn with_overlaps(&self) -> Self {
        const MOST_TERMS: usize = 400_000;

        let columns = self.columns();
        let terms = columns.iter().map(|column| column.len().pow(2) / 2);
        if terms.sum::<usize>() > MOST_TERMS {
            return self.clone();
        }

        let mut overlaps: BTreeMap<(usize, usize), Vec<usize>> = BTreeMap::new();
        for (variable, column) in columns.iter().enumerate() {
            for (place, &(first, _)) in column.iter().enumerate() {
                for &(second, _) in &column[place + 1..] {
                    overlaps.entry((first, second)).or_default().push(variable);
                }
            }
        }

        let mut extended = self.clone();
        for ((first, second), common) in overlaps {
            let shorter = self.rows[first].length().min(self.rows[second].length());
            if common.len() > 1 && common.len() < shorter {
                let spans = common.iter().map(|&at| self.variables[at].span);
                let low: i64 = spans.clone().map(|span| span.low).sum();
                let high: i64 = spans.map(|span| span.high).sum();
                extended.rows.push(Row::sum(common, Span::new(low, high)));
            }
        }
        extended
    }
}
