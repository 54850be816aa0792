//! A whole solve as a state machine: runs of a method, each judged by the true residual.

mod replay;
mod salvage;
mod verdict;

use self::salvage::Salvage;
use super::best::Best;
use super::method::State;
use super::run::{Operation, Operator, Run, Step};
use super::settings::{Settings, Stop};
use super::tape::Tape;
use super::vectors::{R, Vectors, X};
use crate::kernels::{OutOfMemory, Real, vector};

/// Two columns that are free between runs.
const INPUT: usize = 1;
const OUTPUT: usize = 2;

/// Why the machine pauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Request {
    Apply(Operation),
    /// An iteration is complete. Except in GMRES, x is up to date.
    Iterated,
    /// x is up to date, and column `R` holds its residual.
    Checked,
    /// As `Checked`, and the solve is over.
    Finished(Stop),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Start,
    FirstResidual,
    BeginRun,
    Running,
    Paused,
    Probe,
    Residual,
    Noise,
    Gap,
    Salvage(Salvage),
    Finished,
}

/// The state of a solve. It is a few numbers: the vectors and settings are lent at each step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Machine {
    stage: Stage,
    method: State,
    run: Run,
    /// The residual that counts as success.
    threshold: f64,
    /// Whether another run is worth trying even if the residual proves to be rounding noise.
    hopeful: bool,
    /// Whether this run, or the next, aims no lower than the rounding noise that has been found.
    polishing: bool,
    /// What is remembered of b when there is no room for it.
    sketch: [f64; 3],
    /// The residual at which the gap to b was last probed.
    probed: f64,
    /// How the solve failed, if it is being run again to reach its best x.
    replayed: Option<Stop>,
}

impl Machine {
    pub fn new(settings: &Settings) -> Self {
        Self {
            stage: Stage::Start,
            method: State::new(settings.method),
            run: Run::default(),
            threshold: 0.0,
            hopeful: false,
            polishing: false,
            sketch: [0.0; 3],
            probed: 0.0,
            replayed: None,
        }
    }

    pub fn iterations(&self) -> usize {
        self.run.iterations
    }

    /// ‖b - Ax‖₂. After `Request::Iterated` it is the method's estimate.
    pub fn residual(&self) -> f64 {
        self.run.residual
    }

    /// Ends the solve as soon as x and its residual can be brought up to date.
    pub fn interrupt(&mut self, stop: Stop) {
        self.run.fail(stop);
    }

    /// Works until it needs something or has something to show.
    pub fn step<T: Real>(
        &mut self,
        settings: &Settings,
        v: &mut Vectors<T>,
    ) -> Result<Request, OutOfMemory> {
        loop {
            let request = match self.stage {
                Stage::Start => self.start(settings, v)?,
                Stage::FirstResidual => {
                    let residual = verdict::subtract_product(v);
                    self.set_tolerance(settings, v, residual)?
                }
                Stage::BeginRun if self.run.stop.is_some() => self.finish(),
                Stage::BeginRun => {
                    self.begin_run(settings, v);
                    continue;
                }
                Stage::Running => match self.method.step(settings, &mut self.run, v)? {
                    Step::Apply(operation) => Request::Apply(operation),
                    Step::Next => continue,
                    Step::Iterated => {
                        self.run.count::<T>();
                        self.stage = Stage::Paused;
                        v.scale(R, self.unit_on_show(settings));
                        Request::Iterated
                    }
                    Step::Ended if v.b.is_some() => self.multiply(Stage::Residual, X, R),
                    Step::Ended => self.judge_recurrence(settings, v),
                },
                Stage::Paused => {
                    v.scale(R, 1.0 / self.unit_on_show(settings));
                    self.stage = Stage::Running;
                    let Some(request) = self.probe(settings, v) else { continue };
                    request
                }
                Stage::Probe => {
                    let Some(request) = self.judge_probe(v) else { continue };
                    request
                }
                Stage::Residual => self.judge_residual(settings, v)?,
                Stage::Noise => self.judge_noise(settings, v),
                Stage::Gap => self.judge_gap(settings, v),
                Stage::Salvage(stage) => {
                    let Some(request) = self.salvage(stage, settings, v)? else { continue };
                    request
                }
                Stage::Finished => self.repeat_result(settings),
            };
            if !(matches!(request, Request::Finished(_)) && self.begin_salvage(settings)) {
                return Ok(request);
            }
        }
    }

    /// Records the state on `tape`, or plays it back.
    pub fn transcribe(&mut self, tape: &mut Tape, keeps_b: bool) {
        use {self::Salvage::*, Stage::*};
        #[rustfmt::skip]
        let stages = [
            Start, FirstResidual, BeginRun, Running, Paused, Probe, Residual, Noise, Gap, Finished,
            Stage::Salvage(Left), Stage::Salvage(Right), Stage::Salvage(Multiply), Stage::Salvage(Descend), Stage::Salvage(Measure),
        ];
        tape.choice(&mut self.stage, &stages);
        tape.flag(&mut self.hopeful);
        tape.flag(&mut self.polishing);
        tape.stop(&mut self.replayed);
        tape.reals([&mut self.threshold]);
        if !keeps_b {
            tape.reals(self.sketch.each_mut());
            tape.power_of_two(&mut self.probed);
        }
        self.run.transcribe(tape, keeps_b);
        self.method.transcribe(tape);
    }

    fn multiply(&mut self, next: Stage, z: usize, y: usize) -> Request {
        self.stage = next;
        Request::Apply(Operator::Matrix.of(z, y))
    }

    fn start<T: Real>(
        &mut self,
        settings: &Settings,
        v: &mut Vectors<T>,
    ) -> Result<Request, OutOfMemory> {
        v.reserve(R + 1, 0)?;
        let b_norm = v.norm(v.b.unwrap_or(v.get(R)));
        let guess_norm = if settings.first_guess { v.norm(v.x) } else { 0.0 };
        if !(b_norm.is_finite() && guess_norm.is_finite()) {
            (self.run.residual, self.run.stop) = (f64::NAN, Some(Stop::NotFinite));
            return Ok(self.finish());
        }
        self.run.scale = b_norm;
        if v.b.is_none() {
            self.sketch = verdict::sketch(v, R);
        }
        if guess_norm > 0.0 {
            self.run.best = Best::new(f64::INFINITY);
            return Ok(self.multiply(
                Stage::FirstResidual,
                X,
                if v.b.is_some() { R } else { OUTPUT },
            ));
        }
        self.run.best = Best::new(b_norm);
        vector::fill(v.x, T::ZERO);
        if let Some(b) = v.b {
            vector::copy(v.get_mut(R), b);
        }
        self.set_tolerance(settings, v, b_norm)
    }

    fn begin_run<T: Real>(&mut self, settings: &Settings, v: &mut Vectors<T>) {
        let start = self.run.residual;
        let margin = if settings.margin || settings.preconditions_left() { 0.1 } else { 1.0 };
        // A recurrence says nothing true of a residual below its own first rounding errors, and
        // needs checking when it comes down to those of b.
        let (own, of_b) = (4.0 * T::EPSILON.to_f64() * start, T::EPSILON.to_f64() * self.run.scale);
        let noise = if start > 16.0 * of_b { own.max(of_b) } else { own };
        let target = (margin * self.threshold).max(noise);
        let polished = (target / 2.0).max(self.run.target).min(start / 2.0);
        self.run.target = if self.polishing { polished } else { target };
        (self.run.start, self.run.unit, self.run.deadline) = (start, unit_for::<T>(start), 0);
        if self.polishing {
            self.run.set_deadline();
        }
        v.scale(R, 1.0 / self.run.unit);
        self.method = State::new(settings.method);
        self.stage = Stage::Running;
    }

    /// What column `R` must be multiplied by to be the residual that a caller tests.
    fn unit_on_show(&self, settings: &Settings) -> f64 {
        let recurs = !matches!(self.method, State::Gmres(_));
        if settings.caller_tests && recurs { self.run.unit } else { 1.0 }
    }

    /// Ends the solve or prepares another run, now that the residual is known.
    fn proceed(&mut self, settings: &Settings) -> Request {
        self.note_limit(settings);
        if !matches!(self.run.stop, None | Some(Stop::IterationLimit)) {
            return self.finish();
        }
        self.stage = Stage::BeginRun;
        Request::Checked
    }

    fn note_limit(&mut self, settings: &Settings) {
        if self.run.iterations >= settings.max_iterations {
            self.run.fail(Stop::IterationLimit);
        }
    }

    fn conclude(&mut self, stop: Stop) -> Request {
        self.run.stop = Some(stop);
        self.finish()
    }

    fn finish(&mut self) -> Request {
        self.stage = Stage::Finished;
        self.run.stop = self.replayed.or(self.run.stop);
        Request::Finished(*self.run.stop.get_or_insert(Stop::Cancelled))
    }

    /// A caller whose own test rejects an exact solution must still come to the limit.
    fn repeat_result(&mut self, settings: &Settings) -> Request {
        if settings.caller_tests && self.run.stop == Some(Stop::Converged) {
            if self.run.iterations >= settings.max_iterations {
                return self.conclude(Stop::IterationLimit);
            }
            self.run.iterations += 1;
        }
        self.finish()
    }
}

/// The power of two to divide a residual by. It is 1 unless the norm is extreme.
fn unit_for<T: Real>(norm: f64) -> f64 {
    let ordinary = T::MAX.to_f64().sqrt().sqrt().sqrt();
    if (1.0 / ordinary..ordinary).contains(&norm) {
        return 1.0;
    }
    const EXPONENT: u64 = 0x7ff << 52;
    f64::from_bits(norm.clamp(1e-300, 1e300).to_bits() & EXPONENT)
}
