//! Totals are left out, and honest groups are not.

use super::{assert_says, counts, read, warnings};
use crate::files::tests::read_with;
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

/// Two groups that are nearly equal in every town, and a tiny third.
fn like_sexes([first, second, third]: [&str; 3]) -> String {
    let towns = [
        [3100, 3102, 0],
        [4089, 4073, 3],
        [5868, 5876, 1],
        [2768, 2767, 3],
    ];
    let rows = towns.iter().enumerate().map(|(town, [a, b, c])| {
        format!("T{town},{first},{a} T{town},{second},{b} T{town},{third},{c}")
    });
    Vec::from_iter(rows).join(" ")
}

#[test]
fn a_sex_is_no_total_and_neither_is_any_equal_of_one_large_part() {
    for names in [["m", "w", "d"], ["männlich", "weiblich", "divers"]] {
        assert_eq!(people(&like_sexes(names), ""), (31_650, String::new()));
    }
    for names in [["1", "2", "3"], ["miehet", "naiset", "muu"]] {
        assert_eq!(people(&like_sexes(names), "").0, 31_650);
    }

    let exact = "A,men,3103 A,women,3100 A,x,3 B,men,4077 B,women,4073 B,x,4";
    assert_eq!(people(exact, "--totals drop").0, 14_360);
    let nested = "A,men,813 A,men_young,302 A,men_old,511 B,men,590 B,men_young,133 B,men_old,457";
    assert_eq!(people(nested, "").0, 1_403);
}

#[test]
fn a_stated_total_overrules_sums() {
    let rows = "A,x,311 A,y,502 A,z,813 B,x,127 B,y,84 B,z,211";

    assert_eq!(people(rows, "").0, 1_024);
    assert_eq!(people(&format!("{rows} Total,Total,2048"), "").0, 2_048);
}

#[test]
fn subtotals_that_are_sorted_among_their_parts_go_or_are_named() {
    let rows = "Aach,m,9797 Aach,w,21419 Berg,m,1983 Berg,w,627 Dorf,m,4122 Dorf,w,1789 \
                Kreis_Nord,m,17533 Kreis_Nord,w,24110 Kreis_Süd,m,6105 Kreis_Süd,w,2416 \
                Zell,m,7736 Zell,w,2691";
    assert_eq!(people(rows, "").0, 50_164);
    let with_land = format!("{rows} Land,m,23638 Land,w,26526");
    assert_eq!(people(&with_land, "").0, 50_164);

    let men = Vec::from_iter(rows.split(' ').filter(|row| row.contains(",m,"))).join(" ");
    assert_says(&people(&men, "").1, &["equal to a sum", "Kreis Nord"]);
    assert_eq!(people(&men, "--totals drop").0, 23_638);
}

#[test]
fn what_may_be_a_subtotal_is_kept_with_a_warning() {
    for (rows, all, warning) in [
        (
            "a,x,1311 b,x,2502 N,x,3813 c,x,977 d,x,4630",
            13_233,
            "sum of other rows: \"N\"",
        ),
        (
            "a,x,311 b,x,502 N_total,x,950 c,x,77",
            1_840,
            "another row: \"N total\"",
        ),
    ] {
        let (people, warnings) = people(rows, "");
        assert_eq!(people, all, "{rows}");
        assert_says(&warnings, &[warning]);
    }
}

#[test]
fn percentages_are_no_people() {
    for unit in ["Prozent", "in_%", "Anteil"] {
        let rows = format!("A,Anzahl,310 A,{unit},31 B,Anzahl,690 B,{unit},69");
        let (people, warnings) = people(&rows, "");
        assert_eq!(people, 1_000);
        assert_says(&warnings, &["left out as percentages", "rows 3, 5"]);
    }
    assert_eq!(people("A,80%,31 A,100%,69 A,flat_share,12", "").0, 112);
}

#[test]
fn a_label_holds_for_the_rows_below_only_if_nothing_else_tells_them_apart() {
    let towns = |table| {
        let register = read(table, &["a", "b"], "").unwrap();
        Vec::from_iter((0..register.len()).map(|row| register.cells(row)[0].to_owned()))
    };

    assert_eq!(
        towns("a,b,n\nA,m,31\n,w,45\nB,m,12\n,w,17\n"),
        ["A", "A", "B", "B"]
    );
    assert_eq!(
        towns("a,b,n\nA,m,31\nA,w,45\n,m,2\n,w,7\n"),
        ["A", "A", "", ""]
    );
}

#[test]
fn with_the_flag_a_total_stays_even_as_an_id() {
    for id in ["'a'", "['a', 'b']"] {
        let toml = format!(
            "name = 't'\npanel_sizes = [1]\ncount_column = 'n'\nid_column = {id}\n\
             [[feature]]\nkind = 'category'\ncolumn = 'b'"
        );
        let settings = crate::files::settings::parse("t", &toml).unwrap();
        let rows = |flags| read_with("a,b,n\nN,x,3\nS,y,4\nTotal,z,7\n", &settings, flags).unwrap();

        assert_eq!(counts(&rows("--totals keep")), [3, 4, 7]);
        assert_eq!(counts(&rows("")), [3, 4]);
    }
}
