//! Projects the time of a set-up and a solve to many cores, from one. It prints a Markdown table.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use harrow::{Matrix, Solver, gallery, projection};

const CORES: [usize; 2] = [16, 64];
const REPEATS: usize = 3;

/// The serial share of some work, and its speed-up.
fn projected<R>(work: impl FnOnce() -> R) -> (R, [f64; 2]) {
    projection::take();
    let start = Instant::now();
    let result = work();
    let (seconds, [shared, projected]) = (start.elapsed().as_secs_f64(), projection::take());
    (result, [1.0 - shared / seconds, seconds / (seconds - shared + projected)])
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    projection::IS_ON.store(true, Relaxed);
    println!("| Problem | Preset | Phase | Serial share | 16 cores | 64 cores |");
    println!("|---|---|---|---:|---:|---:|");
    for (name, preset) in [("poisson3d", "auto"), ("fem3d", "auto"), ("poisson3d", "hsl")] {
        let p = gallery::generate(name)?;
        let (matrix, mut x) =
            (Matrix::csr(p.order(), &p.offsets, &p.columns, &p.values), p.rhs.clone());
        let mut best = [[[0.0; 2]; CORES.len()]; 3];
        for (k, cores) in CORES.into_iter().enumerate().cycle().take(REPEATS * CORES.len()) {
            let options = format!("preset={preset} threads={cores}").parse()?;
            let start = Instant::now();
            let (solver, set_up) = projected(|| Solver::new(&matrix, &options));
            let (solver, first) = (solver?, start.elapsed().as_secs_f64());
            let (report, solve) = projected(|| solver.solve(&p.rhs, &mut x));
            let share = first / (first + report?.seconds);
            let mean = |one: f64, other: f64| share * one + (1.0 - share) * other;
            let both = [mean(set_up[0], solve[0]), 1.0 / mean(1.0 / set_up[1], 1.0 / solve[1])];
            for (best, found) in best.iter_mut().zip([set_up, solve, both]) {
                best[k] = if found[1] > best[k][1] { found } else { best[k] };
            }
        }
        for (phase, [[serial, fewer], [_, more]]) in
            ["set-up", "solve", "both"].into_iter().zip(best)
        {
            let serial = 100.0 * serial;
            println!("| `{name}` | `{preset}` | {phase} | {serial:.1}% | {fewer:.1} | {more:.1} |");
        }
    }
    Ok(())
}
