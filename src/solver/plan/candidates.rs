//! The methods that `auto` may use on a matrix, from the cheapest on.

use super::cost::{self, Cost};
use super::multigrid::{self, Flavour};
use super::recipe::{Recipe, Schur};
use crate::ilu;
use crate::solver::diagnose::{Constraints, Facts, Fields, Structure};
use crate::solver::input::{Krylov, Options, Precision};
use crate::solver::report::Error;

/// A smoother, two block methods, two multigrids, the rungs of ILU, two factorizations and Schwarz.
const MOST_CANDIDATES: usize = 8 + ilu::RUNGS;

pub(super) struct Candidate {
    pub recipe: Recipe,
    /// The work that it is expected to take.
    pub work: f64,
    pub reason: &'static str,
}

pub(super) fn ranked(facts: &Facts, options: &Options) -> Vec<Candidate> {
    let mut list = iterative(facts, options);
    let levels = (0..ilu::RUNGS).map(|level| Recipe::MatchedIlu { level, capped: false });
    let reason = match list.is_empty() {
        true => "no multigrid suits the matrix, and a factorization would be dear",
        false => "incomplete factors suit most matrices",
    };
    let is_hopeless = facts.structure.local_null_vectors || has_many_waves(facts);
    let work = if is_hopeless { f64::INFINITY } else { cost::MATCHED_ILU.work(facts, 150.0) };
    list.extend(levels.map(|recipe| Candidate { recipe, work, reason }));

    // The estimate can be several times too high, so the analysis has the last word.
    let hope = facts.structure.factor_operations.map(|operations| operations / 3.0);
    let rival = match hope.map(|operations| cost::of_factoring(facts, operations)) {
        Some(work) => list.iter().position(|candidate| candidate.work > work),
        None => {
            list.iter().position(|candidate| matches!(candidate.recipe, Recipe::MatchedIlu { .. }))
        }
    };
    let place = rival.map(|place| place.max(usize::from(insists_on_multigrid(facts, options))));
    if let Some(place) = place {
        // What is expected of the rival is a guess too, and a factorization is sure.
        let most_operations =
            Some(cost::operations_in(2.0 * list[place].work)).filter(|n| n.is_finite());
        list.insert(place, factorization(facts, options, most_operations));
    }
    list.push(factorization(facts, options, None));
    if facts.distributed {
        let place = place.unwrap_or(list.len() - 1);
        let (work, reason) = (list[place].work, "the whole factors do not fit on one rank");
        list.insert(place + 1, Candidate { recipe: schwarz(facts, options), work, reason });
    }
    list
}

/// It has coarse levels where a cycle is sure not to amplify an error, and has smooth ones to correct.
fn schwarz(facts: &Facts, options: &Options) -> Recipe {
    let Structure { rows, local_null_vectors, expander, .. } = facts.structure;
    let is_definite = facts.symmetric && facts.positive_diagonal && !rows.is_wave_like();
    let flavour = if rows.is_rough() { Flavour::Relaxed } else { Flavour::Smoothed };
    let coarse = multigrid::nested(facts, options, flavour).ok();
    Recipe::Schwarz { coarse: coarse.filter(|_| is_definite && !local_null_vectors && !expander) }
}

fn insists_on_multigrid(facts: &Facts, options: &Options) -> bool {
    facts.positive_diagonal && (facts.has_near_null_space || options.tunes_multigrid())
}

/// The shift is (kh)² / 6, so this is about two wavelengths across a cube.
fn has_many_waves(facts: &Facts) -> bool {
    -facts.structure.rows.shift[1] * (facts.order as f64).powf(2.0 / 3.0) > 20.0
}

fn factorization(facts: &Facts, options: &Options, most_operations: Option<f64>) -> Candidate {
    let Structure { factor_operations, local_null_vectors, .. } = facts.structure;
    // Single precision halves the arithmetic and the memory, and adds a few solves.
    let usual = factor_operations.is_some_and(|count| count > 1e9) && !local_null_vectors;
    let single = options.precision.map_or(usual, |precision| precision == Precision::Single);
    let operations = factor_operations.or(most_operations).unwrap_or(f64::INFINITY);
    Candidate {
        recipe: Recipe::Exact { single, most_operations },
        work: cost::of_factoring(facts, operations),
        reason: match local_null_vectors || has_many_waves(facts) {
            true => "multigrid cannot correct the errors of waves or of edge elements",
            false => "a factorization should cost less than iterating",
        },
    }
}

/// The iterations that each is given are about the most that it took on problems of its kind.
fn iterative(facts: &Facts, options: &Options) -> Vec<Candidate> {
    let Structure { easy, expander, fields, constraints, .. } = facts.structure;
    let mut list = Vec::with_capacity(MOST_CANDIDATES);
    let mut add = |recipe: Option<Recipe>, cost: Cost, iterations: f64, reason| {
        let work = cost.work(facts, iterations);
        list.extend(recipe.map(|recipe| Candidate { recipe, work, reason }));
    };
    let is_free = !insists_on_multigrid(facts, options);
    let lacks_transpose = options.krylov == Some(Krylov::BiCg) && !facts.symmetric;
    if facts.positive_diagonal && is_free {
        let jacobi = Some(Recipe::Jacobi { absolute: false });
        if facts.triangular && !lacks_transpose {
            add(
                Some(Recipe::GaussSeidel),
                cost::SMOOTHER,
                1.0,
                "one sweep solves a triangular matrix",
            );
        } else if easy {
            add(jacobi, cost::SMOOTHER, 50.0, "the matrix is well conditioned");
        } else if expander {
            add(
                jacobi,
                cost::SMOOTHER,
                50.0,
                "a graph with no small separators needs no coarse levels",
            );
        }
    }
    if lacks_transpose {
        return list;
    }
    if let Some(constraints) = constraints.filter(|_| is_free) {
        let recipe = saddle_point(facts, options, &constraints).ok();
        let is_advective =
            matches!(recipe, Some(Recipe::SaddlePoint { schur: Schur::Commutator, .. }));
        add(
            recipe,
            cost::BLOCKS,
            if is_advective { 120.0 } else { 35.0 },
            "the matrix is a saddle point",
        );
    }
    if let Some(Fields { pressure: Some(_), .. }) = fields.filter(|_| is_free && !facts.symmetric) {
        let recipe = pressure_correction(facts, options).ok();
        add(recipe, cost::PRESSURE_CORRECTION, 30.0, "a pressure is coupled to other fields");
    }
    if !facts.positive_diagonal {
        return list;
    }

    for (flavour, iterations, reason) in multigrids(facts, is_free).into_iter().flatten() {
        add(multigrid::recipe(facts, options, flavour).ok(), cost::MULTIGRID, iterations, reason);
    }
    list
}

/// The multigrid that suits the diagnosis, and perhaps one for if that is wrong, with the iterations
/// that each should take. Only if the caller has left it `free` may it be classical.
fn multigrids(facts: &Facts, is_free: bool) -> [Option<(Flavour, f64, &'static str)>; 2] {
    use Flavour::*;
    let Structure { rows, expander, local_null_vectors, fields, .. } = facts.structure;
    let has_nodes = fields.is_some_and(|fields| fields.pressure.is_none());
    let first = if local_null_vectors || has_many_waves(facts) {
        (Smoothed, f64::INFINITY, "no factorization fits")
    } else if expander {
        (Plain, 30.0, "smoothing would fill the coarse levels of this graph")
    } else if rows.is_advective() && (rows.positive > 0.01 || rows.has_mixed_units()) {
        (Advective, 250.0, "advection is strong")
    } else if rows.is_nearly_one_sided() {
        (Advective, 30.0, "advection is strong")
    } else if rows.is_advective() {
        (Plain, 30.0, "advection would make smoothed coarse levels unstable")
    } else if has_nodes && facts.has_near_null_space {
        (Smoothed, 40.0, "the modes of a system of equations are known")
    } else if has_nodes {
        (Smoothed, 150.0, "the unknowns form nodes, as in elasticity")
    } else if rows.is_wave_like() {
        (Smoothed, 150.0, "the waves are long")
    } else if rows.is_rough() {
        (Relaxed, 100.0, "constants are not smooth, so a smooth vector is sought")
    } else if rows.has_uneven_sums() && facts.symmetric {
        (Relaxed, 30.0, "the unknowns seem scaled, so a smooth vector is sought")
    } else if rows.has_large_positive_entries() {
        let flavour = if is_free { Stretched } else { Smoothed };
        (flavour, 60.0, "positive entries cancel some connections, as in stretched elements")
    } else {
        (Smoothed, 20.0, "the matrix is like a diffusion")
    };
    let second = match first.0 {
        Stretched => Some((Smoothed, 150.0, "constants are smooth")),
        Smoothed | Plain if is_free && !facts.symmetric => {
            Some((Advective, first.1.max(60.0), "advection may be strong"))
        }
        _ => None,
    };
    [Some(first), second]
}

/// The block preconditioner, with the Schur complement that suits the block of the other unknowns.
pub(super) fn saddle_point(
    facts: &Facts,
    options: &Options,
    found: &Constraints,
) -> Result<Recipe, Error> {
    let primal = found.primal;
    let usual = if primal.is_rough() || primal.shift[0] > 0.3 {
        Schur::Multigrid
    } else if primal.shift[0] < 1e-4 && primal.skew < 1e-3 {
        Schur::Diagonal
    } else {
        Schur::Commutator
    };
    let flavour = if primal.is_advective() { Flavour::Advective } else { Flavour::Smoothed };
    let [primal, pressure] =
        [flavour, Flavour::Smoothed].map(|flavour| multigrid::nested(facts, options, flavour));
    Ok(Recipe::SaddlePoint {
        schur: options.schur.unwrap_or(usual),
        primal: primal?,
        pressure: pressure?,
    })
}

pub(super) fn pressure_correction(facts: &Facts, options: &Options) -> Result<Recipe, Error> {
    let pressure = multigrid::nested(facts, options, Flavour::Smoothed)?;
    Ok(Recipe::PressureCorrection { pressure })
}
