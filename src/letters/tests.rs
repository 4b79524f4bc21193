//! From `api` types to the bytes of a table, and back.

use super::{Pseudonyms, mail_merge_table, member_table};
use crate::api::proto::{self, Invitation, Member};
use crate::assembly::reply::Reply;
use crate::files::output::{Format, Table};
use crate::files::{ReadOptions, SourceFile, replies};

fn register_columns() -> Vec<String> {
    ["name", "unused", "Term"].map(String::from).into()
}

fn member(id: &str, name: &str) -> Member {
    let fields = [("name", name), ("Term", "spring")];
    Member {
        id: id.into(),
        cycle: 1,
        term: 2,
        seat: 3,
        fields: fields
            .map(|(column, cell)| (column.into(), cell.into()))
            .into(),
        pseudonym: "aa".into(),
        salt: "bb".into(),
        erased: false,
    }
}

fn erased() -> Member {
    Member {
        fields: Default::default(),
        erased: true,
        ..member("", "")
    }
}

fn letters() -> Table {
    let invitation = |member, reply: proto::Reply| Invitation {
        member: Some(member),
        wave: 1,
        reply: reply.into(),
        ..Default::default()
    };
    let invitations = vec![
        invitation(member("007", "Ada"), proto::Reply::NoReply),
        invitation(erased(), proto::Reply::Accepted),
        invitation(member("008", "Bo"), proto::Reply::Unspecified),
    ];
    mail_merge_table(&register_columns(), invitations)
}

fn csv(table: &Table) -> String {
    let mut bytes = Vec::new();
    table.write_as(Format::Csv, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn the_mail_merge_table_leaves_out_the_erased_and_keeps_columns_apart() {
    assert_eq!(
        csv(&letters()),
        "term,wave,seat,id,reply,name,register_Term\n\
         2,1,3,007,no reply,Ada,spring\n\
         2,1,3,008,,Bo,spring\n"
    );
}

#[test]
fn the_mail_merge_table_can_be_handed_back_as_replies() {
    let text = csv(&letters());
    let upload = SourceFile::new("upload", text.as_bytes()).unwrap();

    let replies = replies::read(upload, &Default::default(), &ReadOptions::default())
        .unwrap()
        .replies;
    assert_eq!(replies, [("007".to_owned(), Reply::Silent)]);
}

#[test]
fn an_erased_member_keeps_a_row_and_a_pseudonym() {
    let members = vec![member("007", "Ada"), erased()];
    let table = member_table(&register_columns(), members, Pseudonyms::Shown);

    assert_eq!(
        csv(&table),
        "term,id,seat,cycle,pseudonym,salt,name,register_Term\n\
         2,007,3,1,aa,bb,Ada,spring\n\
         2,(erased),3,1,aa,bb,,\n"
    );
}
