//! The command on several ranks chooses as on one, and does about as well.

use std::path::Path;
use std::{env, fs};

use harrow::gallery;
use serde_json::Value;

use crate::toolchain::files;
use crate::{json, solve};

const FAMILIES: [&str; 18] = [
    "mass3d:12",
    "heat3d:12",
    "hubs:20000",
    "stretched3d:32",
    "upwind3d:24",
    "hierarchical2d:10",
    "dg2d:15",
    "supg2d:40",
    "helmholtz2d:40",
    "plate2d:30",
    "curlcurl3d:6",
    "truss2d:25",
    "oseen2d:20",
    "stokes3d:20",
    "darcy3d:24",
    "twophase3d:12",
    "elasticity3d:10",
    "porous3d:20",
];

fn number(report: &Value, key: &str) -> f64 {
    report[key].as_f64().unwrap()
}

/// What is wrong, if the solve fails, or its multigrid takes over 1.5 times the serial iterations.
fn faults(arguments: &[&str], counts: &[usize], is_same_method: bool) -> Vec<String> {
    let serial = json(0, arguments);
    let mut line = format!("{} {}", serial["preconditioner"], serial["iterations"]);
    let fault = |&ranks: &usize| {
        let report: Value = match solve(ranks, &[arguments, &["--json"]].concat()) {
            Ok(text) => serde_json::from_str(&text).unwrap(),
            Err(why) => return Some(why),
        };
        let method = report["preconditioner"].as_str().unwrap();
        line += &format!(", on {ranks} {method} {}", report["iterations"]);
        let coarsens = ["aggregation", "classical", "saddle_point", "cpr"].contains(&method);
        let is_slow =
            coarsens && number(&report, "iterations") > 1.5 * number(&serial, "iterations");
        (is_slow || (is_same_method && serial["preconditioner"] != method))
            .then(|| format!("{arguments:?} on {ranks}\n{serial}\n{report}"))
    };
    let faults = counts.iter().filter_map(fault).collect();
    println!("{arguments:?}: {line}");
    faults
}

fn assert_none(faults: impl Iterator<Item = String>) {
    let faults: Vec<_> = faults.collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn each_field_family_gets_its_serial_method() {
    assert_none(FAMILIES.iter().flat_map(|name| faults(&["--gallery", name], &[3], true)));
}

#[test]
#[ignore = "needs a folder of matrices"]
fn every_matrix_and_family_is_solved_on_one_to_four_ranks() {
    let paths = files(Path::new(&env::var("MATRICES").unwrap()), &["mtx"]);
    assert!(!paths.is_empty(), "the folder has no .mtx file");
    let matrices =
        paths.iter().flat_map(|path| faults(&[path.to_str().unwrap()], &[1, 2, 3, 4], false));
    let families =
        FAMILIES.iter().flat_map(|name| faults(&["--gallery", name], &[1, 2, 3, 4], true));
    assert_none(matrices.chain(families));
}

#[test]
fn one_rank_sees_the_whole_graph() {
    assert_none(faults(&["--gallery", "hubs:20000"], &[1], true).into_iter());
}

#[test]
fn a_level_whose_strong_connections_cross_the_borders_is_gathered() {
    assert_none(faults(&["--gallery", "stretched3d:32"], &[4], true).into_iter());
}

#[test]
fn each_method_can_be_asked_for() {
    let table = [
        ("hierarchical2d:20", "preconditioner=aggregation smooth_vector=relaxed"),
        ("stokes2d:24", "preconditioner=saddle_point schur=commutator"),
        ("oseen2d:24", "preconditioner=saddle_point"),
        ("twophase3d:12", "preconditioner=cpr"),
        ("upwind3d:10", "preconditioner=gauss_seidel"),
        ("poisson3d:16", "preconditioner=classical"),
    ];
    let run = |(name, options)| faults(&["--gallery", name, "--options", options], &[4], true);
    assert_none(table.into_iter().flat_map(run));
}

#[test]
fn schwarz_has_coarse_levels_where_they_help() {
    let on = |ranks, name| json(ranks, &["--gallery", name, "--options", "memory_limit=2M"]);
    let [few, many] = [4, 16].map(|ranks| on(ranks, "plate2d:90"));
    assert!(many["description"].as_str().unwrap().ends_with("with coarse levels"), "{many}");
    assert!(number(&many, "iterations") <= 2.0 * number(&few, "iterations"), "{few}\n{many}");
    let waves = on(4, "helmholtz2d:130");
    let description = waves["description"].as_str().unwrap();
    assert!(description.contains("Schwarz") && !description.contains("coarse"), "{waves}");
}

#[test]
fn a_random_numbering_is_repaired() {
    let [serial, shared] = [0, 8].map(|ranks| json(ranks, &["--gallery", "shuffled3d:24"]));
    assert!(number(&shared, "operator_complexity") < 2.0, "{shared}");
    assert!(
        number(&shared, "iterations") <= 1.3 * number(&serial, "iterations"),
        "{serial}\n{shared}"
    );
}

#[test]
fn coordinates_are_as_good_as_the_rigid_body_modes() {
    const SIDE: usize = 8;
    let name = format!("elasticity3d:{SIDE}");
    let nodes = gallery::generate(&name).unwrap().order() / 3;
    assert_eq!(nodes, SIDE.pow(3));
    let along =
        |step: usize| (0..nodes).map(move |node| format!("{}\n", 1000 + node / step % SIDE));
    let points: String = [1, SIDE, SIDE * SIDE].into_iter().flat_map(along).collect();
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("points.mtx");
    fs::write(&path, format!("%%MatrixMarket matrix array real general\n{nodes} 3\n{points}"))
        .unwrap();
    let modes = json(3, &["--gallery", &name]);
    let points = json(3, &["--gallery", &name, "--coordinates", path.to_str().unwrap()]);
    assert_eq!(points["grid_complexity"], modes["grid_complexity"]);
    assert!(
        number(&points, "iterations") <= number(&modes, "iterations") + 1.0,
        "{modes}\n{points}"
    );
}
