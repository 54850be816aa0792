//! The method to begin with.

use super::history::Plan;
use super::multigrid;
use super::recipe::Recipe;
use crate::solver::diagnose::{BadDiagonal, Facts};
use crate::solver::input::{Family, Krylov, Options, Preset};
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
    let krylov = options.krylov.unwrap_or(cheapest_krylov(&recipe, facts));
    Ok(Plan::new(recipe, krylov, reason))
}

fn preconditioner(facts: &Facts, options: &Options) -> Result<(Recipe, &'static str), Error> {
    let jacobi = Recipe::Jacobi { absolute: options.krylov == Some(Krylov::Minres) };
    let general = match options.symmetric_krylov() {
        Some(_) => jacobi.clone(),
        None => Recipe::MatchedIlu { level: 0, capped: false },
    };
    let has_transpose = options.krylov != Some(Krylov::BiCg) || facts.symmetric;
    let multigrid = multigrid::recipe(facts, options);
    let is_classical = multigrid.as_ref().is_ok_and(|recipe| recipe.family() == Family::Classical);
    let is_auto = options.preset == Preset::Auto;
    Ok(match options.family() {
        Some(Family::None) => (Recipe::Identity, NAMED),
        Some(Family::Jacobi) => (jacobi, NAMED),
        Some(Family::Ilu) => (Recipe::Ilu, NAMED),
        Some(Family::Direct) if facts.distributed => {
            return unsuitable(
                "the sparse LU does not run under MPI; fill=complete factors each rank's block",
            );
        }
        Some(Family::Direct) => (Recipe::Exact, NAMED),
        _ if facts.distributed && is_classical => {
            return unsuitable(
                "classical multigrid does not run under MPI; use preconditioner=aggregation",
            );
        }
        None if is_auto && !facts.positive_diagonal => {
            (general, "the diagonal has zeros or both signs, which rules out multigrid")
        }
        None if is_auto && !has_transpose => (general, "bicg needs a transpose, as ILU has"),
        _ if facts.distributed && !has_transpose => {
            return unsuitable("multigrid has no transpose for bicg; try preconditioner=ilu");
        }
        family => {
            check_multigrid(facts, options)?;
            match multigrid {
                Err(_) if options.allows_other_families() => (general, "bicg rules out cycle=k"),
                recipe if family.is_some() || !is_auto => (recipe?, NAMED),
                recipe => (recipe?, "the diagonal has one sign"),
            }
        }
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
    let (order, block_size) = (facts.order, options.block_size);
    // Each rank checks its own rows.
    if !facts.distributed && !order.is_multiple_of(block_size) {
        let cause = format!("block_size={block_size} does not divide the order {order}");
        return Err(Status::BadOption.because(cause));
    }
    Ok(())
}

fn cheapest_krylov(recipe: &Recipe, facts: &Facts) -> Krylov {
    match recipe.is_symmetric(facts) {
        true if facts.positive_diagonal => Krylov::Cg,
        true => Krylov::Minres,
        // Under a K-cycle, BiCGStab takes twice the work of flexible GMRES.
        false if recipe.is_multigrid() && recipe.is_linear() => Krylov::BiCgStab,
        false => Krylov::Gmres,
    }
}
