//! The tables of a term from volunteers: its letters, who has answered, and former members.

use std::collections::{BTreeMap, BTreeSet};

use crate::api::proto::{FormerMember, Letter, PoolStanding, Registration};
use crate::assembly::columns::column_key;
use crate::files::output::{Cell, Table};

type Fields = BTreeMap<String, String>;

/// One row for each letter. A clerk can fill in the empty columns and hand the table back.
pub fn letter_table(
    term: u32,
    questions: &[String],
    register_columns: &[String],
    letters: Vec<Letter>,
) -> Table {
    let mut table = Table::new(&["term", "mailing", "id", "code", "replies"]);
    let mut fields = Vec::new();
    for letter in letters {
        table.rows.push(vec![
            term.into(),
            letter.mailing.into(),
            letter.id.into(),
            letter.code.into(),
            letter.replies.into(),
        ]);
        fields.push(letter.fields);
    }

    // What a volunteer declares is their own word, so the register's is not filled in for them.
    let three = ["willing", "eligible", "consent"].map(String::from);
    for column in three.iter().chain(questions) {
        table.columns.push(column.clone());
        for row in &mut table.rows {
            row.push(Cell::Empty);
        }
    }

    add_fields(&mut table, register_columns, "register", &fields);
    table
}

/// One row for each person who has answered.
pub fn registration_table(registrations: &[Registration]) -> Table {
    let mut table = Table::new(&[
        "term",
        "id",
        "standing",
        "willing",
        "eligible",
        "consent",
        "chance",
        "drawn_seat",
        "alternate_seat",
        "held_seat",
    ]);
    let word = |answer: bool| Cell::from(if answer { "yes" } else { "no" });
    let seat = |seat: u32| Cell::from((seat > 0).then_some(seat));

    for one in registrations {
        table.rows.push(vec![
            one.term.into(),
            one.id.as_str().into(),
            standing_word(one.standing()).into(),
            word(one.willing),
            word(one.eligible),
            word(one.consent),
            one.chance.into(),
            seat(one.drawn_seat),
            seat(one.alternate_seat),
            seat(one.held_seat),
        ]);
    }

    let declared = Vec::from_iter(registrations.iter().map(|one| one.declared.clone()));
    let details = Vec::from_iter(registrations.iter().map(|one| one.details.clone()));
    for (prefix, fields) in [("declared", declared), ("given", details)] {
        let columns = BTreeSet::from_iter(fields.iter().flat_map(Fields::keys).cloned());
        add_fields(&mut table, &Vec::from_iter(columns), prefix, &fields);
    }
    table
}

fn standing_word(standing: PoolStanding) -> &'static str {
    match standing {
        PoolStanding::Unspecified => "",
        PoolStanding::InPool => "in the pool",
        PoolStanding::NotWilling => "not willing",
        PoolStanding::NotEligible => "not eligible",
        PoolStanding::NoConsent => "no consent",
        PoolStanding::Erased => "erased",
        PoolStanding::LeftOrBarred => "left or barred",
        PoolStanding::Resting => "resting",
        PoolStanding::Abandoned => "abandoned",
    }
}

/// A register, with its ids in the column `id`.
pub fn former_member_table(columns: &[String], members: Vec<FormerMember>) -> Table {
    let mut table = Table::new(&["id", "served_cycle", "served_term"]);
    let mut fields = Vec::new();
    for member in members {
        let cells = [member.id.into(), member.cycle.into(), member.term.into()];
        table.rows.push(cells.into());
        fields.push(member.fields);
    }

    add_fields(&mut table, columns, "register", &fields);
    table
}

/// Adds those of the `columns` that some row has, with the `prefix` where a name is taken.
fn add_fields(table: &mut Table, columns: &[String], prefix: &str, fields: &[Fields]) {
    let is_used = |column: &&String| fields.iter().any(|row| row.contains_key(*column));

    for column in columns.iter().filter(is_used) {
        let mut heading = column.clone();
        while (table.columns.iter()).any(|taken| column_key(taken) == column_key(&heading)) {
            heading = format!("{prefix}_{heading}");
        }
        table.columns.push(heading);

        for (row, fields) in table.rows.iter_mut().zip(fields) {
            row.push(fields.get(column).into());
        }
    }
}
