//! The index against a scan of every site.

use crate::convert::Convert;
use crate::population::hostile::Hostile;
use crate::population::{Index, Neighbourhood, Point, Scratch, Site};

#[test]
fn the_index_finds_what_a_scan_finds() {
    for case in 0..80 {
        let mut hostile = Hostile::new(case, 3000);
        let population = hostile.population.clone();
        let mut weights = population.people().to_vec();
        let mut index = Index::new(&population, &weights);
        let mut distances = Vec::new();

        for _ in 0..10 {
            let point = population.point_of(hostile.below(population.sites()));
            population.distances_from_point(&point, &mut distances);
            let scan = nearest_first(&distances, &weights);

            let mut neighbourhood = Neighbourhood::new(&index);
            neighbourhood.move_to(&point, |_, _| {});

            for _ in 0..4 {
                let limit = distances[hostile.below(distances.len()).to_usize()];
                let inside = &scan[..scan.partition_point(|&(distance, _)| distance <= limit)];
                let weight_of = |&(_, site): &(u32, Site)| weights[site.to_usize()];
                let weight: u64 = inside.iter().map(weight_of).sum();

                assert_eq!(search(&index, &point, limit), inside, "case {case}");
                assert_eq!(neighbourhood.weight_within(limit), weight, "case {case}");

                let radius_holding =
                    |need| index.radius_holding(&point, need, 0..=limit, &mut Scratch::default());
                let furthest = inside.last().map(|&(distance, _)| distance);
                assert_eq!(radius_holding(weight.max(1)), furthest, "case {case}");
                assert_eq!(radius_holding(weight + 1), None, "case {case}");
            }

            // Later searches meet sites and leaves that have lost their weight.
            for &(_, site) in scan.iter().take(scan.len() / 2).step_by(2) {
                index.take(site, 1);
                weights[site.to_usize()] -= 1;
            }
        }
    }
}

/// Every site that has weight, after its distance, in ascending order.
fn nearest_first(distances: &[u32], weights: &[u64]) -> Vec<(u32, Site)> {
    let mut sites: Vec<(u32, Site)> = distances.iter().copied().zip(0..).collect();
    sites.retain(|&(_, site)| weights[site.to_usize()] > 0);
    sites.sort_unstable();
    sites
}

/// The index's hits, in the form of [`nearest_first`].
fn search(index: &Index, point: &Point, limit: u32) -> Vec<(u32, Site)> {
    let mut hits = Vec::new();
    index.within(point, limit, &mut hits);

    let mut sites: Vec<(u32, Site)> = hits
        .into_iter()
        .map(|hit| (hit.distance, index.site(hit)))
        .collect();
    sites.sort_unstable();
    sites
}
