//! The plan as a table: facts, options and outcomes, and the methods that they lead to.

use super::Outcome::{NotBuilt, Stopped};
use super::*;
use crate::krylov::Breakdown;
use crate::solver::report::Status;

const SLOW: Outcome = Stopped(Stop::Stagnated);
const INDEFINITE: Outcome = Stopped(Stop::Breakdown(Breakdown::IndefiniteMatrix));
const TOO_LARGE: Outcome = NotBuilt(Status::MemoryLimit);

/// Those of a small symmetric matrix with a positive diagonal, but for what `words` say.
fn facts(words: &str) -> Facts {
    let has = |word| words.split(' ').any(|given| given == word);
    let order = if has("large") { 1_000_000 } else { 100 };
    Facts {
        order,
        entries: 7 * order,
        symmetric: !has("unsymmetric"),
        triangular: has("triangular"),
        positive_diagonal: !has("saddle"),
        distributed: has("mpi"),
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

#[test]
fn the_first_method_follows_from_the_facts_and_the_options() {
    for (matrix, options, expected) in [
        ("", "", "aggregation cg"),
        ("large", "", "aggregation32 cg"),
        ("large", "precision=double", "aggregation cg"),
        ("unsymmetric", "", "aggregation bicgstab"),
        ("unsymmetric", "cycle=k", "aggregation gmres"),
        ("unsymmetric", "krylov=bicg", "ilu0 bicg"),
        ("", "pre_sweeps=1", "aggregation bicgstab"),
        ("", "preset=hsl", "classical cg."),
        ("", "fill=1", "ilu gmres."),
        ("", "preconditioner=direct", "direct gmres."),
        ("saddle", "", "ilu0 gmres"),
        ("saddle", "krylov=minres", "jacobi minres."),
        ("saddle", "preconditioner=none", "none minres."),
        ("saddle", "preconditioner=classical", "unsuitable"),
        ("unsymmetric triangular", "krylov=cg", "unsuitable"),
        ("", "krylov=minres cycle=k", "unsuitable"),
        ("", "block_size=3", "bad_option"),
        ("mpi", "", "aggregation cg"),
        ("mpi", "preconditioner=direct", "unsuitable"),
        ("mpi", "preset=hsl", "unsuitable"),
    ] {
        assert_eq!(sequence(matrix, options, &[]), expected, "{matrix}; {options}");
    }
}

#[test]
fn each_failure_leads_to_its_remedy() {
    let table: &[(&str, &str, &[Outcome], &str)] = &[
        ("large", "", &[SLOW, SLOW], "aggregation32 cg, aggregation cg, ilu0 gmres"),
        ("large", "", &[INDEFINITE], "aggregation32 cg, aggregation gmres"),
        ("unsymmetric", "", &[SLOW, SLOW], "aggregation bicgstab, aggregation gmres, ilu0 gmres"),
        ("", "preconditioner=classical", &[INDEFINITE; 2], "classical cg., classical gmres."),
        ("", "krylov=cg", &[SLOW], "aggregation cg."),
        ("", "", &[Stopped(Stop::IterationLimit)], "aggregation cg"),
        ("", "", &[NotBuilt(Status::Unsuitable)], "aggregation cg, ilu0 gmres"),
        ("", "", &[NotBuilt(Status::OutOfMemory)], "aggregation cg"),
        ("saddle", "", &[TOO_LARGE, SLOW], "ilu0 gmres, direct gmres."),
        ("saddle mpi", "", &[TOO_LARGE], "ilu0 gmres"),
        (
            "",
            "",
            &[SLOW, TOO_LARGE, TOO_LARGE, SLOW],
            "aggregation cg, ilu0 gmres, direct gmres., aggregation cg.",
        ),
    ];
    for (matrix, options, outcomes, expected) in table {
        assert_eq!(sequence(matrix, options, outcomes), *expected, "{matrix}; {options}");
    }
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
