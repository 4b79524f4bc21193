//! Mailings on a real register, and what `favour` and further letters do.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Funnel, Habits, Rehearsal, Willing};
use crate::assembly::day::Day;
use crate::assembly::member::Member;
use crate::assembly::register::{Fields, Rules, Snapshot, View};
use crate::assembly::sealed::Mailing;
use crate::assembly::volunteers::MailingDraw;
use crate::convert::Convert;
use crate::files::{self, SourceFile};
use crate::numbering::RowIndex;
use crate::sortition::{Method, Stream};

/// Each row is an area and its people.
fn rehearsal(terms: u32, volunteers: &str, rows: &[(&str, u32)]) -> Rehearsal {
    let text = format!(
        "name = 'town'\ncount_column = 'people'\npanel_size = 10\nterms = {terms}\n\
         [volunteers]\ntickets = 100\n{volunteers}\n[[feature]]\ncolumn = 'area'\nkind = 'category'"
    );
    let settings = files::settings::read(SourceFile::new("settings", text.as_bytes()).unwrap());

    let ids = Vec::from_iter((0..rows.len()).map(|row| format!("{row:04}")));
    let people = ids.iter().zip(rows).map(|(id, &(area, people))| {
        let cells = [("area", area.to_owned()), ("people", people.to_string())];
        (
            id.as_str(),
            Fields::from_iter(cells.map(|(name, cell)| (name.to_owned(), cell))),
        )
    });
    Rehearsal::new(settings.unwrap(), people, Day(20300101)).unwrap()
}

fn habits(willing: Willing<'_>) -> Habits<'_> {
    Habits {
        willing,
        drop_out_percent: 0.0,
        cell: &|_, _| None,
    }
}

fn funnel(rehearsal: &Rehearsal, willing: Willing) -> Funnel {
    let cycles = rehearsal.run_volunteers(1, 1, &habits(willing), &());
    cycles.unwrap().remove(0).funnel
}

fn member(row: u32, nth: u64) -> Member {
    let row = RowIndex(row);
    Member { row, nth }
}

#[test]
fn in_counted_rows_all_who_are_free_have_the_same_chance_of_a_letter() {
    let rehearsal = rehearsal(
        1,
        "",
        &[("north", 5), ("south", 1), ("north", 2), ("west", 4)],
    );
    let rules = Rules {
        settings: rehearsal.settings.clone(),
        cooling_off: [member(0, 3)].into(),
    };
    let view = View::new(Arc::new(rules), rehearsal.register.moment(), Day(20300101));
    let draw = MailingDraw {
        version: Method::Volunteers.newest_version(),
        register: &rehearsal.register,
        snapshot: &Snapshot::new(&rehearsal.register, &view),
        passed_over: [member(0, 3), member(1, 1), member(3, 2), member(3, 9)].into(),
    };

    let mut letters = BTreeMap::<Member, u32>::new();
    for index in 0..900 {
        let mailing = draw.draw(3, None, &Stream::derive_seed(&[0; 32], "test", index), &());
        assert_eq!((mailing.free, mailing.lowest), (9, Mailing::CERTAIN / 3));
        for member in mailing.letters {
            *letters.entry(member).or_default() += 1;
        }
    }

    assert_eq!(letters.len(), 9);
    assert!(
        draw.passed_over
            .is_disjoint(&BTreeSet::from_iter(letters.keys().copied()))
    );
    assert!(letters.values().all(|letters| (240..360).contains(letters)));
}

#[test]
fn favour_brings_more_of_a_shy_group_and_evens_the_chances_in_the_pool() {
    // Of the north two in five are willing, and of the south one in ten.
    let rows = [
        ("north", 4_000),
        ("north", 6_000),
        ("south", 1_000),
        ("south", 9_000),
    ];
    let willing = [true, false, true, false];

    let [plain, favoured] = ["letters = 400", "letters = 400\nfavour = true"].map(|rules| {
        let funnel = funnel(&rehearsal(8, rules, &rows), Willing::Rows(&willing));
        let shy = funnel.groups[&("area".to_owned(), "south".to_owned())].volunteers;
        let later = funnel.terms[1..].iter().map(|term| term.chances);
        (
            shy.to_f64(),
            later.map(|one| one.highest / one.lowest).sum::<f64>() / 7.0,
        )
    });

    assert!(favoured.0 > 1.3 * plain.0, "{favoured:?} {plain:?}");
    assert!(plain.1 > 3.0 && favoured.1 < 1.8, "{favoured:?} {plain:?}");
}

#[test]
fn a_pool_without_a_panel_gets_further_letters() {
    let rehearsal = rehearsal(4, "letters = 20", &[("north", 5_000), ("south", 5_000)]);

    for term in funnel(&rehearsal, Willing::Percent(10.0)).terms {
        assert!(term.mailings > 1 && term.volunteers >= 10);
        assert_eq!(term.letters, 20 << (term.mailings - 1));
    }
}

#[test]
fn the_letters_that_are_advised_give_a_panel_in_about_19_terms_of_20() {
    let rows = [("north", 90_000), ("south", 10_000)];
    let needs = rehearsal(1, "letters = 100", &rows).needs(1, &habits(Willing::Percent(10.0)), &());
    let needs = needs.unwrap();

    // One letter in a hundred brings the southerner who is needed, and 0.99³⁰⁰ is one in twenty.
    let letters = needs.for_a_panel.unwrap();
    assert!((220..=420).contains(&letters), "{letters}");
    assert!(needs.for_decent_chances.is_some_and(|more| more >= letters));

    let own = needs.prospects[0];
    assert!(
        own.letters == 100 && own.percent_with_a_panel < 60,
        "{own:?}"
    );
}
