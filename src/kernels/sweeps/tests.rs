use super::*;
use crate::testing::*;

#[test]
fn the_pipeline_gives_the_sequential_sweeps() {
    let n = 500;
    let mut random = Random::new(2);
    for (below, above, symmetric) in [
        (90, 90, false),
        (1, 160, false),
        (160, 0, false),
        (n, n, false),
        (0, 200, true),
        (0, n, true),
    ] {
        let mut a = random.dense(n, n, 0.8);
        for (i, row) in a.iter_mut().enumerate() {
            (0..n).filter(|&j| j + below < i || j > i + above).for_each(|j| row[j] = 0.0);
            row[i] = 25.0 + random.unit();
        }
        if symmetric {
            (0..n).for_each(|i| (0..i).for_each(|j| a[i][j] = a[j][i]));
        }
        let sweeper = Sweeper::<f64>::with_chunks(&square::<f64>(&a), 1.0, symmetric, 700).unwrap();
        assert_eq!(dense(&sweeper.operator().to_csr().unwrap()), a);
        let inverse: Vec<f64> = (0..n).map(|i| 1.0 / a[i][i]).collect();
        let (b, guess) = (random.vector::<f64>(n), random.vector::<f64>(n));
        for (count, from_zero) in [(1, true), (2, true), (2, false), (5, true), (9, false)] {
            for direction in [Direction::Forward, Direction::Backward] {
                let mut x = if from_zero { vec![0.0; n] } else { guess.clone() };
                let forward = direction == Direction::Forward;
                (0..count).for_each(|_| gauss_seidel(&a, &b, &mut x, forward));
                let r = residual(&a, &b, &x);
                let found = same_bits_everywhere(|| {
                    let (mut x, mut t) = (guess.clone(), vec![f64::NAN; n]);
                    let sweeps = Sweeps { direction, count, from_zero, residual: true };
                    sweeper.sweep(sweeps, &inverse, &b, &mut x, &mut t);
                    [x, t].concat()
                });
                assert_close(&found, &[x, r].concat(), 1e-12);
            }
        }
    }
}

#[test]
fn a_wavefront_gives_the_bits_of_the_sequential_sweeps() {
    for (name, symmetric) in [("poisson3d:30", true), ("convdiff3d:30", false), ("fem3d:24", false)]
    {
        let a = Square::new(crate::gallery::csr::<f64>(name)).unwrap();
        let build = || Sweeper::<f64>::with_chunks(&a, 1.0, symmetric, 2000).unwrap();
        let sweeper = threads::with_count(Some(8), build);
        let parallelism = sweeper.pipeline.wavefront.as_ref().map_or(0, |plan| plan.parallelism);
        assert!(parallelism > 2 || name == "fem3d:24", "{name}: {parallelism}");
        let inverse: Vec<f64> = a.diagonal().iter().map(|entry| 1.0 / entry).collect();
        let [b, guess] = [1, 2].map(|seed| Random::new(seed).vector::<f64>(a.rows()));
        for direction in [Direction::Forward, Direction::Backward] {
            for from_zero in [true, false] {
                let sweep = || {
                    let (mut x, mut t) = (guess.clone(), vec![f64::NAN; a.rows()]);
                    let sweeps = Sweeps { direction, count: 2, from_zero, residual: true };
                    sweeper.sweep(sweeps, &inverse, &b, &mut x, &mut t);
                    [x, t].concat()
                };
                let [one, many] = [1, 8].map(|count| threads::with_count(Some(count), sweep));
                assert!(one == many, "{name}");
            }
        }
    }
}

#[test]
fn a_panic_in_one_thread_of_a_sweep_stops_the_others() {
    let a = Square::new(crate::gallery::csr::<f64>("poisson3d:30")).unwrap();
    let stages = [pipeline::Waits { for_neighbours: true, for_itself: true }; 2];
    for count in [2, 8] {
        threads::with_count(Some(count), || {
            let sweeper = Sweeper::<f64>::with_chunks(&a, 1.0, true, 2000).unwrap();
            for failing in [0, 1] {
                let body =
                    |s, rows: std::ops::Range<usize>| assert!(s != failing || rows.end < 9000);
                let run = || sweeper.pipeline.run(&stages, Direction::Forward, &body);
                assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)).is_err());
            }
        });
    }
}
