//! The method to begin with.

use super::candidates::{self, Candidate};
use super::history::Plan;
use super::multigrid::{self, Flavour};
use super::recipe::Recipe;
use crate::solver::diagnose::{BadDiagonal, Facts};
use crate::solver::input::{Family, Krylov, Options, Precision, Preset};
use crate::solver::report::{Error, Status};

const NAMED: &str = "the options name it";

pub(super) fn choose(facts: &Facts, options: &Options) -> Result<Plan, Error> {
    if let Some(krylov) = options.symmetric_krylov()
        && !facts.symmetric
        && facts.triangular
    {
        return Err(Status::Unsuitable.because(format_args!(
            "{} needs a symmetric matrix, and this one has entries in one triangle only; if it is \
             half of a symmetric matrix, pass HARROW_TRIANGLE (in Rust, symmetric_triangle)",
            krylov.name()
        )));
    }
    let (recipe, reason) = preconditioner(facts, options)?;
    let krylov = options.krylov.unwrap_or(krylov_for(&recipe, facts));
    Ok(Plan::new(recipe, krylov, reason))
}

fn preconditioner(facts: &Facts, options: &Options) -> Result<(Recipe, &'static str), Error> {
    let jacobi = Recipe::Jacobi { absolute: options.krylov == Some(Krylov::Minres) };
    let has_transpose = options.krylov != Some(Krylov::BiCg) || facts.symmetric;
    let multigrid = multigrid::recipe(facts, options, Flavour::Smoothed);
    let is_auto = options.preset == Preset::Auto;
    let is_hsl_or_aggressive = |recipe: &Result<Recipe, Error>| {
        recipe.as_ref().is_ok_and(|recipe| recipe.family() == Family::Classical)
            && (!is_auto || options.aggressive.is_some_and(|steps| steps > 1))
    };
    Ok(match options.family() {
        Some(Family::None) => (Recipe::Identity, NAMED),
        Some(Family::Jacobi) => (jacobi, NAMED),
        Some(Family::Ilu) => (Recipe::Ilu, NAMED),
        Some(Family::Direct) => {
            let single = options.precision == Some(Precision::Single);
            (Recipe::Exact { single, most_operations: None }, NAMED)
        }
        Some(Family::GaussSeidel) => (Recipe::GaussSeidel, NAMED),
        Some(Family::SaddlePoint) => {
            let Some(constraints) = &facts.structure.constraints else {
                return unsuitable(
                    "saddle_point needs a diagonal of one sign in at least half of the rows, and \
                     other rows that constrain those unknowns",
                );
            };
            (candidates::saddle_point(facts, options, constraints)?, NAMED)
        }
        Some(Family::PressureCorrection) => {
            (candidates::pressure_correction(facts, options)?, NAMED)
        }
        _ if facts.distributed && is_hsl_or_aggressive(&multigrid) => {
            return unsuitable(
                "classical multigrid runs under MPI only without preset=hsl and aggressive",
            );
        }
        None if is_auto => {
            if facts.positive_diagonal && has_transpose {
                check_multigrid(facts, options)?;
                if options.symmetric_krylov().is_some() {
                    multigrid?;
                }
            }
            let suits = |recipe: &Recipe| recipe.is_multigrid() || *recipe == jacobi;
            let mut list = candidates::ranked(facts, options).into_iter();
            match list.find(|next| options.symmetric_krylov().is_none() || suits(&next.recipe)) {
                Some(Candidate { recipe, reason, .. }) => (recipe, reason),
                None => (jacobi, "the diagonal has zeros or both signs, which rules out multigrid"),
            }
        }
        _ if facts.distributed && !has_transpose => {
            return unsuitable("multigrid has no transpose for bicg; try preconditioner=ilu");
        }
        _ => (check_multigrid(facts, options).and(multigrid)?, NAMED),
    })
}

fn unsuitable<R>(cause: &str) -> Result<R, Error> {
    Err(Status::Unsuitable.because(cause))
}

fn check_multigrid(facts: &Facts, options: &Options) -> Result<(), Error> {
    if !facts.positive_diagonal {
        let place = facts.bad_diagonal.map_or(String::new(), |BadDiagonal { row, is_zero }| {
            let fault = if is_zero { "a zero" } else { "the other sign" };
            format!(", and row {row} has {fault} there")
        });
        return Err(Status::Unsuitable.because(format_args!(
            "multigrid needs a diagonal of one sign{place}; preset=auto has other methods"
        )));
    }
    let (order, block_size) = (facts.order, options.block_size.unwrap_or(1));
    if !order.is_multiple_of(block_size) {
        let cause = format!("block_size={block_size} does not divide the order {order}");
        return Err(Status::BadOption.because(cause));
    }
    Ok(())
}

/// The cheapest that suits.
pub(super) fn krylov_for(recipe: &Recipe, facts: &Facts) -> Krylov {
    match recipe {
        _ if recipe.is_symmetric(facts) && facts.positive_diagonal => Krylov::Cg,
        _ if recipe.is_symmetric(facts) => Krylov::Minres,
        Recipe::Jacobi { .. } if facts.structure.easy => Krylov::BiCgStab,
        // Under a K-cycle, BiCGStab takes twice the work of flexible GMRES.
        _ if recipe.leaves_out_fixed_rows() && recipe.is_linear() => Krylov::BiCgStab,
        _ => Krylov::Gmres,
    }
}
