//! Tables with one row for each person: our own columns first, and then the register's.

use crate::api::proto::{Invitation, Member, Reply};
use crate::files::output::{Cell, Table};

/// One row for each letter. A clerk can fill in the column `reply` and hand the table back.
pub fn mail_merge_table(register_columns: &[String], invitations: Vec<Invitation>) -> Table {
    let mut rows = Vec::new();
    for invitation in invitations {
        let reply = reply_cell(&invitation);
        // Nobody can write to somebody who was erased.
        let Some(member) = invitation.member.filter(|member| !member.erased) else {
            continue;
        };

        let cells = vec![
            member.term.into(),
            invitation.wave.into(),
            member.seat.into(),
            id_cell(&member),
            reply,
        ];
        rows.push(PersonRow { cells, member });
    }

    let own_columns = ["term", "wave", "seat", "id", "reply"];
    with_register_columns(&own_columns, register_columns, rows)
}

/// Whether a table of members gives each one's pseudonym and salt, by which an auditor finds them
/// in a bundle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pseudonyms {
    Shown,
    Hidden,
}

/// One row for each member.
pub fn member_table(
    register_columns: &[String],
    members: Vec<Member>,
    pseudonyms: Pseudonyms,
) -> Table {
    let mut own_columns = vec!["term", "id", "seat", "cycle"];
    if pseudonyms == Pseudonyms::Shown {
        own_columns.extend(["pseudonym", "salt"]);
    }

    let mut rows = Vec::new();
    for member in members {
        let mut cells = vec![
            member.term.into(),
            id_cell(&member),
            member.seat.into(),
            member.cycle.into(),
        ];
        if pseudonyms == Pseudonyms::Shown {
            cells.extend([&member.pseudonym, &member.salt].map(Cell::from));
        }
        rows.push(PersonRow { cells, member });
    }

    with_register_columns(&own_columns, register_columns, rows)
}

/// The cells of our own columns, and the person whose fields follow them.
struct PersonRow {
    cells: Vec<Cell>,
    member: Member,
}

/// Of the register's columns, only those that one of these people has are added.
fn with_register_columns(
    own_columns: &[&str],
    register_columns: &[String],
    rows: Vec<PersonRow>,
) -> Table {
    let is_used = |column: &&String| {
        rows.iter()
            .any(|row| row.member.fields.contains_key(*column))
    };
    let used_columns: Vec<&String> = register_columns.iter().filter(is_used).collect();

    let mut table = Table::new(own_columns);
    for &column in &used_columns {
        let clashes = |own: &&str| own.eq_ignore_ascii_case(column);
        if own_columns.iter().any(clashes) {
            table.columns.push(format!("register_{column}"));
        } else {
            table.columns.push(column.clone());
        }
    }

    for mut row in rows {
        for &column in &used_columns {
            row.cells.push(row.member.fields.remove(column).into());
        }
        table.rows.push(row.cells);
    }
    table
}

fn id_cell(member: &Member) -> Cell {
    if member.erased {
        "(erased)".into()
    } else {
        Cell::from(&member.id)
    }
}

fn reply_cell(invitation: &Invitation) -> Cell {
    match Reply::try_from(invitation.reply) {
        Ok(Reply::Unspecified) => Cell::Empty,
        Ok(Reply::Accepted) => "accepted".into(),
        Ok(Reply::Declined) => "declined".into(),
        Ok(Reply::NoReply) => "no reply".into(),
        Ok(Reply::Ineligible) => "ineligible".into(),
        // A newer daemon may know more kinds of reply.
        Err(_) => "unspecified".into(),
    }
}
