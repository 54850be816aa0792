use super::*;
use crate::amg::tests::{laplacian, random_diffusion};
use crate::testing::*;

fn strong_by_definition(a: &Dense, threshold: f64) -> Vec<Vec<usize>> {
    let row = |(i, row): (usize, &Vec<f64>)| {
        let negative = || (0..a.len()).filter(move |&j| j != i && row[j] < 0.0);
        let largest = negative().map(|j| -row[j]).fold(0.0, f64::max);
        negative().filter(|&j| -row[j] >= threshold * largest).collect()
    };
    a.iter().enumerate().map(row).collect()
}

/// The first pass by searching, with ties going to the point whose weight has stood longest.
fn first_pass_by_definition(strong: &[Vec<usize>]) -> Vec<Point> {
    let n = strong.len();
    let dependents = |i: usize| (0..n).filter(move |&j| strong[j].contains(&i));
    let mut weights: Vec<usize> = (0..n).map(|i| dependents(i).count()).collect();
    let (mut points, mut since, mut clock) = (vec![Point::Undecided; n], vec![0_usize; n], 0);
    loop {
        let open = (0..n).filter(|&i| points[i] == Point::Undecided && weights[i] > 0);
        let Some(chosen) = open.max_by_key(|&i| (weights[i], !since[i], !i)) else { return points };
        points[chosen] = Point::Coarse;
        clock += 1;
        for j in dependents(chosen) {
            if points[j] == Point::Undecided {
                points[j] = Point::Fine;
                for &k in &strong[j] {
                    weights[k] += 1;
                    since[k] = clock;
                }
            }
        }
    }
}

fn cases() -> impl Iterator<Item = (Dense, f64)> {
    let random = (0..24).map(|seed| {
        (random_diffusion(seed, 60, seed % 2 == 0), [0.25, 0.0, 0.6, 1.0][seed as usize / 6])
    });
    // Every connection of these is strong.
    let without_positive_entries = |seed| {
        let mut a = random_diffusion(seed, 60, seed % 2 == 0);
        (0..60).for_each(|i| (0..60).filter(|&j| j != i).for_each(|j| a[i][j] = -a[i][j].abs()));
        (a, 0.0)
    };
    random.chain((24..32).map(without_positive_entries)).chain([(laplacian(9, 7), 0.25)])
}

#[test]
fn strength_and_the_first_pass_follow_their_definitions() {
    for (a, threshold) in cases() {
        let strong = strong_by_definition(&a, threshold);
        let matrix = square::<f64>(&a);
        let graph = Strength::new(&matrix, threshold).unwrap().graph().unwrap();
        for (i, strong) in strong.iter().enumerate() {
            assert_eq!(graph.view().row(i).len(), strong.len() + graph.loops());
            assert!(graph.view().row(i).indices().filter(|&j| j != i).eq(strong.iter().copied()));
        }
        let points = splitting::split(&graph, false).unwrap();
        for (i, expected) in first_pass_by_definition(&strong).into_iter().enumerate() {
            assert!(points[i] == expected || expected == Point::Undecided);
            assert!(
                points[i] == Point::Coarse || strong[i].iter().any(|&j| points[j] == Point::Coarse)
            );
        }
    }
}

#[test]
fn the_second_pass_gives_every_strong_fine_pair_a_common_point() {
    for (a, threshold) in cases() {
        let strong = strong_by_definition(&a, threshold);
        let matrix = square::<f64>(&a);
        let graph = Strength::new(&matrix, threshold).unwrap().graph().unwrap();
        let points = splitting::split(&graph, true).unwrap();
        for i in (0..a.len()).filter(|&i| points[i] == Point::Fine) {
            for &j in strong[i].iter().filter(|&&j| points[j] == Point::Fine) {
                assert!(
                    strong[i].iter().any(|k| points[*k] == Point::Coarse && strong[j].contains(k))
                );
            }
        }
    }
}

#[test]
fn interpolation_and_truncation_follow_their_definitions() {
    for ((a, threshold), truncation) in cases().zip([0.0, 0.3, 0.9].into_iter().cycle()) {
        let (strong, matrix) = (strong_by_definition(&a, threshold), square::<f64>(&a));
        let strength = Strength::new(&matrix, threshold).unwrap();
        let points = splitting::split(&strength.graph().unwrap(), true).unwrap();
        let coarse: Vec<usize> = (0..a.len()).filter(|&i| points[i] == Point::Coarse).collect();
        let p = dense(&interpolation::direct::<f64, f64>(&strength, &points, truncation).unwrap());
        for (i, row) in a.iter().enumerate() {
            let source = |&j: &usize| if strong[i].contains(&j) { row[j] } else { 0.0 };
            let alpha = row.iter().map(|v| v.min(0.0)).sum::<f64>()
                / coarse.iter().map(source).sum::<f64>();
            let diagonal: f64 = row.iter().map(|v| v.max(0.0)).sum();
            let mut weights: Vec<f64> =
                coarse.iter().map(|j| -alpha * source(j) / diagonal).collect();
            let (sum, most) =
                (weights.iter().sum::<f64>(), weights.iter().copied().fold(0.0, f64::max));
            weights.iter_mut().filter(|w| **w <= truncation * most).for_each(|w| *w = 0.0);
            let rescale = sum / weights.iter().sum::<f64>();
            let expected = |(w, &j): (&f64, &usize)| match points[i] {
                Point::Coarse => f64::from(i == j),
                _ => w * rescale,
            };
            assert_close(&p[i], &Vec::from_iter(weights.iter().zip(&coarse).map(expected)), 1e-13);
        }
    }
}

#[test]
fn dirichlet_rows_coarsen_as_if_they_were_eliminated() {
    let mut a = laplacian(9, 9);
    let is_fixed = |i: usize| i < 9 || i.is_multiple_of(9);
    for i in (0..81).filter(|&i| is_fixed(i)) {
        a[i] = (0..81).map(|j| if i == j { 1e-5 } else { 0.0 }).collect();
    }
    let p_of = |a| dense(&prolongation::<f64, f64>(&square(a), &Classical::MI20).ok().unwrap());
    let free_rows = p_of(&a).into_iter().enumerate().filter(|&(i, _)| !is_fixed(i));
    assert_eq!(Vec::from_iter(free_rows.map(|(_, row)| row)), p_of(&laplacian(8, 8)));
}
