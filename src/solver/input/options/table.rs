//! The one table of options: each key with its type, default, values and meaning.

use super::values::{Auto, BOOLEAN, Bytes, Domain, Number, Or, UNBOUNDED, Whole, Words};
use crate::amg::Shape;
use crate::direct::DEFAULT_LIMIT;
use crate::ilu::Pivoting;
use crate::kernels::SEVERAL;
use crate::kernels::threads::MAX_THREADS;

/// Declares an enum, and a constant that lists its values with their spellings.
macro_rules! choices {
    ($($words:ident: $name:ident { $($variant:ident = $word:literal),* })*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name { $($variant),* }
        pub(super) const $words: Words<$name> = Words(&[$(($word, $name::$variant)),*]);
    )*};
}

choices! {
    PRESETS: Preset { Auto = "auto", Hsl = "hsl" }
    FAMILIES: Family {
        Classical = "classical", Aggregation = "aggregation", Ilu = "ilu", Jacobi = "jacobi",
        Direct = "direct", None = "none", GaussSeidel = "gauss_seidel", SaddlePoint = "saddle_point",
        PressureCorrection = "cpr"
    }
    KRYLOV_METHODS: Krylov {
        Cg = "cg", Gmres = "gmres", BiCgStab = "bicgstab", Minres = "minres", BiCg = "bicg",
        None = "none"
    }
    NULL_SPACES: NullSpaceRule { Detect = "auto", Constant = "constant", None = "none" }
    SMOOTHERS: SmootherKind {
        GaussSeidel = "gauss_seidel", Chebyshev = "chebyshev", L1Jacobi = "l1_jacobi",
        Jacobi = "jacobi", Ilu = "ilu"
    }
    COARSE_SOLVERS: CoarseKind {
        SparseLu = "sparse_lu", DenseLu = "dense_lu", GaussSeidel = "gauss_seidel", Jacobi = "jacobi"
    }
    SCHUR_COMPLEMENTS: Schur { Diagonal = "diagonal", Multigrid = "multigrid", Commutator = "commutator" }
    SMOOTH_VECTORS: SmoothVector { Constant = "constant", Relaxed = "relaxed" }
    PRECISIONS: Precision { Single = "single", Double = "double" }
}

const CYCLES: Words<Shape> = Words(&[("v", Shape::V), ("w", Shape::W), ("k", Shape::K)]);

const PIVOTING: Words<Pivoting> = Words(&[
    ("none", Pivoting::None),
    ("user", Pivoting::User),
    ("partial", Pivoting::Partial),
    ("complete", Pivoting::Complete),
]);

/// One key, with its type erased.
pub(super) struct Row {
    pub name: &'static str,
    pub meaning: &'static str,
    pub describe: fn() -> String,
    pub read: fn(&mut Options, &str) -> Option<()>,
    pub write: fn(&Options) -> String,
}

macro_rules! options {
    ($(#[$attribute:meta])* $($key:ident: $type:ty = $default:expr, $domain:expr, $meaning:literal;)*) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct Options { $(pub(crate) $key: $type),* }

        impl Default for Options {
            fn default() -> Self {
                Self { $($key: $default),* }
            }
        }

        pub(super) const TABLE: &[Row] = &[$(Row {
            name: stringify!($key),
            meaning: $meaning,
            describe: || $domain.describe(),
            read: |options, text| $domain.read(text).map(|value| options.$key = value),
            write: |options| $domain.write(options.$key),
        }),*];
    };
}

options! {
    /// The choice of methods and when to stop, read from `key=value` words.
    ///
    /// [`Options::keys`] lists the keys. The default lets Harrow choose everything.
    ///
    /// ```
    /// let mut options: harrow::Options = "preconditioner=ilu fill=1".parse()?;
    /// options.set("tol=1e-10")?;
    /// assert_eq!(options.to_string(), "preconditioner=ilu tol=1e-10 fill=1");
    /// # Ok::<(), harrow::Error>(())
    /// ```
    preset: Preset = Preset::Auto, PRESETS,
        "`auto` chooses from the matrix, and moves to a stronger method when one stalls. `hsl` is \
         MI20's multigrid with its defaults.";
    preconditioner: Option<Family> = None, Auto(FAMILIES),
        "Naming one, or a setting of ILU, turns off the move to other families. `direct` is the sparse \
         factorization, and `cpr` corrects a pressure that is coupled to other fields.";
    krylov: Option<Krylov> = None, Auto(KRYLOV_METHODS),
        "`none` iterates with the preconditioner alone.";
    tol: Option<f64> = None, Auto(Number::NotNegative),
        "Success is ‖b − Ax‖₂ ≤ `tol` ‖b‖₂. `auto` is 1e-8 in double precision and 1e-4 in single.";
    abs_tol: f64 = 0.0, Number::NotNegative,
        "A residual this small is success too.";
    max_iterations: usize = 1000, Whole(0, UNBOUNDED),
        "The limit for one right-hand side, over all the methods tried.";
    restart: Option<usize> = None, Auto(Whole(1, UNBOUNDED)),
        "The length of a GMRES cycle. `auto` is 30 with multigrid and 100 otherwise.";
    initial_guess: bool = false, BOOLEAN,
        "Starts from the x that is passed in, not from zero.";
    batch: Option<usize> = None, Auto(Whole(1, SEVERAL)),
        "The most right-hand sides that go through the matrix and the cycle together. `auto` is 8, \
         or 1 under a progress callback.";
    threads: Option<usize> = None, Auto(Whole(1, MAX_THREADS)),
        "`auto` is `HARROW_NUM_THREADS`, else `OMP_NUM_THREADS`, else the available processors.";
    memory_limit: usize = DEFAULT_LIMIT, Bytes,
        "The most that the factors of `ilu` or `direct` may take.";
    null_space: NullSpaceRule = NullSpaceRule::Detect, NULL_SPACES,
        "`auto` looks for constant null vectors. `constant` declares them, so that b is projected.";
    cycle: Option<Shape> = None, Auto(CYCLES),
        "The multigrid cycle. `k` makes CG and GMRES flexible, and does not suit MINRES or BiCG.";
    smoother: Option<SmootherKind> = None, Auto(SMOOTHERS),
        "The smoother before and after the coarse correction.";
    pre_smoother: Option<SmootherKind> = None, Auto(SMOOTHERS),
        "Overrides `smoother` before the coarse correction.";
    post_smoother: Option<SmootherKind> = None, Auto(SMOOTHERS),
        "Overrides `smoother` after it.";
    sweeps: Option<usize> = None, Auto(Whole(1, 100)),
        "Sweeps before and after the coarse correction. For Chebyshev, the degree.";
    pre_sweeps: Option<usize> = None, Auto(Whole(0, 100)),
        "Overrides `sweeps` before the coarse correction.";
    post_sweeps: Option<usize> = None, Auto(Whole(0, 100)),
        "Overrides `sweeps` after it.";
    damping: f64 = 0.8, Number::PositiveFraction,
        "The weight of `jacobi` as a smoother or coarse solver.";
    coarse_solver: Option<CoarseKind> = None, Auto(COARSE_SOLVERS),
        "The solver on the coarsest level.";
    coarse_iterations: usize = 10, Whole(1, 10_000),
        "The iterations of a coarse solver that iterates.";
    coarse_size: Option<usize> = None, Auto(Whole(1, UNBOUNDED)),
        "A level with no more rows than this is the coarsest.";
    max_levels: Option<usize> = None, Auto(Whole(1, UNBOUNDED)),
        "The most coarse levels.";
    strength: Option<f64> = None, Auto(Number::Fraction),
        "A connection is strong from this fraction of the strongest in its row.";
    aggressive: Option<usize> = None, Auto(Whole(1, 10)),
        "Classical coarsening steps from one level to the next.";
    smoothed: Option<bool> = None, Auto(BOOLEAN),
        "Smoothed or plain aggregation.";
    block_size: Option<usize> = None, Auto(Whole(1, 64)),
        "Consecutive unknowns that belong to one mesh point, such as 3 in elasticity. `auto` finds \
         the nodes from the matrix, in other numberings too.";
    smooth_vector: Option<SmoothVector> = None, Auto(SMOOTH_VECTORS),
        "What aggregation represents exactly in a scalar problem. `relaxed` suits hierarchical and \
         discontinuous bases.";
    schur: Option<Schur> = None, Auto(SCHUR_COMPLEMENTS),
        "What `saddle_point` solves with for the constraints: they suit Stokes, Darcy and \
         Navier-Stokes flow, in that order.";
    precision: Option<Precision> = None, Auto(PRECISIONS),
        "How the hierarchy or the sparse factors of a double-precision matrix are stored. The \
         solution is double either way.";
    fill: Option<usize> = None, Auto(Or("complete", COMPLETE_FILL, Whole(0, UNBOUNDED))),
        "The highest level of fill that ILU keeps. `auto` is 0 unless `drop` is given.";
    drop: Option<f64> = None, Auto(Number::NotNegative),
        "ILU drops fill below this fraction of its block's largest entry. Of `fill` and `drop`, \
         the later one holds.";
    pivoting: Option<Pivoting> = None, Auto(PIVOTING),
        "ILU's pivoting. `auto` is `user` if pivots were given, else `complete` if the diagonal \
         has a zero, else `none`.";
    modified: bool = false, BOOLEAN,
        "ILU preserves row sums.";
    block_rows: usize = UNBOUNDED, Or("all", UNBOUNDED, Whole(1, UNBOUNDED)),
        "ILU factors diagonal blocks of this many rows, in parallel.";
}

/// No level of fill can reach this.
const COMPLETE_FILL: usize = UNBOUNDED;
