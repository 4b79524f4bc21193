//! Files of replies.

use super::{assert_refused, options};
use crate::assembly::reply::Reply::{self, Accepted, Declined, Ineligible, Silent};
use crate::error::Result;
use crate::files::replies::Expected;
use crate::files::{SourceFile, replies};

fn read(text: &str, id_column: Option<&str>) -> Result<Vec<(String, Reply)>> {
    let expected = Expected {
        register_id_column: id_column.map(String::from),
        ..Expected::default()
    };
    read_expecting(text, &expected)
}

fn read_expecting(text: &str, expected: &Expected) -> Result<Vec<(String, Reply)>> {
    let source = SourceFile::new("replies.csv", text.as_bytes())?;
    Ok(replies::read(source, expected, &options(""))?.replies)
}

/// The people 1 to 9 have had a letter, and the register has a column of house numbers.
fn nine_invited() -> Expected {
    Expected {
        invited: (1..=9).map(|id| id.to_string()).collect(),
        register_columns: vec!["house".into()],
        ..Expected::default()
    }
}

#[test]
fn a_form_s_own_number_is_never_taken_for_the_person() {
    for (text, right_column) in [
        (
            "ID,Start,Your number,Answer\n1,x,4,Yes\n2,x,3,No\n",
            "your number",
        ),
        ("id,Start,ID,reply\n1,x,4,Y\n2,x,3,N\n", "ID"),
        ("id,id,reply\n4,1,Y\n3,2,N\n", "1"),
        ("Id,Nummer,Antwort\n7,4,ja\n5,8,\n2,3,nein\n", "Nummer"),
        ("ID,Code,Answer\nR_a1,4,Yes\nR_b2,3,No\n", "Code"),
    ] {
        let mut expected = nine_invited();
        assert_refused(
            read_expecting(text, &expected),
            &["two ways", "--id-column"],
        );

        expected.id_column = Some(right_column.into());
        let replies = read_expecting(text, &expected).unwrap();
        assert_eq!(replies, [("4".into(), Accepted), ("3".into(), Declined)]);
    }

    let newest_first = "ID,Number,Answer\n2,3,Yes\n1,4,No\n";
    assert_refused(read_expecting(newest_first, &nine_invited()), &["two ways"]);
    let mistyped = "ID,Number,Answer\n1,4,Yes\n2,three,No\n3,7,No\n";
    assert_refused(read_expecting(mistyped, &nine_invited()), &["two ways"]);
}

#[test]
fn other_numbers_in_a_file_raise_no_doubt() {
    for text in [
        "term,wave,seat,id,reply,house\n1,1,1,4,yes,7\n1,1,2,3,no,2\n",
        "No.,id,reply\n1,4,yes\n2,3,no\n",
        "id,ID,reply\n4,4,yes\n3,3,no\n",
        "id,reply,phone,answer\n4,yes,5550101,ja\n3,no,5550102,\n",
    ] {
        let replies = read_expecting(text, &nine_invited()).unwrap();
        assert_eq!(replies, [("4".into(), Accepted), ("3".into(), Declined)]);
    }
}

#[test]
fn the_reply_column_can_be_chosen_and_has_to_be_if_it_is_in_doubt() {
    for (text, says, right_column) in [
        (
            "id,Will you come?\n4,Yes\n",
            "no such column",
            "will you come?",
        ),
        ("id,reply,Antwort\n4,,ja\n", "two ways", "Antwort"),
        ("id,Response,Answer\n4,0,Yes\n", "two ways", "3"),
    ] {
        let mut expected = nine_invited();
        assert_refused(read_expecting(text, &expected), &[says, "--reply-column"]);

        expected.reply_column = Some(right_column.into());
        assert_eq!(
            read_expecting(text, &expected).unwrap(),
            [("4".into(), Accepted)]
        );
    }
}

#[test]
fn the_dead_and_the_moved_are_ineligible_and_a_returned_letter_is_no_reply() {
    let gone = "verstorben,Empfänger verstorben,Unbekannt verzogen,décédée,a déménagé,overleden,verhuisd,Deceased.,moved";
    let returned =
        "unzustellbar,NPAI,n’habite pas à l’adresse indiquée,onbestelbaar,return-to-sender";

    for (reply, words) in [(Ineligible, gone), (Silent, returned)] {
        for word in words.split(',') {
            assert_eq!(replies::parse(word), Ok(reply), "{word}");
        }
    }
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

#[test]
fn a_reply_may_be_the_word_that_heads_its_column() {
    let expected = Expected {
        reply_column: Some("Zusage".into()),
        ..nine_invited()
    };
    let text = "id,Zusage\n1,Zusage\n2,Absage\nID,Zusage\n3,Zusage\nSumme,1\n";
    let source = SourceFile::new("replies.csv", text.as_bytes()).unwrap();

    let read = replies::read(source, &expected, &options("")).unwrap();

    let expected = [("1", Accepted), ("2", Declined), ("3", Accepted)];
    assert_eq!(read.replies, expected.map(|(id, reply)| (id.into(), reply)));
    assert!(read.warnings[0].to_string().contains("rows 4, 6"));
}

#[test]
fn a_form_s_own_status_is_never_taken_for_the_reply() {
    for text in [
        "id;Status;Nehmen Sie teil?\n3;1;Nein\n4;1;Nein\n",
        "id;Status;Teilnahme\n1;Accepted;nein\n",
        "id;Kommen Sie?;Status\n1;0;1\n2;1;1\n3;vielleicht;1\n",
    ] {
        assert_refused(
            read_expecting(text, &nine_invited()),
            &["two ways", "--reply-column"],
        );
    }

    for text in [
        "id;Status;Teilnahme\n1;declined;nein\n",
        "No.;id;Status;house\n1;1;declined;1\n",
    ] {
        assert_eq!(
            read_expecting(text, &nine_invited()).unwrap(),
            [("1".into(), Declined)]
        );
    }
}

#[test]
fn an_id_in_another_spelling_is_named_and_read_only_on_request() {
    let mut expected = Expected {
        invited: ["13", "14", "15", "024"].map(String::from).into(),
        ..Expected::default()
    };
    for text in [
        "ID;Code;Antwort\n13;014;ja\n14;015;nein\n",
        "ID;Brief;Antwort\n13;Nr. 15;ja\n",
    ] {
        assert_refused(read_expecting(text, &expected), &["two ways"]);
    }

    let text = "id;reply\n24;ja\nNr. 15;nein\n";
    assert_refused(
        read_expecting(text, &expected),
        &["one has \"024\"", "--same-people"],
    );
    expected.same_people = true;
    let replies = [("024".into(), Accepted), ("15".into(), Declined)];
    assert_eq!(read_expecting(text, &expected).unwrap(), replies);
}

#[test]
fn a_doubtful_part_of_an_id_is_not_passed_over() {
    let text = "ID,Ward,WARD,no,reply\n1,AA,AB,7,yes\n";
    assert_refused(read(text, Some("ward + no")), &["2 columns have this name"]);
}

#[test]
fn a_sentence_is_a_reply_only_if_no_word_could_turn_it_round() {
    let yes = "Ja, gerne|Ja, ich nehme teil.|Yes, I'd love to!|Oui, avec plaisir|Sì, partecipo|1.0";
    let no =
        "Nein, danke|Nein, ich nehme nicht teil|No, I can't attend|non merci|Nee, helaas niet|0,0";
    let neither = "Ja, aber erst im Mai|Ja, ich komme nicht|No problem|Nein, ich nehme teil|Si je peux|ja/nein|Ja?|yes no";

    for (reply, words) in [(Some(Accepted), yes), (Some(Declined), no), (None, neither)] {
        for word in words.split('|') {
            assert_eq!(replies::parse(word).ok(), reply, "{word}");
        }
    }
}
