//! A public draw: the commitment, and the pick by dice, a number or drand.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use super::forgeries::edit;
use super::{SELECT, example, strings, tickets};
use crate::common::{BINARY, Council, assert_contains, assert_lacks, column, project_text, run};

/// What drand quicknet published as its round 42.
pub const ROUND_42: &str = r#"{"round":42,"signature":"95a9f9f5b231b7714de1553105d8ffdf3dcda24cfdb1e689319bccf79a9c8ce430a91b811fbfaf763900bc998b5d686a"}"#;

pub fn committed(flags: &str) -> Council {
    let council = example();
    council.ok(&format!(
        "{SELECT} --list list.csv --commit r --pick-by {flags}"
    ));
    council
}

/// A record as if it had been made before round 42, since no future round is to hand.
pub fn awaiting_round_42() -> Council {
    let council = committed("drand");
    edit(&council, 0, |commitment| {
        commitment["terms"]["time"] = 1_692_803_000.into();
        commitment["terms"]["pick_by"]["drand"]["round"] = 42.into();
    });
    council
}

fn relay(answer: String) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());

    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let lines = BufReader::new(&stream).lines().map_while(Result::ok);
        lines.take_while(|line| !line.is_empty()).for_each(drop);
        write!(
            stream,
            "HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n{answer}",
            answer.len()
        )
        .unwrap();
    });
    url
}

#[test]
fn a_commitment_is_salted_and_holds_no_profile() {
    let [one, other] = ["dice", "dice"].map(committed);
    let commitment = one.read("r.commitment");

    assert_eq!(one.read("list.csv"), other.read("list.csv"));
    assert_ne!(
        commitment.split("\"list\"").nth(1),
        other.read("r.commitment").split("\"list\"").nth(1)
    );
    for private in ["v001", "Female", "Hills"] {
        assert_lacks(&commitment, private);
    }
    assert_lacks(&one.read("r"), "Mill Lane");
    assert_contains(
        &one.ok("verify r --commitment r.commitment"),
        "No ticket has been picked",
    );
    one.run("verify r.commitment")
        .refused(&["without the list"]);
}

#[test]
fn dice_pick_the_ticket_that_they_spell_and_a_number_past_the_list_is_thrown_again() {
    let council = committed("dice");

    // In base 6, 555 is 215. That is past 200, the last multiple of the 100 tickets.
    council
        .run("pick r --dice '5 5 5'")
        .refused(&["throw 3 more"]);
    council
        .run("pick r --dice '3 6'")
        .refused(&["throw 1 more"]);
    council
        .run("pick r --dice '3 6 7'")
        .refused(&["does not show 7"]);
    council
        .run("pick r --dice '3 6 1 2'")
        .refused(&["the first 3 throws"]);
    council
        .run("pick r --ticket 9")
        .refused(&["the pick is by dice"]);
    let picked = council.json("pick r --dice 5,5,5,3,6,1");

    assert_eq!(picked["ticket"], (3 * 36 + 1) % 100);
    assert_eq!(
        strings(&picked["panel"]),
        tickets(&council.read("list.csv"))[&9]
    );
    let verified = council.json(&format!(
        "verify r --pool pool.csv --commitment {}",
        picked["commitment"].as_str().unwrap()
    ));
    assert_eq!(verified["panel"], picked["panel"]);
}

#[test]
fn a_pick_is_final_and_can_be_shown_again() {
    let council = committed("ticket --ceremony 'An urn in the town hall'");
    council.run("pick r --ticket 0").refused(&["from 1 to 100"]);
    council
        .run("pick r --ticket 101")
        .refused(&["from 1 to 100"]);

    let panel = council.ids("pick r --ticket 100");
    let record = council.read("r");

    council
        .run("pick r --ticket 99")
        .refused(&["picked already"]);
    assert_eq!(council.ids("pick r"), panel);
    assert_eq!(council.read("r"), record);
    assert_contains(&council.ok("verify r"), "An urn in the town hall");
}

#[test]
fn the_pool_adds_its_columns_to_the_tables_unless_it_has_changed() {
    let council = committed("ticket");
    council.write(
        "other.csv",
        council.read("pool.csv").replacen("Ada", "Eve", 1),
    );

    council
        .run("pick r --ticket 1 --pool other.csv")
        .refused(&["not the pool"]);
    council
        .run("verify r --pool other.csv")
        .refused(&["not the pool"]);
    council.ok("pick r --ticket 2 --pool pool.csv --selected in.csv --remaining out.csv");

    assert_eq!(column(&council.read("in.csv"), "name").len(), 20);
    assert_eq!(column(&council.read("out.csv"), "name").len(), 100);
}

#[test]
fn a_drand_round_is_named_before_it_exists_and_not_fetched_before_it_is_due() {
    let council = committed("drand --due '2 hours'");

    council
        .run("pick r --drand-relay none")
        .refused(&["comes out at"]);
    council
        .run(&format!("{SELECT} --commit s --pick-by drand --round 42"))
        .refused(&["public already"]);
    assert!(!council.path("s").exists());
}

#[test]
fn a_round_from_a_relay_or_a_file_picks_the_same_ticket_and_a_false_one_none() {
    let council = awaiting_round_42();
    council.write("copy", council.read("r"));
    council.write("round.json", ROUND_42);

    let liar = relay(ROUND_42.replace("95a9", "95a8"));
    council
        .run(&format!("pick r --drand-relay {liar}"))
        .refused(&["--drand-file"]);
    let fetched = council.json(&format!("pick r --drand-relay {}", relay(ROUND_42.into())));

    assert_eq!(
        fetched,
        council.json("pick copy --drand-file round.json --drand-relay none")
    );
    assert_contains(&council.ok("verify r"), "bears the beacon's signature");
}

#[test]
#[ignore = "needs bash and sed"]
fn the_manual_s_commands_work_on_the_example() {
    let council = example();
    let page = project_text("docs/select.md");
    let blocks = page.split("```sh\n").skip(1);
    let script: String = blocks
        .map(|block| block.split("```").next().unwrap())
        .collect();

    let mut shell = council.program("bash");
    shell.args([
        "-euc",
        &format!("allot() {{ '{BINARY}' \"$@\"; }}\n{script}"),
    ]);
    let printed = run(&mut shell).ok();

    assert_contains(&printed, "Ticket 407 of 1,000");
    assert_contains(&printed, "Verified: the record");
    assert_contains(&printed, "seated by lot");
}

/// Never write this fixture anew. Its ticket was also worked out by a separate implementation.
#[test]
fn a_record_of_format_1_still_verifies() {
    let council = Council::stopped();
    council.write("r", project_text("tests/fixtures/lottery-1/record"));
    let published = "7fd2afff897199aa47027573e02f110c8fdafd2afca5aa622bfcfd86b5d1c69b";

    let verified = council.json(&format!("verify r --commitment {published}"));

    assert_eq!(verified["ticket"], 21);
    assert_eq!(strings(&verified["panel"]), ["p5", "p6", "p7", "p8"]);
}
