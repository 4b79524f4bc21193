//! Files of replies.

use super::{assert_refused, options};
use crate::assembly::reply::Reply::{self, Accepted, Declined, Ineligible, Silent};
use crate::error::Result;
use crate::files::{SourceFile, replies};

fn read(text: &str, id_column: Option<&str>) -> Result<Vec<(String, Reply)>> {
    let source = SourceFile::new("replies.csv", text.as_bytes())?;
    replies::read(source, id_column, &options(""))
}

#[test]
fn a_filled_in_mail_merge_table_is_read_and_an_empty_cell_is_no_reply() {
    let text = "term;wave;seat;id;reply;status\n\
        1;1;1;007;Zusage;no\n\
        1;1;1;008;;yes\n\
        1;1;2;'=9;non;yes\n\
        1;1;1;007;ja;no\n";

    assert_eq!(
        read(text, Some("code")).unwrap(),
        [("007".into(), Accepted), ("=9".into(), Declined)]
    );
}

#[test]
fn any_file_with_an_id_and_a_reply_will_do() {
    assert_eq!(
        read("Réponse,Code\nSans réponse,1\n", Some("code")).unwrap(),
        [("1".into(), Silent)]
    );
    assert_eq!(
        read("id,status\n1,declined\n", None).unwrap(),
        [("1".into(), Declined)]
    );
    assert_refused(
        read("wave,seat,id,status\n1,1,1,1\n", None),
        &["column \"reply\": there is no such column"],
    );
}

#[test]
fn words_are_known_in_five_languages() {
    for (reply, words) in [
        (Accepted, ["accepted", "JA", "acceptée", "Sì", "aanvaard"]),
        (
            Declined,
            ["declined", "Absage", "refusé", "rifiutato", "nee"],
        ),
        (
            Silent,
            [
                "no_reply",
                "keine Rückmeldung",
                "pas de réponse",
                "nessuna risposta",
                "geen antwoord",
            ],
        ),
        (
            Ineligible,
            [
                "ineligible",
                "nicht berechtigt",
                "inéligible",
                "non idoneo",
                "niet verkiesbaar",
            ],
        ),
    ] {
        assert_eq!(words.map(|word| replies::parse(word).unwrap()), [reply; 5]);
    }
}

#[test]
fn doubtful_replies_are_refused_together() {
    let text = "id,reply\n1,x\n,yes\n2,yes\n2,no\n";
    let expected = [
        "row 2, column \"reply\": \"x\"",
        "row 3, column \"id\"",
        "row 5",
        "another reply in row 4",
    ];
    assert_refused(read(text, None), &expected);
}
