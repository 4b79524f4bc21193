//! Totals are left out, and honest groups are not.

use super::{assert_says, counts, read, warnings};
use crate::sortition::Stream;

/// The people in a table `a,b,n` whose rows have spaces between them, and the warnings.
fn people(rows: &str, flags: &str) -> (u64, String) {
    let rows = rows.replace(' ', "\n").replace('_', " ");
    let register = read(&format!("a,b,n\n{rows}\n"), &["a", "b"], flags).unwrap();
    (
        counts(&register).iter().sum(),
        warnings(&register).join("\n"),
    )
}

#[test]
fn a_total_is_left_out_whatever_it_is_called() {
    for name in ["Insgesamt", "Both_sexes", "T", "999", "0", "", "Yhteensä"] {
        let table = format!("A,x,300 A,y,500 A,{name},800 B,x,120 B,y,80 B,{name},200");

        let (people, warning) = people(&table, "");
        assert_eq!(people, 1_000, "{name}");
        let name = format!("\"{}\" of \"b\" in rows 4, 7", name.replace('_', " "));
        assert_says(&warning, &["left out as totals", &name]);
    }
}

#[test]
fn totals_in_every_direction_and_of_every_kind_go() {
    for rows in [
        // In both dimensions, and first.
        "Land,T,1000 Land,x,420 Land,y,580 A,T,800 A,x,300 A,y,500 B,T,200 B,x,120 B,y,80",
        // As a spreadsheet adds them.
        "A,x,300 A,y,500 A_Ergebnis,,800 B,x,120 B,y,80 B_Ergebnis,,200 Gesamtergebnis,,1000",
        "A,x,300 A,y,500 B,x,120 B,y,80 ,,1000",
        // Nested, and known only by their sums.
        "Land,z,1000 North,z,413 a,z,111 b,z,302 South,z,587 c,z,450 d,z,61 e,z,76",
        // Each count was perturbed by itself.
        "A,x,301 A,y,498 A,T,802 B,x,121 B,y,80 B,T,198",
        "A,x,300 A,y,500 A,of_which_foreign,90 B,x,120 B,y,80 B,of_which_foreign,7",
        // One label is mistyped.
        "A,x,30 A.,y,70 A,T,100 B,x,50 B,y,150 B,T,200 C,x,90 C,y,210 C,T,300 D,x,1 D,y,399 D,T,400",
        // The table was not split by this column.
        "A,Total,800 B,Total,200",
    ] {
        let (people, warnings) = people(rows, "");
        assert_eq!(people, 1_000, "{rows}\n{warnings}");
    }
}

#[test]
fn a_group_that_happens_to_equal_a_sum_stays() {
    for (rows, all) in [
        ("A,x,300 A,y,500 A,z,800 B,x,120 B,y,80 B,z,150", 1_950),
        ("A,x,100 A,y,100 B,x,250 B,y,250", 700),
        ("A,x,20 A,y,30 A,z,50 B,x,40 B,y,60 B,z,100", 300),
        ("A,Total_loss_of_sight,3 A,None,90 A,Partial,12", 105),
        ("A,T,51 A,F,49 B,T,20 B,F,21", 141),
    ] {
        assert_eq!(people(rows, "").0, all, "{rows}");
    }
}

#[test]
fn a_flag_decides_what_the_sums_cannot() {
    let towns = "A,x,300 B,x,200 C,x,500";

    let (all, warning) = people(towns, "");
    assert_eq!(all, 1_000);
    assert_says(
        &warning,
        &["counted, but equal to a sum", "\"C\"", "--totals drop"],
    );

    assert_eq!(people(towns, "--totals drop").0, 500);
    assert_eq!(people("A,x,3 A,y,4 A,Total,7", "--totals keep").0, 14);
}

#[test]
fn rows_that_miss_the_stated_total_get_a_warning() {
    let (all, warning) = people("A,0-17,200 A,18+,800 A,65+,250 A,Total,1000", "");

    assert_eq!(all, 1_250);
    assert_says(
        &warning,
        &["hold 1,250 people", "says 1,000", "counted twice"],
    );
}

#[test]
fn rounded_subtotals_without_telling_names_go_and_nothing_else() {
    let mut stream = Stream::new([16; 32]);
    let mut below = |bound: u64| stream.next_u64() % bound;

    for _ in 0..20 {
        let mut towns = Vec::new();
        let mut with_totals = Vec::new();
        let mut land = [0; 6];
        let mut rounded_towns = 0;
        let round = |count: u64| (count + 2) / 5 * 5;
        let lines = |name: String, counts: [u64; 6]| {
            let ages = counts.into_iter().enumerate();
            Vec::from_iter(ages.map(|(age, count)| format!("{name},a{age},{}", round(count))))
        };

        for region in 0..2 + below(3) {
            let mut sums = [0; 6];
            for town in 0..2 + below(4) {
                let counts = [(); 6].map(|()| 50 + below(900));
                for age in 0..counts.len() {
                    sums[age] += counts[age];
                    land[age] += counts[age];
                    rounded_towns += round(counts[age]);
                }
                towns.extend(lines(format!("t{region}{town}"), counts));
                with_totals.extend(lines(format!("t{region}{town}"), counts));
            }
            with_totals.extend(lines(format!("r{region}"), sums));
        }
        with_totals.extend(lines("land".into(), land));

        assert_eq!(people(&with_totals.join(" "), "").0, rounded_towns);
        assert_eq!(people(&towns.join(" "), "").0, rounded_towns);
    }
}

#[test]
fn a_name_that_the_counts_do_not_bear_out_drops_no_row() {
    for (rows, all) in [
        (
            "Centre,x,3910 Grand_Ensemble,x,8120 Pavillons,x,4113",
            16_143,
        ),
        ("Grand_ensemble,x,812 Pavillon,x,4113 Centre,x,391", 5_316),
        ("A,None,9000 A,Partial,410 A,Total,37", 9_447),
        ("A,None,900 A,Total,7 B,None,500 B,Total,3", 1_410),
        ("A,x,30 A,y,41 A,Total,900", 971),
        ("Dont,x,412 Forno,x,1130 Pieve,x,391", 1_933),
        (
            "Davon,x,812 Dont,x,4113 Di_Cui_Road,x,391 Berg,x,733",
            6_049,
        ),
        ("A,x,300 A,y,500 A,dont_z,950", 1_750),
    ] {
        let (people, warning) = people(rows, "");
        assert_eq!(people, all, "{rows}");
        assert_says(&warning, &["only the name suggests", "--totals drop"]);
    }

    assert_eq!(people("A,x,90 A,y,41 A,Total,7", "--totals drop").0, 131);
}

#[test]
fn a_name_that_the_counts_bear_out_drops_its_row() {
    for rows in [
        "N,x,412 S,x,387 W,x,201 Gesamtbevölkerung,x,1000",
        "N,x,31 S,x,22 Subtotal,x,53 W,x,947 Total,x,1000",
        "N,x,31 S,x,22 Total,x,53 W,x,900 O,x,47 Total,x,947 Total,x,1000",
        "N,x,600 dont_femmes,x,310 S,x,400 dont_femmes,x,390",
    ] {
        assert_eq!(people(rows, "").0, 1_000, "{rows}");
    }
}

#[test]
fn years_that_are_added_up_get_a_warning() {
    let table = "town,year,n\nA,2023,1013\nA,2024,1020\nB,2023,904\nB,2024,911\n";
    let said = |features: &[&str]| warnings(&read(table, features, "").unwrap()).join("\n");

    assert_says(&said(&["town"]), &["several years", "\"2023\", \"2024\""]);
    assert_eq!(said(&["town", "year"]), "");
}
