use super::super::{Unfit, alternates};
use super::{live_apart, plain_pool, seed, tiny_pool};
use crate::convert::Convert;
use crate::lottery::pool::Pool;

#[test]
fn each_round_of_alternates_differs_as_little_as_any_could() {
    for case in 0..3_000 {
        let (pool, panel) = tiny_pool(case);
        let count = 1 + case.to_usize() % 7;
        let named = alternates(&pool, &panel, count, &seed(case), &()).unwrap();

        let mut taken = panel.clone();
        for round in named.chunks(panel.len()) {
            let members = Vec::from_iter(round.iter().map(|alternate| alternate.member));
            assert!(members.is_sorted_by(|a, b| a < b), "case {case}");

            let sum = round.iter().map(|alternate| alternate.differences).sum();
            assert_eq!(Some(sum), least(&pool, &members, &taken), "case {case}");
            for one in round {
                assert_eq!(one.differences, differences(&pool, one.member, one.person));
                taken.push(one.person);
            }
        }

        assert!(live_apart(&pool, &taken), "case {case}");
        assert!(named.len() == count || least(&pool, &panel[..1], &taken).is_none());
    }
}

/// The fewest differences with which these members can have alternates.
fn least(pool: &Pool, members: &[usize], taken: &[usize]) -> Option<u32> {
    let Some((&member, others)) = members.split_first() else {
        return Some(0);
    };

    let sums = (0..pool.people().len()).filter_map(|person| {
        let taken = [taken, &[person]].concat();
        live_apart(pool, &taken).then_some(())?;
        Some(differences(pool, member, person) + least(pool, others, &taken)?)
    });
    sums.min()
}

fn differences(pool: &Pool, a: usize, b: usize) -> u32 {
    let differs = |&at: &usize| pool.people()[a].values[at] != pool.people()[b].values[at];
    (0..3).filter(differs).count().to_u32()
}

#[test]
fn like_people_are_equally_often_alternates() {
    let pool = plain_pool(1, &[0, 0, 0, 0, 0, 1], Vec::new());

    let mut times = [0; 6];
    for case in 0..2_000 {
        times[alternates(&pool, &[0], 1, &seed(case), &()).unwrap()[0].person] += 1;
    }

    assert_eq!((times[0], times[5]), (0, 0));
    assert!(times[1..5].iter().all(|times| (430..570).contains(times)));
}

#[test]
fn a_panel_that_is_none_gets_no_alternates() {
    let pool = plain_pool(2, &[0, 0, 0], Vec::new());
    let of = |panel: &[usize]| alternates(&pool, panel, usize::MAX, &seed(0), &());

    assert_eq!(of(&[0, 3]), Err(Unfit::UnknownPerson { person: 3 }));
    assert_eq!(of(&[1, 1]), Err(Unfit::NamedTwice { person: 1 }));
    assert_eq!(of(&[]), Ok(Vec::new()));
}

/// A verifier repeats this, so it must never change.
#[test]
fn golden_vectors_pin_the_alternates() {
    let values = Vec::from_iter((0..30).map(|person| person % 4));
    let pool = plain_pool(3, &values, Vec::new());

    let named = alternates(&pool, &[0, 1, 4], 8, &seed(0), &()).unwrap();
    let pairs = Vec::from_iter(named.iter().map(|one| (one.member, one.person)));
    let expected = [
        (0, 28),
        (1, 21),
        (4, 16),
        (0, 20),
        (1, 29),
        (4, 24),
        (0, 12),
        (1, 5),
    ];
    assert_eq!(pairs, expected);
}
