//! The examples in Kalaycı and Micha's "Temporal Panel Selection in Ongoing Citizens' Assemblies".

use super::coalitions::Coalitions;
use super::{category, line, panels, plan, population, seats_held};
use crate::sortition::Method;

#[test]
fn groups_too_small_for_a_seat_in_each_panel_get_one_in_every_two() {
    let population = population(
        &[4, 2, 1, 1]
            .into_iter()
            .zip(0..)
            .map(|(eighths, group)| (vec![category(group)], 100 * eighths))
            .collect(),
    );
    for draw in 0..20 {
        for method in [
            Method::Federated,
            Method::Nested,
            Method::Even,
            Method::Steady,
        ] {
            let panels = panels(&plan(&population, method, &[4; 2], draw));
            assert!(
                panels
                    .iter()
                    .all(|panel| seats_held(&population, panel)[..2] == [2, 1]),
                "{method:?}"
            );
            assert_eq!(
                seats_held(&population, &panels.concat()),
                [4, 2, 1, 1],
                "{method:?}"
            );
        }
        let panels = panels(&plan(&population, Method::Steady, &[4; 6], draw));
        for pair in panels.chunks(2) {
            assert_eq!(seats_held(&population, &pair.concat()), [4, 2, 1, 1]);
        }
    }
}

#[test]
fn the_eight_people_of_the_figure_make_its_tree() {
    let population = line(&[(1, 2), (2, 2), (4, 4)]);
    let plan = plan(&population, Method::Nested, &[2; 2], 0);
    let outlines = |level: usize| -> Vec<_> {
        let groups = plan.levels[level].groups.iter();
        groups
            .map(|group| {
                (
                    group.centre,
                    group.radius,
                    group.mass / plan.levels[level].person_weight,
                    group.parent,
                )
            })
            .collect()
    };
    // The figure leaves the last two people loose. Here they are a group as well, since they fill one at that radius.
    let (right, left) = (Some((0, 0)), Some((0, 1)));
    assert_eq!(
        outlines(1),
        [
            (0, 0, 2, left),
            (1, 0, 2, left),
            (2, 0, 2, right),
            (2, 0, 2, right)
        ]
    );
    assert_eq!(
        outlines(0),
        [(2, 0, 4, None), (0, population.distance(0, 1), 4, None)]
    );
    assert!(
        panels(&plan)
            .iter()
            .all(|panel| seats_held(&population, panel)[2] == 1)
    );
    assert_eq!(seats_held(&population, &panels(&plan).concat()), [1, 1, 2]);
}

#[test]
fn a_fair_panel_from_a_fair_sample_can_be_unfair_when_the_sizes_do_not_divide() {
    let nine = line(&[(0, 2), (1, 1), (10, 3), (11, 3)]);
    let (sample, panel) = ([0, 1, 2, 3], [0, 1, 2]);
    let of_nine = Coalitions::new(&nine);
    assert!(of_nine.factors(&sample).prf <= 1.0);
    assert!(
        Coalitions::new(&nine.subset(&sample, vec![1; 4]))
            .factors(&panel)
            .prf
            <= 1.0
    );
    assert_eq!(of_nine.factors(&panel).prf, f64::INFINITY);
    // `even` captures for each size from the people themselves, and so escapes it.
    for draw in 0..50 {
        let panels = panels(&plan(&nine, Method::Even, &[3, 1], draw));
        assert!(
            of_nine.factors(&panels[0]).prf <= 2.0 && of_nine.factors(&panels.concat()).prf <= 2.0
        );
    }
}
