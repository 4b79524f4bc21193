//! Quotas keep the account, and give way by the least.

use super::{
    census, golden_digest, keeps_households_apart, pool, settings, some_account, stream, volunteers,
};
use crate::assembly::account::{Account, SEAT};
use crate::assembly::sealed::{Origin, TermPool, TicketList};
use crate::convert::Convert;
use crate::error::volunteers::{Forgery, Impasse};
use crate::lottery::exact::MissedQuota;

const COUNCILS: [&str; 4] = [
    "",
    "within = 0",
    "[[quota]]\nwhere = { area = '3', sex = '1' }\nmin = 1",
    "within = 1\n[[quota]]\nwhere = { area = '0' }\nmax = 1",
];

/// All that have the right size, and nobody from the same household.
fn every_panel(pool: &TermPool) -> Vec<Vec<usize>> {
    let people = pool.people.len();
    let sets = (0_u32..1 << people).filter(|set| set.count_ones() == pool.seats);
    let panels = sets.map(|set| Vec::from_iter((0..people).filter(|one| set >> one & 1 == 1)));
    Vec::from_iter(panels.filter(|panel| keeps_households_apart(pool, panel)))
}

/// The seats that shares give, and then the account's stakes from the highest down, one for each seat.
fn cost(pool: &TermPool, missed: &[MissedQuota]) -> Option<(u64, Vec<u64>)> {
    let (mut shares, mut stakes) = (0, Vec::new());
    for missed in missed {
        let quota = &pool.quotas[missed.quota];
        let seats = quota.limit().distance(missed.held);
        match quota.origin {
            Origin::Council => return None,
            Origin::Share => shares += seats,
            Origin::Account => stakes.extend(vec![quota.stake; seats.to_usize()]),
        }
    }

    stakes.sort_unstable_by(|one, other| other.cmp(one));
    Some((shares, stakes))
}

#[test]
fn the_least_gives_way_the_account_first_and_never_the_council() {
    let councils = COUNCILS.map(settings);
    let (mut impasses, mut by_shares, mut by_account_alone) = (0, 0, 0);

    for case in 0..200 {
        let mut stream = stream(case);
        let settings = &councils[stream.index_below(councils.len())];
        let account = some_account(&mut stream);
        let mut pool = pool(settings, &account, 4, &volunteers(12, &mut stream));

        let panels = every_panel(&pool).into_iter();
        let least = panels
            .filter_map(|panel| cost(&pool, &pool.missed_by(&panel)))
            .min();

        if let Err(impasse) = pool.give_way(&()) {
            assert_eq!((impasse, least), (Impasse::CouncilsQuotas, None));
            impasses += 1;
            continue;
        }
        assert_eq!(cost(&pool, &pool.gave_way), least, "case {case}");
        by_shares += u32::from(pool.seats_given(Origin::Share) > 0);
        by_account_alone += u32::from(least.is_some_and(|(shares, _)| shares == 0));
    }
    assert!(impasses > 10 && by_shares > 10 && by_account_alone > 10);
}

#[test]
fn the_account_stays_within_a_seat_and_every_panel_within_its_shares() {
    let settings = settings("");
    let mut rules = settings.volunteers.clone().unwrap();
    rules.tickets = 5;
    let mut stream = stream(0);

    let mut account = Account::default();
    for term in 0..40 {
        let mut pool = pool(
            &settings,
            &account,
            7 + term % 3,
            &volunteers(150, &mut stream),
        );
        pool.give_way(&()).unwrap();
        let list = TicketList::find(&mut pool, &rules, [7; 32], &()).unwrap();
        list.check(&pool, &rules).unwrap();

        let ticket = list.tickets[stream.index_below(5)].iter();
        let held = pool.holdings(&Vec::from_iter(ticket.map(|&one| pool.volunteers[one])));
        account.add(held.lines(&pool.census));

        for line in held.lines(&pool.census).chain(account.lines()) {
            assert!(line.balance.owed().abs() < SEAT, "term {term}: {line:?}");
        }
    }
}

#[test]
fn without_the_account_only_shares_and_the_council_set_quotas() {
    let mut settings = settings("within = 0");
    settings.volunteers.as_mut().unwrap().account = false;
    let mut stream = stream(0);

    let pool = pool(
        &settings,
        &some_account(&mut stream),
        10,
        &volunteers(60, &mut stream),
    );

    let limits = Vec::from_iter(pool.final_quotas().iter().map(|one| (one.min, one.max)));
    let sex = [(5, 6), (4, 5)];
    let area = [(5, 6), (2, 3), (1, 2), (0, 1)];
    let by_largest_remainder = [(4, 4), (4, 4), (2, 2)];
    assert_eq!(limits, [&sex[..], &area, &by_largest_remainder].concat());
}

#[test]
fn a_debt_that_rounding_could_never_repay_stretches_a_share_unless_it_is_whole() {
    let seats_by_sex = |more: &str, seats, seats_owed: i64| {
        let census = census();
        let mut account = Account::default();
        let lines = census.shares(0).zip([-seats_owed, seats_owed]);
        account.add(lines.map(|((mut line, _), owed)| {
            line.balance.due = owed * SEAT;
            line
        }));

        let volunteers = volunteers(40, &mut stream(0));
        let quotas = pool(&settings(more), &account, seats, &volunteers).final_quotas();
        [&quotas[0], &quotas[1]].map(|quota| (quota.min, quota.max))
    };

    // Of ten seats they are due 5.1 and 4.9, and of a hundred 51 and 49.
    assert_eq!(seats_by_sex("", 10, 1), [(5, 5), (5, 5)]);
    assert_eq!(seats_by_sex("", 10, 2), [(4, 4), (6, 6)]);
    assert_eq!(seats_by_sex("", 100, 2), [(51, 51), (49, 49)]);

    let cap = "[[quota]]\nwhere = { sex = '1' }\nmax = 5";
    assert_eq!(seats_by_sex(cap, 10, 2)[1], (5, 5));
}

#[test]
fn a_ticket_that_needs_less_is_a_forgery_and_the_search_takes_it_over() {
    let settings = settings("");
    let mut rules = settings.volunteers.clone().unwrap();
    rules.tickets = 20;
    let mut pool = pool(
        &settings,
        &Account::default(),
        8,
        &volunteers(80, &mut stream(0)),
    );
    let needless = vec![MissedQuota { quota: 0, held: 0 }];

    pool.gave_way.clone_from(&needless);
    let list = TicketList::find(&mut pool, &rules, [7; 32], &()).unwrap();

    assert_eq!(pool.gave_way, []);
    pool.gave_way = needless;
    assert_eq!(
        list.check(&pool, &rules).err(),
        Some(Forgery::NeedlessGivingWay)
    );
}

#[test]
fn a_feature_may_have_hundreds_of_values() {
    let mut census = census();
    let area = &mut census.features[1];
    area.keys = (0..400).map(|value| value.to_string()).collect();
    area.labels.clone_from(&area.keys);
    area.people = [vec![200; 3], vec![1; 397]].concat();
    area.people[0] += 3;

    let settings = settings("");
    let rules = settings.volunteers.as_ref().unwrap();
    let volunteers = volunteers(30, &mut stream(0));
    let mut account = Account::default();
    let mut pool = TermPool::new(&settings, rules, census.clone(), &account, 4, &volunteers);

    // After a long time without a seat, each of the small values has a second quota.
    account.add(
        pool.holdings(&vec![pool.volunteers[0]; 2_000])
            .lines(&census),
    );
    pool = TermPool::new(&settings, rules, census, &account, 4, &volunteers);

    assert!(pool.quotas.len() > crate::lottery::limits::QUOTAS);
    assert_eq!(pool.give_way(&()), Ok(()));
}

#[test]
fn golden_quotas() {
    let mut stream = stream(0);
    let mut pools = Vec::new();
    for settings in COUNCILS.map(settings) {
        for count in [9, 15, 30, 60, 120] {
            for account in [Account::default(), some_account(&mut stream)] {
                pools.push(pool(
                    &settings,
                    &account,
                    9,
                    &volunteers(count, &mut stream),
                ));
            }
        }
    }

    let mut quotas = pools.iter().flat_map(|pool| &pool.quotas);
    assert!(quotas.any(|quota| quota.only_looks_ahead()));
    assert_eq!(golden_digest(&pools), "ba1c475637dbaa3c429d7de1");
}
