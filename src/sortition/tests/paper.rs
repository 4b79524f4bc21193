//! The examples in Kalaycı and Micha's "Temporal Panel Selection in Ongoing Citizens' Assemblies".

use super::coalitions::Coalitions;
use super::{category, line, panels, plan, population, seats_held};
use crate::population::Site;
use crate::sortition::{Level, Method};

#[test]
fn groups_too_small_for_a_seat_in_each_panel_get_one_in_every_two() {
    let population = population(&vec![
        (vec![category(0)], 400),
        (vec![category(1)], 200),
        (vec![category(2)], 100),
        (vec![category(3)], 100),
    ]);
    let methods = [
        Method::Federated,
        Method::Nested,
        Method::Even,
        Method::Steady,
    ];

    for draw in 0..20 {
        for method in methods {
            let panels = panels(&plan(&population, method, &[4; 2], draw));
            for panel in &panels {
                assert_eq!(seats_held(&population, panel)[..2], [2, 1], "{method:?}");
            }
            let in_union = seats_held(&population, &panels.concat());
            assert_eq!(in_union, [4, 2, 1, 1], "{method:?}");
        }

        let panels = panels(&plan(&population, Method::Steady, &[4; 6], draw));
        for pair in panels.chunks(2) {
            assert_eq!(seats_held(&population, &pair.concat()), [4, 2, 1, 1]);
        }
    }
}

/// A group as the paper's figure shows it.
#[derive(Debug, PartialEq)]
struct FigureGroup {
    centre: Site,
    radius: u32,
    people: u64,
    parent: Option<(u32, u32)>,
}

fn figure_groups(level: &Level) -> Vec<FigureGroup> {
    let mut groups = Vec::new();
    for group in &level.groups {
        groups.push(FigureGroup {
            centre: group.centre,
            radius: group.radius,
            people: group.mass / level.person_weight,
            parent: group.parent,
        });
    }
    groups
}

#[test]
fn the_eight_people_of_the_figure_make_its_tree() {
    let population = line(&[(1, 2), (2, 2), (4, 4)]);
    let plan = plan(&population, Method::Nested, &[2; 2], 0);

    // The figure leaves the last two people loose. Here they are a group as well, since they fill
    // one at that radius.
    let pair = |centre, parent| FigureGroup {
        centre,
        radius: 0,
        people: 2,
        parent: Some((0, parent)),
    };
    let pairs = [pair(0, 1), pair(1, 1), pair(2, 0), pair(2, 0)];
    assert_eq!(figure_groups(&plan.levels[1]), pairs);

    let half = |centre, radius| FigureGroup {
        centre,
        radius,
        people: 4,
        parent: None,
    };
    let halves = [half(2, 0), half(0, population.distance(0, 1))];
    assert_eq!(figure_groups(&plan.levels[0]), halves);

    let panels = panels(&plan);
    for panel in &panels {
        assert_eq!(seats_held(&population, panel)[2], 1);
    }
    assert_eq!(seats_held(&population, &panels.concat()), [1, 1, 2]);
}

#[test]
fn a_fair_panel_from_a_fair_sample_can_be_unfair_when_the_sizes_do_not_divide() {
    let nine = line(&[(0, 2), (1, 1), (10, 3), (11, 3)]);
    let sample = [0, 1, 2, 3];
    let panel = [0, 1, 2];
    let of_nine = Coalitions::new(&nine);
    let of_sample = Coalitions::new(&nine.subset(&sample, vec![1; 4]));

    assert!(of_nine.factors(&sample).prf <= 1.0);
    assert!(of_sample.factors(&panel).prf <= 1.0);
    assert_eq!(of_nine.factors(&panel).prf, f64::INFINITY);

    // `even` captures for each size from the people themselves, and so escapes this.
    for draw in 0..50 {
        let panels = panels(&plan(&nine, Method::Even, &[3, 1], draw));
        assert!(of_nine.factors(&panels[0]).prf <= 2.0);
        assert!(of_nine.factors(&panels.concat()).prf <= 2.0);
    }
}
