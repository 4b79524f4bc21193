//! Pieces that several sections share.

use maud::{Markup, html};

/// The cells of one table row. The first names the row.
pub type TableRow = Vec<Markup>;

/// A table whose cells carry their column's name, so that a phone can stack them.
///
/// Cells for which there is no column are left out.
pub fn table(caption: &str, columns: &[&str], rows: &[TableRow]) -> Markup {
    html! {
        table.list.wide[columns.len() > 3] {
            caption.unseen { (caption) }
            thead {
                tr {
                    @for column in columns {
                        th scope="col" { (column) }
                    }
                }
            }
            tbody {
                @for row in rows {
                    tr { (cells(row, columns)) }
                }
            }
        }
    }
}

fn cells(row: &[Markup], columns: &[&str]) -> Markup {
    html! {
        @for (index, (cell, column)) in row.iter().zip(columns).enumerate() {
            @if index == 0 {
                th scope="row" { (cell) }
            } @else {
                td data-label=(column) { (cell) }
            }
        }
    }
}

/// A cell of plain text.
pub fn text(text: impl AsRef<str>) -> Markup {
    html! { (text.as_ref()) }
}

/// A table by term that shows its last rows and folds the earlier ones away.
pub fn table_by_term(caption: &str, columns: &[&str], rows: &[TableRow]) -> Markup {
    let (earlier, recent) = split_recent(rows);

    html! {
        @if !earlier.is_empty() {
            @let summary = format!("The {} earlier terms", earlier.len());
            (folded(&summary, earlier_terms(caption, columns, earlier)))
        }
        (table(caption, columns, recent))
    }
}

/// A table of earlier terms. Of very many it has the last, so that the page stops growing.
pub fn earlier_terms(caption: &str, columns: &[&str], rows: &[TableRow]) -> Markup {
    const MOST_ROWS: usize = 200;
    let left_out = rows.len().saturating_sub(MOST_ROWS);

    html! {
        @if left_out > 0 {
            p.quiet { "Not shown: the first " (left_out) ", which are in the public log." }
        }
        (table(caption, columns, &rows[left_out..]))
    }
}

/// The terms to fold away, and the recent ones to show.
pub fn split_recent<T>(terms: &[T]) -> (&[T], &[T]) {
    const RECENT: usize = 12;
    terms.split_at(terms.len() - shown_open(terms.len(), RECENT))
}

/// How many of `items` to show open: the `usual` number, or all if the rest are too few to be worth
/// folding away.
pub fn shown_open(items: usize, usual: usize) -> usize {
    if items > usual * 3 / 2 { usual } else { items }
}

/// Detail that opens on request, and always on paper.
pub fn folded(summary: &str, content: Markup) -> Markup {
    html! {
        details {
            summary { (summary) }
            div { (content) }
        }
    }
}

/// How a state stands out. Its words always say the same as its colour.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Good,
    Warning,
}

pub fn badge(tone: Tone, text: &str) -> Markup {
    html! { span.badge.good[tone == Tone::Good].warning[tone == Tone::Warning] { (text) } }
}

/// Screen readers skip it, so the words beside it must say the same.
pub fn progress_bar(done: u32, total: u32) -> Markup {
    html! {
        svg.progress aria-hidden="true" {
            rect.track width="100%" height="100%" {}
            rect.seats width=(svg_length(done.into(), total.into())) height="100%" {}
        }
    }
}

/// `part` of `whole` as a percentage. Bars are SVG because served pages may carry no inline styles.
pub fn svg_length(part: f64, whole: f64) -> String {
    let percent = if whole > 0.0 {
        (100.0 * part / whole).clamp(0.0, 100.0)
    } else {
        0.0
    };
    format!("{percent:.1}%")
}
