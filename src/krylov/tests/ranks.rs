//! Solves that are divided among ranks or threads.

use std::sync::{Barrier, Mutex};

use super::*;
use crate::testing::{assert_close, same_bits_everywhere};

const RANKS: usize = 3;

/// Threads that stand in for ranks. One that makes a reduction out of turn fails the length check.
struct World {
    barrier: Barrier,
    posts: Mutex<[Vec<f64>; RANKS]>,
}

/// One rank's rows of a diagonal matrix.
struct Rank<'a> {
    world: &'a World,
    number: usize,
    diagonal: &'a [f64],
}

impl Rank<'_> {
    fn reduce(&self, values: &mut [f64], combine: fn(f64, f64) -> f64) {
        self.world.posts.lock().unwrap()[self.number] = values.to_vec();
        self.world.barrier.wait();
        let posts = self.world.posts.lock().unwrap().clone();
        self.world.barrier.wait();
        assert!(posts.iter().all(|post| post.len() == values.len()));
        for (k, value) in values.iter_mut().enumerate() {
            *value = posts.iter().map(|post| post[k]).reduce(combine).unwrap();
        }
    }
}

impl System<f64> for Rank<'_> {
    type Error = OutOfMemory;

    fn multiply(&mut self, z: &[f64], y: &mut [f64]) -> Result<(), OutOfMemory> {
        (0..y.len()).for_each(|i| y[i] = self.diagonal[i] * z[i]);
        Ok(())
    }

    fn precondition(&mut self, z: &[f64], y: &mut [f64]) -> Result<(), OutOfMemory> {
        (0..y.len()).for_each(|i| y[i] = z[i] / self.diagonal[i].round());
        Ok(())
    }

    fn sum(&self, values: &mut [f64]) {
        if self.number < RANKS {
            self.reduce(values, |a, b| a + b);
        }
    }

    fn max(&self, values: &mut [f64]) {
        if self.number < RANKS {
            self.reduce(values, f64::max);
        }
    }
}

impl World {
    fn new() -> Self {
        Self { barrier: Barrier::new(RANKS), posts: Mutex::default() }
    }

    /// Rank `RANKS` works alone.
    fn solve(
        &self,
        number: usize,
        diagonal: &[f64],
        settings: &Settings,
        b: f64,
    ) -> (Outcome, Vec<f64>) {
        let (b, mut x) = (vec![b; diagonal.len()], vec![0.0; diagonal.len()]);
        let mut rank = Rank { world: self, number, diagonal };
        (solve(&mut rank, settings, &b, &mut x, &mut Workspace::default()).unwrap(), x)
    }
}

fn entries(len: usize) -> Vec<f64> {
    Random::new(1).vector::<f64>(len).into_iter().map(|entry| 3.0 + entry).collect()
}

#[test]
fn uneven_and_empty_ranks_get_the_serial_result() {
    let (world, diagonal) = (&World::new(), entries(30));
    for settings in every_setting(1e-6, 99).filter(|settings| settings.preconditioned) {
        let (serial, x) = world.solve(RANKS, &diagonal, &settings, 1e200);
        let shares = [(0, &diagonal[..7]), (1, &[]), (2, &diagonal[7..])];
        let results = std::thread::scope(|scope| {
            let start = |(k, rows)| scope.spawn(move || world.solve(k, rows, &settings, 1e200));
            shares.map(start).map(|rank| rank.join().unwrap())
        });
        assert!(results.iter().all(|result| result.0 == results[0].0));
        assert_eq!(
            (results[0].0.stop, results[0].0.iterations),
            (Stop::Converged, serial.iterations)
        );
        assert_close(&results.map(|result| result.1).concat(), &x, 1e-12);
    }
}

#[test]
fn threads_and_instruction_sets_change_no_bit() {
    let diagonal = entries(40_001);
    for method in [Method::Cg, Method::Minres, Method::BiCgStab, METHODS[4]] {
        let settings = Settings::new(method, 1e-6, 5);
        same_bits_everywhere(|| World::new().solve(RANKS, &diagonal, &settings, 1.0).1);
    }
}
