use super::super::{Replacement, Unfit, check_replacement, replace};
use super::{live_apart, plain_pool, quota, seed, tiny_pool};
use crate::convert::Convert;
use crate::lottery::exact::Breach;
use crate::lottery::exact::tests::subsets;
use crate::lottery::pool::Pool;

#[test]
fn replacements_keep_the_quotas_or_miss_them_by_the_least() {
    let mut kept = 0;
    let mut breached = 0;
    for case in 0..2_400 {
        let (pool, panel) = tiny_pool(case);

        // Several vacancies take a whole lottery, and so most of the time.
        let vacancies = [2, 3].get(case.to_usize() % 12).copied().unwrap_or(1);
        let (gone, staying) = panel.split_at(panel.len().min(vacancies));

        let mut ways = subsets(pool.people().len(), gone.len());
        ways.retain(|way| !way.iter().any(|person| gone.contains(person)));
        ways.retain(|way| live_apart(&pool, &[staying, way].concat()));
        let harm = |way: &Vec<usize>| harm(&pool, &[staying, way].concat());

        let replacement = replace(&pool, staying, gone, &seed(case), &());
        let Some(least) = ways.iter().map(harm).min() else {
            assert!(matches!(replacement, Err(Unfit::TooFewLeft { .. })));
            continue;
        };
        let replacement = replacement.unwrap();
        ways.retain(|way| harm(way) == least);

        assert!(replacement.least && ways.contains(&replacement.joining));
        assert!(replacement.tickets.iter().all(|it| ways.contains(it)));
        assert_eq!(replacement.breaches.is_empty(), least.1 == 0);
        check_replacement(&pool, staying, gone, &seed(case), &replacement, &()).unwrap();

        if least.1 == 0 || gone.len() == 1 {
            let listed = replacement.tickets.concat();
            assert!(ways.concat().iter().all(|person| listed.contains(person)));
        }
        kept += usize::from(least.1 == 0);
        breached += usize::from(least.1 > 0);
    }
    assert!(kept > 200 && breached > 200, "{kept} {breached}");
}

fn harm(pool: &Pool, panel: &[usize]) -> (bool, u32) {
    let mut harm = (false, 0);
    for quota in pool.quotas() {
        let is_counted = |person: &&usize| quota.counts(&pool.people()[**person].values);
        let held = panel.iter().filter(is_counted).count().to_u32();
        harm.0 |= held < quota.min_flex.unwrap_or(0);
        harm.1 += quota.min.saturating_sub(held) + held.saturating_sub(quota.max);
    }
    harm
}

/// Two of the three members have left. Two people of value 1 are left, and eight of value 0.
fn lopsided() -> Pool {
    let values = [0, 0, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0];
    plain_pool(3, &values, vec![quota(0, 1, 1, 2)])
}

#[test]
fn chances_to_replace_are_as_equal_as_the_quotas_allow() {
    let pool = lopsided();
    let replacement = replace(&pool, &[0], &[1, 2], &seed(0), &()).unwrap();
    let checked = check_replacement(&pool, &[0], &[1, 2], &seed(0), &replacement, &()).unwrap();

    assert_eq!(checked.counts[..2], [500, 500]);
    assert_eq!(checked.counts[2..], [125; 8]);
    assert_eq!((checked.lowest_gap(), checked.highest_gap()), (0, 0));
}

#[test]
fn a_forged_replacement_fails_its_check() {
    let pool = lopsided();
    let forged = |staying: &[usize], gone: &[usize], forge: fn(&mut Replacement)| {
        let mut replacement = replace(&pool, staying, gone, &seed(0), &()).unwrap();
        forge(&mut replacement);
        check_replacement(&pool, staying, gone, &seed(0), &replacement, &()).unwrap_err()
    };
    let of_two = |forge| forged(&[0], &[1, 2], forge);

    assert_eq!(of_two(|it| it.joining = vec![3, 4]), Unfit::NotAsDrawn);
    assert_eq!(of_two(|it| it.tickets[0] = vec![2, 5]), Unfit::NotAsDrawn);
    assert_eq!(of_two(|it| it.tickets[0] = vec![99]), Unfit::NotAsDrawn);
    assert_eq!(
        of_two(|it| it.tickets[0] = vec![5, 6]),
        Unfit::NeedlessBreach
    );
    assert!(matches!(
        of_two(|it| it.tickets[0] = vec![3, 3]),
        Unfit::List(_)
    ));
    assert!(matches!(of_two(|it| it.tickets.clear()), Unfit::List(_)));

    let invent = |it: &mut Replacement| it.breaches.push(Breach { quota: 7, held: 0 });
    assert_eq!(of_two(invent), Unfit::NotAsDrawn);

    let narrow = |it: &mut Replacement| it.tickets = vec![it.joining.clone()];
    assert_eq!(forged(&[0, 1], &[2], narrow), Unfit::NotAsDrawn);
}

#[test]
fn a_request_that_makes_no_sense_is_refused() {
    let pool = lopsided();
    let refusal = |staying, gone| replace(&pool, staying, gone, &seed(0), &()).unwrap_err();

    assert_eq!(refusal(&[0, 1, 2], &[]), Unfit::NoVacancy);
    assert_eq!(refusal(&[0, 1], &[1]), Unfit::NamedTwice { person: 1 });
    assert_eq!(refusal(&[0], &[13]), Unfit::UnknownPerson { person: 13 });
}

#[test]
#[ignore = "needs ../shared"]
fn a_tenth_of_a_real_panel_is_replaced_and_everybody_has_an_alternate() {
    use crate::lottery::exact::tests::{adult, effort};
    use crate::lottery::exact::{Outcome, Rules, Wish, find_panel};

    for (seats, people) in [(24, 70), (30, 239), (110, 1_727)] {
        let pool = adult(seats, people);
        let rules = Rules::of(&pool);
        let Outcome::Found { panel, .. } = find_panel(&rules, &Wish::default(), &mut effort())
        else {
            panic!("no panel");
        };

        let named = super::super::alternates(&pool, &panel, panel.len(), &seed(0), &()).unwrap();
        assert_eq!(named.len(), panel.len());

        for vacancies in [1, panel.len() / 10] {
            let (gone, staying) = panel.split_at(vacancies);
            let drawn = replace(&pool, staying, gone, &seed(0), &()).unwrap();
            let checked = check_replacement(&pool, staying, gone, &seed(0), &drawn, &()).unwrap();

            let panel = [staying, &drawn.joining].concat();
            assert!(drawn.least && rules.relaxed(&drawn.breaches).admits(&panel));
            assert!(checked.widest_gap_in_class <= 1);
        }
    }
}
