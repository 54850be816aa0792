//! Seeded matrices of each kind beside a dense reference, and the analysis beside plain elimination.

use super::*;
use crate::direct::ordering::{Graph, Tree};
use crate::gallery;
use crate::testing::dense;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Definite,
    Indefinite,
    /// A third of the diagonal is zero.
    Saddle,
    /// The whole diagonal is zero, so every pivot is a pair.
    Hollow,
    Unsymmetric,
    /// Its pattern is symmetric, and half of its diagonal is zero.
    Skewed,
    /// Its rows are in random order.
    Shuffled,
}

const KINDS: [Kind; 7] = {
    use Kind::*;
    [Definite, Indefinite, Saddle, Hollow, Unsymmetric, Skewed, Shuffled]
};

/// A regular matrix of even order.
fn matrix(kind: Kind, n: usize, random: &mut Random) -> Dense {
    let density = (1 + random.below(6)) as f64 / n as f64;
    let mut a = random.dense(n, n, density);
    if matches!(kind, Kind::Unsymmetric | Kind::Shuffled) {
        (0..n).for_each(|i| a[i][i] = 1.0 + random.unit());
        if kind == Kind::Shuffled {
            (1..n).for_each(|i| a.swap(i, random.below(i + 1)));
        }
        return a;
    }
    for i in 0..n {
        a[i][i] = 0.0;
        a[i][i ^ 1] = 1.0 + random.unit();
        let mut factor = || if kind == Kind::Skewed { -0.5 - random.unit() } else { 1.0 };
        (0..i).for_each(|j| a[j][i] = a[i][j] * factor());
    }
    for (i, row) in a.iter_mut().enumerate() {
        row[i] = match kind {
            Kind::Definite => 0.01 + row.iter().map(|value| value.abs()).sum::<f64>(),
            Kind::Saddle if i % 3 == 0 => 0.0,
            Kind::Skewed if i % 2 == 0 => 0.0,
            Kind::Hollow => 0.0,
            _ => (2.0 * random.unit() - 1.0).powi(3),
        };
    }
    a
}

/// The solution after one step of refinement.
fn refined(a: &Dense, solve: impl Fn(&[f64]) -> Vec<f64>, b: &[f64]) -> Vec<f64> {
    let x = solve(b);
    x.iter().zip(solve(&crate::testing::residual(a, b, &x))).map(|(x, change)| x + change).collect()
}

#[test]
fn each_kind_matches_dense_elimination() {
    for (seed, kind) in (0..140).zip(KINDS.into_iter().cycle()) {
        let mut random = Random::new(seed);
        let n = if seed < 7 { 420 } else { 2 + 2 * random.below(50) };
        let (a, b) = (matrix(kind, n, &mut random), random.vector(n));
        let (lu, mirror) = (factored::<f64>(&sparse(&a), &[]), transposed(&a));
        assert_eq!(lu.nullity(), 0, "{kind:?}, seed {seed}");
        assert_close(&solved(&lu, &b), &solve_dense(&a, &b), 1e-7);
        assert_close(&refined(&a, |b| solved(&lu, b), &b), &solve_dense(&a, &b), 1e-10);
        let x = refined(&mirror, |b| solved_transposed(&lu, b), &b);
        assert_close(&x, &solve_dense(&mirror, &b), 1e-10);
    }
}

#[test]
fn units_do_not_change_the_solution() {
    for (seed, kind) in (0..280).zip(KINDS.into_iter().cycle()) {
        let mut random = Random::new(seed);
        let n = 2 + 2 * random.below(30);
        let (a, b) = (matrix(kind, n, &mut random), random.vector::<f64>(n));
        let mut units = || (0..n).map(|_| 10_f64.powf(random.within(10.0))).collect::<Vec<_>>();
        let rows = units();
        let columns = if seed % 2 == 0 { rows.clone() } else { units() };
        let scaled: Dense =
            (0..n).map(|i| (0..n).map(|j| rows[i] * columns[j] * a[i][j]).collect()).collect();
        let matrix = sparse::<f64>(&scaled);
        let problem =
            Problem { a: matrix.view(), symmetric: scaled == transposed(&scaled), noise: &[] };
        let lu = problem.factorize(&problem.analyse(None).unwrap(), DEFAULT_LIMIT).unwrap();
        assert_eq!(lu.nullity(), 0, "{kind:?}, seed {seed}");
        let times = |u: &[f64], v: &[f64]| u.iter().zip(v).map(|(u, v)| u * v).collect::<Vec<_>>();
        let x = refined(&scaled, |b| solved(&lu, b), &times(&rows, &b));
        assert_close(&times(&columns, &x), &solve_dense(&a, &b), 1e-8);
    }
}

#[test]
fn a_consistent_singular_system_of_each_kind_is_solved() {
    let mut missed = 0;
    for (seed, kind) in (0..140).zip(KINDS.into_iter().cycle()) {
        let mut random = Random::new(seed);
        let (n, lost) = (10 + 2 * random.below(30), 1 + random.below(4));
        let regular = matrix(kind, n, &mut random);
        // EAEᵀ, where E repeats some rows, has the rank of A.
        let repeated: Vec<_> =
            (0..n + lost).map(|i| if i < n { i } else { random.below(n) }).collect();
        let row = |&i: &usize| repeated.iter().map(|&j| regular[i][j]).collect();
        let a = sparse::<f64>(&repeated.iter().map(row).collect());
        let lu = factored(&a, &[]);
        // Growth under threshold pivoting can lift a null pivot above the noise, which does no harm.
        assert!(lu.nullity() <= lost, "{kind:?}, seed {seed}");
        missed += lost - lu.nullity();
        assert_solves_consistent_system(&a, &lu, 1e-8);
    }
    assert!(missed < 10, "{missed} of about 350");
}

#[test]
fn large_problems_have_the_same_bits_at_any_thread_count() {
    for (name, ordering) in [
        ("poisson2d:70", Ordering::MinimumDegree),
        ("stokes3d:8", Ordering::MinimumDegree),
        ("convdiff3d:22", Ordering::NestedDissection),
    ] {
        let a = gallery::csr::<f64>(name);
        let b = Random::new(3).vector(a.rows());
        let lu = factored(&a, &[]);
        assert_eq!(lu.ordering(), ordering, "{name}");
        assert_solves_consistent_system(&a, &lu, 1e-10);
        let x = solved(&lu, &b);
        for count in [1, 3] {
            let again = || solved(&factored(&a, &[]), &b);
            assert!(crate::kernels::threads::with_count(Some(count), again) == x, "{name}");
        }
    }
}

#[test]
fn single_precision_gives_half_the_digits_or_says_that_it_cannot() {
    let factor = |a: &Csr<f64>| {
        let problem = problem(a, &[]);
        problem.factorize_in_single(&problem.analyse(None).unwrap(), DEFAULT_LIMIT)
    };
    let a = gallery::csr::<f64>("convdiff3d:14");
    let lu = factor(&a).unwrap();
    assert!(lu.is_single() && lu.bytes() < factored(&a, &[]).bytes() * 2 / 3);
    assert_solves_consistent_system(&a, &lu, 1e-5);
    let nearly_singular = sparse(&vec![vec![1.0, -1.0], vec![-1.0, 1.0 + 1e-10]]);
    assert_eq!(factor(&nearly_singular).unwrap_err(), Error::IllConditioned);
}

#[test]
fn an_analysis_is_reused_only_for_its_own_pattern() {
    let a = gallery::csr::<f64>("poisson2d:12");
    let first = factored(&a, &[]);
    let mut changed = dense(&a);
    (0..144).for_each(|i| changed[i][i] -= 3.3);
    for is_same_pattern in [true, false] {
        let b = sparse::<f64>(&changed);
        let problem = problem(&b, &[]);
        let analysed = problem.analyse(Some(first.structure())).unwrap();
        let lu = problem.factorize(&analysed, DEFAULT_LIMIT).unwrap();
        assert_eq!(lu.structure().is_shared_with(first.structure()), is_same_pattern);
        assert_solves_consistent_system(&b, &lu, 1e-10);
        (changed[0][100], changed[100][0]) = (1.0, 1.0);
    }
}

#[test]
fn the_tree_counts_the_fill_of_plain_elimination() {
    for seed in 0..40 {
        let mut random = Random::new(seed);
        // Each node has one to three unknowns.
        let nodes: Vec<_> = (0..30).flat_map(|node| vec![node; 1 + random.below(3)]).collect();
        let (links, n) = (random.dense(30, 30, 0.05), nodes.len());
        let is_linked = |p: usize, q: usize| f64::from(p == q || links[p][q] != 0.0);
        let a: Dense =
            nodes.iter().map(|&p| nodes.iter().map(|&q| is_linked(p, q)).collect()).collect();
        let (graph, vertex_of) = Graph::of(sparse::<f64>(&a).pattern()).unwrap();
        assert!(graph.len() <= 30);
        let mut order: Vec<_> = (0..graph.len() as u32).collect();
        (1..order.len()).for_each(|k| order.swap(k, random.below(k + 1)));
        let tree = Tree::new(&graph, &order).unwrap();

        let mut filled: Vec<Vec<bool>> =
            (0..n).map(|i| (0..n).map(|j| a[i][j] + a[j][i] > 0.0).collect()).collect();
        let mut left: Vec<_> = (0..n).collect();
        for (&vertex, &below) in tree.vertices.iter().zip(&tree.below) {
            let k = vertex_of.iter().position(|&other| other == vertex).unwrap();
            left.retain(|&i| vertex_of[i] != vertex);
            let rows: Vec<_> = left.iter().copied().filter(|&i| filled[i][k]).collect();
            assert_eq!(rows.len(), below as usize, "seed {seed}");
            rows.iter().for_each(|&i| rows.iter().for_each(|&j| filled[i][j] = true));
        }
    }
}

#[test]
fn dissection_finds_the_planes_of_a_cube() {
    let a = gallery::csr::<f64>("poisson3d:32");
    let operations = problem(&a, &[]).analyse(None).unwrap().cost().operations;
    // Halving by planes parallel to the faces takes about 11 m⁶.
    assert!(operations < 8.0 * 32_f64.powi(6), "{operations:e}");
    let ratio = estimate_operations(a.pattern()).unwrap() / operations;
    assert!((0.2..5.0).contains(&ratio), "{ratio}");
}
