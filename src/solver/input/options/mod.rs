//! Options as `key=value` words.

mod table;
mod values;

use std::fmt;
use std::str::FromStr;

pub use table::Options;
pub(crate) use table::{
    CoarseKind, Family, Krylov, NullSpaceRule, Precision, Preset, Schur, SmoothVector, SmootherKind,
};
use table::{FAMILIES, KRYLOV_METHODS, TABLE};

use crate::kernels::Real;
use crate::solver::report::{Error, Status};

/// The description of one option.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Key {
    /// What stands before the `=`.
    pub name: &'static str,
    /// What may stand after it.
    pub values: String,
    /// The value that holds when the key is not given.
    pub default: String,
    /// A sentence or two, in Markdown.
    pub meaning: &'static str,
}

impl Options {
    /// Every option, in the manual's order.
    pub fn keys() -> impl Iterator<Item = Key> {
        TABLE.iter().map(|row| Key {
            name: row.name,
            values: (row.describe)(),
            default: (row.write)(&Self::default()),
            meaning: row.meaning,
        })
    }

    /// Changes the options that `words` names. Words are separated by spaces or commas, and may be
    /// in either case. After an error nothing has changed.
    pub fn set(&mut self, words: &str) -> Result<(), Error> {
        let mut changed = *self;
        let words = words.split(|c: char| c.is_whitespace() || c == ',');
        for word in words.filter(|word| !word.is_empty()) {
            changed.set_one(word).map_err(|cause| Status::BadOption.because(cause))?;
        }
        if (changed.pre_sweeps, changed.post_sweeps) == (Some(0), Some(0)) {
            return Err(Status::BadOption.because("pre_sweeps and post_sweeps cannot both be 0"));
        }
        *self = changed;
        Ok(())
    }

    fn set_one(&mut self, word: &str) -> Result<(), String> {
        const LONGEST: usize = 100;
        if word.len() > LONGEST {
            return Err(format!("the option that begins {:?} is too long", format!("{word:.20}")));
        }
        let (key, value) = word.split_once('=').unwrap_or((word, ""));
        let Some(row) = TABLE.iter().find(|row| row.name.eq_ignore_ascii_case(key)) else {
            if key.eq_ignore_ascii_case("dump") {
                return Err("dump works only as HARROW_OPTIONS=dump=PREFIX".into());
            }
            let names: Vec<_> = TABLE.iter().map(|row| row.name).collect();
            return Err(format!("unknown option {key:?}; the options are {}", names.join(", ")));
        };
        if (row.read)(self, &value.to_ascii_lowercase()).is_none() {
            let (name, values) = (row.name, (row.describe)());
            return Err(match value {
                "" => format!("{name} needs a value, as {name}=VALUE with no spaces: {values}"),
                _ => format!("{name} cannot be {value:?}; it takes: {values}"),
            });
        }
        match row.name {
            "fill" if self.fill.is_some() => self.drop = None,
            "drop" if self.drop.is_some() => self.fill = None,
            _ => {}
        }
        Ok(())
    }

    /// Whether these ask for MI20 as it is documented.
    pub(crate) fn is_hsl(&self) -> bool {
        self.preset == Preset::Hsl && self.family().is_none()
    }

    pub(crate) fn threads(&self) -> Option<usize> {
        self.threads
    }

    /// The preconditioner that is named, or implied by a setting that only ILU has.
    pub(crate) fn family(&self) -> Option<Family> {
        let smoothers = [self.smoother, self.pre_smoother, self.post_smoother];
        let tunes_ilu = self.fill.is_some()
            || self.drop.is_some()
            || self.pivoting.is_some()
            || self.modified
            || self.block_rows != Self::default().block_rows;
        let implied = tunes_ilu && !smoothers.contains(&Some(SmootherKind::Ilu));
        self.preconditioner.or(implied.then_some(Family::Ilu))
    }

    /// Whether any setting is given that only multigrid has.
    pub(crate) fn tunes_multigrid(&self) -> bool {
        let counts =
            [self.sweeps, self.pre_sweeps, self.post_sweeps, self.coarse_size, self.max_levels];
        counts.iter().chain([&self.aggressive, &self.block_size]).any(Option::is_some)
            || [self.smoother, self.pre_smoother, self.post_smoother].iter().any(Option::is_some)
            || self.cycle.is_some()
            || self.coarse_solver.is_some()
            || self.strength.is_some()
            || self.smoothed.is_some()
            || self.smooth_vector.is_some()
    }

    /// The Krylov method, if one is named that needs symmetry.
    pub(crate) fn symmetric_krylov(&self) -> Option<Krylov> {
        self.krylov.filter(|krylov| matches!(krylov, Krylov::Cg | Krylov::Minres))
    }

    /// Whether a preconditioner that fails may give way to one of another family.
    pub(crate) fn allows_other_families(&self) -> bool {
        self.preset == Preset::Auto && self.family().is_none() && self.symmetric_krylov().is_none()
    }

    /// The residual that is a success for a right-hand side of this `norm`.
    pub(crate) fn target<T: Real>(&self, norm: f64) -> f64 {
        (self.tolerance::<T>() * norm).max(self.abs_tol)
    }

    pub(crate) fn tolerance<T: Real>(&self) -> f64 {
        self.tol.unwrap_or(if size_of::<T>() == size_of::<f32>() { 1e-4 } else { 1e-8 })
    }

    /// Takes from `other` what can change without a new set-up.
    pub(crate) fn take_solve_settings(&mut self, other: &Self) {
        let &Self { tol, abs_tol, max_iterations, restart, initial_guess, batch, threads, .. } =
            other;
        *self =
            Self { tol, abs_tol, max_iterations, restart, initial_guess, batch, threads, ..*self };
    }
}

impl Family {
    pub(crate) fn name(self) -> &'static str {
        FAMILIES.name(self)
    }
}

impl Krylov {
    pub(crate) fn name(self) -> &'static str {
        KRYLOV_METHODS.name(self)
    }
}

impl FromStr for Options {
    type Err = Error;

    fn from_str(words: &str) -> Result<Self, Error> {
        let mut options = Self::default();
        options.set(words).map(|()| options)
    }
}

/// The words that differ from the defaults.
impl fmt::Display for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let changed = TABLE.iter().filter(|row| (row.write)(self) != (row.write)(&Self::default()));
        let words: Vec<_> =
            changed.map(|row| format!("{}={}", row.name, (row.write)(self))).collect();
        f.write_str(&words.join(" "))
    }
}
