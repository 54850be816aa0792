//! Algebraic multigrid: classical and aggregation coarsening, on one hierarchy and one cycle.

mod aggregation;
mod classical;
mod coarse;
mod cycle;
mod formed;
mod hierarchy;
mod level;
mod multigrid;
mod recommend;
mod settings;
mod setup;
mod smoother;
mod storage;
#[cfg(test)]
mod tests;
mod workspace;

pub(crate) use hierarchy::{CycleError, Ending, Hierarchy, SetupError, Size};
pub(crate) use multigrid::{Extras, Multigrid};
pub(crate) use recommend::{recommend, recommend_classical};
pub(crate) use settings::*;

pub(crate) fn tune(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}
pub(crate) fn timed<R>(name: &str, f: impl FnOnce() -> R) -> R {
    static ON: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
    if !*ON.get_or_init(|| std::env::var("TIMED").is_ok()) {
        return f();
    }
    let t = std::time::Instant::now();
    let r = f();
    let ms = t.elapsed().as_secs_f64() * 1e3;
    if ms > 1.5 {
        eprint!("{name} {ms:.0} | ");
    }
    r
}
