//! Pieces that several sections share.

use maud::{Markup, html};

/// The cells of one table row. The first names the row.
pub type Row = Vec<Markup>;

/// A table whose cells carry their column's name, so that a phone can stack them.
pub fn table(caption: &str, columns: &[&str], rows: &[Row]) -> Markup {
    html! {
        table.list.wide[columns.len() > 3] {
            caption.unseen { (caption) }
            thead { tr { @for column in columns { th scope="col" { (column) } } } }
            tbody {
                @for row in rows {
                    tr {
                        @for (index, (cell, column)) in row.iter().zip(columns).enumerate() {
                            @if index == 0 { th scope="row" { (cell) } } @else { td data-label=(column) { (cell) } }
                        }
                    }
                }
            }
        }
    }
}

/// A table by term that shows its last rows and folds the earlier ones away.
pub fn table_by_term(caption: &str, columns: &[&str], rows: &[Row]) -> Markup {
    let (earlier, latest) = split_recent(rows);
    html! {
        @if !earlier.is_empty() {
            (folded(&format!("The {} earlier terms", earlier.len()), table(caption, columns, earlier)))
        }
        (table(caption, columns, latest))
    }
}

/// The terms to fold away, if there are enough to be worth it, and the recent ones to show.
pub fn split_recent<T>(terms: &[T]) -> (&[T], &[T]) {
    const SHOWN: usize = 12;
    terms.split_at(if terms.len() > SHOWN * 3 / 2 {
        terms.len() - SHOWN
    } else {
        0
    })
}

/// Detail that opens on request, and always on paper.
pub fn folded(summary: &str, content: Markup) -> Markup {
    html! { details { summary { (summary) } div { (content) } } }
}

/// A figure with its name above and a remark below. It belongs in a `dl.tiles`.
pub fn tile(name: &str, figure: &str, remark: &str) -> Markup {
    html! { div { dt { (name) } dd.figure { (figure) } dd.quiet { (remark) } } }
}

/// How a state stands out. Its words always say the same as its colour.
#[derive(Clone, Copy)]
pub enum Tone {
    Plain,
    Good,
    Warning,
}

pub fn badge(tone: Tone, text: &str) -> Markup {
    html! { span.badge.good[matches!(tone, Tone::Good)].warning[matches!(tone, Tone::Warning)] { (text) } }
}

/// A cell of plain text.
pub fn text(text: impl AsRef<str>) -> Markup {
    html! { (text.as_ref()) }
}

/// `part` of `whole` as an SVG length, since served pages may carry no styles of their own.
pub fn length(part: f64, whole: f64) -> String {
    format!(
        "{:.1}%",
        if whole > 0.0 {
            (100.0 * part / whole).clamp(0.0, 100.0)
        } else {
            0.0
        }
    )
}
