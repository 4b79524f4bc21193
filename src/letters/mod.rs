//! What a clerk needs to write to people: tables of invitations and of members, with the register's
//! columns, for a mail merge. They are made from `api` types alone.

mod tables;
#[cfg(test)]
mod tests;
mod volunteers;

pub use tables::{Pseudonyms, mail_merge_table, member_table};
pub use volunteers::{former_member_table, letter_table, registration_table};
