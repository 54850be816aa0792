//! The plan as a table: facts, options and outcomes, and the methods that they lead to.

use super::Outcome::{NotBuilt, Stopped};
use super::*;
use crate::krylov::Breakdown;
use crate::solver::diagnose::{Constraints, Structure};
use crate::solver::report::Status;

const SLOW: Outcome = Stopped(Stop::Stagnated);
const INDEFINITE: Outcome = Stopped(Stop::Breakdown(Breakdown::IndefiniteMatrix));
const TOO_DEAR: Outcome = NotBuilt(Status::Unsuitable);
const TOO_LARGE: Outcome = NotBuilt(Status::MemoryLimit);

/// Those of a small symmetric matrix with a positive diagonal, but for what `words` say.
fn facts(words: &str) -> Facts {
    let has = |word| words.split(' ').any(|given| given == word);
    let order = if has("large") { 1_000_000 } else { 100 };
    let mut structure = Structure {
        easy: has("easy"),
        expander: has("hubs"),
        local_null_vectors: has("edges"),
        factor_operations: [("2d", 1.5), ("3d", 2.0)]
            .into_iter()
            .find_map(|(word, power)| has(word).then_some(10.0 * (order as f64).powf(power))),
        ..Structure::default()
    };
    let primal = structure.rows;
    structure.constraints = has("stokes").then_some(Constraints { count: 9, sign: 1.0, primal });
    structure.rows.positive = f64::from(has("stretched"));
    structure.rows.rough = f64::from(has("rough"));
    structure.rows.skew = 0.25 * f64::from(has("wind")) + f64::from(has("gale"));
    Facts {
        order,
        entries: 7 * order,
        symmetric: !has("unsymmetric"),
        triangular: has("triangular"),
        positive_diagonal: !has("saddle"),
        distributed: has("mpi"),
        structure,
        ..Facts::default()
    }
}

/// A method that has no budget ends in a full stop.
fn brief(plan: &Plan) -> String {
    assert!(!plan.reason.is_empty());
    let detail = match plan.recipe {
        Recipe::MatchedIlu { level, .. } => level.to_string(),
        _ if plan.recipe.is_single() => "32".into(),
        _ => String::new(),
    };
    let end = if plan.budget.is_none() { "." } else { "" };
    format!("{}{detail} {}{end}", plan.recipe.family().name(), plan.krylov.name())
}

/// The methods that are tried when they end in `outcomes`, or the refusal.
fn sequence(matrix: &str, options: &str, outcomes: &[Outcome]) -> String {
    let (facts, options) = (&facts(matrix), &options.parse().unwrap());
    let mut plan = match first(facts, options) {
        Ok(plan) => plan,
        Err(error) => return error.status().name().into(),
    };
    let (mut history, mut names) = (Vec::new(), vec![brief(&plan)]);
    for &outcome in outcomes {
        history.push(Trial::new(plan, outcome));
        let Some(following) = next(facts, options, &history) else { break };
        names.push(brief(&following));
        plan = following;
    }
    names.join(", ")
}

fn assert_table(table: &[(&str, &str, &[Outcome], &str)]) {
    let fault = |&(matrix, options, outcomes, expected): &(_, _, _, &str)| {
        let found = sequence(matrix, options, outcomes);
        (found != expected).then(|| format!("{matrix}; {options}: {found}, not {expected}"))
    };
    let faults: Vec<_> = table.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_first_method_follows_from_the_facts_and_the_options() {
    let table = [
        ("", "", "aggregation cg"),
        ("large", "", "aggregation32 cg"),
        ("large", "precision=double", "aggregation cg"),
        ("unsymmetric", "", "aggregation bicgstab"),
        ("unsymmetric", "cycle=k", "aggregation gmres"),
        ("unsymmetric", "krylov=bicg", "direct bicg."),
        ("large easy", "", "jacobi cg"),
        ("large easy", "sweeps=1", "aggregation32 cg"),
        ("large hubs", "", "jacobi cg"),
        ("large unsymmetric triangular", "", "gauss_seidel gmres"),
        ("large unsymmetric wind", "", "aggregation32 bicgstab"),
        ("large unsymmetric gale", "", "aggregation32 gmres"),
        ("large stretched 3d", "", "classical32 cg"),
        ("large stretched 3d mpi", "", "classical32 cg"),
        ("large rough 3d", "", "aggregation32 cg"),
        ("large rough 2d", "", "direct32 gmres"),
        ("large rough edges 3d", "", "direct gmres."),
        ("large saddle stokes 3d", "", "saddle_point32 bicgstab"),
        ("saddle stokes 2d", "", "direct gmres."),
        ("", "pre_sweeps=1", "aggregation bicgstab"),
        ("", "preset=hsl", "classical cg."),
        ("", "fill=1", "ilu gmres."),
        ("", "preconditioner=direct", "direct gmres."),
        ("saddle", "", "direct gmres."),
        ("large saddle 3d", "", "ilu0 gmres"),
        ("saddle", "krylov=minres", "jacobi minres."),
        ("saddle", "preconditioner=none", "none minres."),
        ("saddle", "preconditioner=classical", "unsuitable"),
        ("unsymmetric triangular", "krylov=cg", "unsuitable"),
        ("", "krylov=minres cycle=k", "unsuitable"),
        ("", "block_size=3", "bad_option"),
        ("mpi", "", "aggregation cg"),
        ("mpi", "preconditioner=direct", "direct gmres."),
        ("mpi", "preset=hsl", "unsuitable"),
    ];
    assert_table(&table.map(|(matrix, options, expected)| (matrix, options, &[][..], expected)));
}

#[test]
fn each_failure_leads_to_its_remedy() {
    let table: &[(&str, &str, &[Outcome], &str)] = &[
        (
            "large",
            "",
            &[SLOW, TOO_DEAR, SLOW],
            "aggregation32 cg, direct gmres., aggregation cg, ilu0 gmres",
        ),
        (
            "large",
            "",
            &[INDEFINITE, TOO_DEAR],
            "aggregation32 cg, direct gmres., aggregation gmres",
        ),
        ("large rough 2d", "", &[SLOW], "direct32 gmres, direct gmres."),
        ("large easy", "", &[SLOW], "jacobi cg, aggregation32 cg"),
        ("large stretched 3d", "precision=double", &[SLOW], "classical cg, aggregation gmres"),
        ("saddle", "", &[Outcome::Overgrown, SLOW], "direct gmres., direct gmres."),
        (
            "unsymmetric",
            "",
            &[SLOW; 3],
            "aggregation bicgstab, aggregation gmres, aggregation gmres, direct gmres.",
        ),
        ("", "preconditioner=classical", &[INDEFINITE; 2], "classical cg., classical gmres."),
        ("", "krylov=cg", &[SLOW], "aggregation cg."),
        ("", "", &[Stopped(Stop::IterationLimit)], "aggregation cg"),
        ("", "", &[TOO_DEAR], "aggregation cg, direct gmres."),
        ("", "", &[NotBuilt(Status::OutOfMemory)], "aggregation cg"),
        ("saddle", "", &[TOO_LARGE, SLOW], "direct gmres., ilu0 gmres, ilu1 gmres"),
        ("saddle mpi", "", &[TOO_LARGE, SLOW], "direct gmres., ilu gmres, ilu0 gmres"),
        (
            "",
            "",
            &[SLOW, TOO_LARGE, TOO_LARGE, SLOW],
            "aggregation cg, direct gmres., ilu0 gmres, aggregation cg.",
        ),
    ];
    assert_table(table);
}

#[test]
fn every_sequence_of_failures_ends() {
    for matrix in ["large", "unsymmetric", "saddle", "large mpi"] {
        for outcome in [SLOW, INDEFINITE, TOO_LARGE, NotBuilt(Status::NotFinite)] {
            let methods = sequence(matrix, "", &[outcome; 30]);
            assert!(methods.split(", ").count() < 12, "{methods}");
        }
    }
}
