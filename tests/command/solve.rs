//! `harrow solve`.

use super::{Folder, assert_solution, residual_of_made_rhs};

#[test]
fn the_report_has_the_method_levels_times_and_residual_and_no_progress() {
    let report = Folder::new().run("solve --gallery poisson3d:20").success();
    for part in ["8,000 rows, 53,600 entries", "none given", "Preconditioner", "Levels", "Set-up"] {
        assert!(report.contains(part), "{report} lacks {part}");
    }
    assert!(report.contains("iterations\nTrue residual") && report.ends_with(" converged\n"));
    assert!(report.lines().all(|line| line.chars().count() <= 80 && !line.contains('\r')));
}

#[test]
fn the_reported_residual_is_that_of_the_written_solution() {
    let folder = Folder::new();
    let options = "--options preconditioner=none --options max_iterations=1";
    let run = folder.run(&format!("solve A.mtx --json --output x.mtx {options}"));
    let (json, actual) =
        (run.json(), residual_of_made_rhs(&folder.path("A.mtx"), &folder.read("x.mtx")));
    assert!((json["relative_residual"].as_f64().unwrap() / actual - 1.0).abs() < 1e-12);
    assert!(json["converged"] == false && json["iterations"] == 1);
    assert!(run.status == 1 && json["status"] == "iteration_limit");
    assert!(run.err.contains("not converged: raise max_iterations"));
}

#[test]
fn each_column_of_the_right_hand_side_is_solved() {
    let folder = Folder::new();
    folder.write("B.mtx", "%%MatrixMarket matrix array real general\n3 2\n2\n4\n10\n3\n2\n3\n");
    assert!(folder.run("solve A.mtx --rhs B.mtx --output X.mtx").success().contains("2 columns"));
    assert_solution(&folder.read("X.mtx"), &[1.0, 2.0, 3.0, 1.0, 1.0, 1.0]);
}

#[test]
fn every_gallery_problem_is_solved() {
    let folder = Folder::new();
    for family in harrow::gallery::families() {
        let run = folder.run(&format!("solve --json --gallery {}:9", family.name()));
        let residual = run.json()["relative_residual"].as_f64().unwrap();
        assert!(
            run.status == 0 && run.json()["converged"] == true && residual <= 1e-8,
            "{}",
            run.out
        );
    }
}

#[test]
fn a_near_null_space_from_a_file_reaches_the_solver() {
    let folder = Folder::new();
    let problem = harrow::gallery::generate("elasticity3d:10").unwrap();
    let iterations = |modes: usize| {
        let (file, rows) = (std::fs::File::create(folder.path("modes")).unwrap(), problem.order());
        harrow::matrix_market::write_columns(file, rows, &problem.near_null_space[..modes * rows])
            .unwrap();
        let run = folder.run("solve --json --gallery elasticity3d:10 --near-null-space modes");
        run.json()["iterations"].as_u64().unwrap()
    };
    assert!(iterations(6) < iterations(3));
}

#[test]
fn coordinates_from_a_file_reach_the_solver() {
    let folder = Folder::new();
    let node = |k: usize| format!("{} {} {}\n", k % 10, k / 10 % 10, k / 100);
    folder.write("nodes", (0..1000).map(node).collect::<String>());
    folder.write("few", (0..999).map(node).collect::<String>());
    let solve = |flag| folder.run(&format!("solve --gallery elasticity3d:10 {flag}"));
    let [modes, points] = ["--json", "--json --coordinates nodes"].map(|flag| solve(flag).json());
    assert_eq!(points["grid_complexity"], modes["grid_complexity"]);
    assert!(points["iterations"].as_u64().unwrap() <= modes["iterations"].as_u64().unwrap() + 1);
    let refused = solve("--coordinates few");
    assert!(refused.status == 2 && refused.err.contains("coordinates"), "{}", refused.err);
}

#[test]
fn a_system_with_no_solution_is_not_reported_as_solved() {
    let folder = Folder::new();
    folder.write("S.mtx", "%%MatrixMarket matrix array real symmetric\n3 3\n1\n-1\n0\n2\n-1\n1\n");
    let run = folder.run("solve S.mtx --rhs b.txt --json --plot p.svg");
    assert!(run.status == 1 && run.json()["converged"] == false, "{}", run.out);
    assert!(folder.read("p.svg").contains("not converged"));
    assert!(folder.run("solve S.mtx --json").json()["converged"] == true);
}

#[test]
fn the_plot_has_a_point_for_each_iteration() {
    let folder = Folder::new();
    let json = folder.run("solve --gallery poisson2d:40 --json --plot p.svg").json();
    let svg = folder.read("p.svg");
    let curve = svg.lines().find(|line| line.contains("stroke-width=\"2\"")).unwrap();
    assert_eq!(json["iterations"], curve.matches(',').count() - 1);
    folder.write("zero", "0 0 0");
    folder.run("solve A.mtx --rhs zero --plot p.svg").success();
    assert!(folder.read("p.svg").contains("0 iterations, converged"));
}

#[test]
fn a_bad_command_line_names_what_is_wrong() {
    let folder = Folder::new();
    folder.run("solve absent --options toll=1").assert_refused("unknown option \"toll\"");
    folder.run("solve --gallery laplace").assert_refused("it has poisson2d");
    folder.run("solve").assert_refused("required");
    folder.run("solve A.mtx --gallery poisson2d:3").assert_refused("cannot be used with");
    #[cfg(not(feature = "mpi"))]
    folder.run("solve A.mtx --mpi").assert_refused("MPI=1");
    let help = folder.run("solve --help").success();
    assert!(help.contains("max_iterations=") && help.contains("fem3d:64"));
}

#[test]
fn a_problem_too_large_for_memory_is_not_bad_input() {
    let run = Folder::new().shell("ulimit -v 500000; \"$0\" solve --gallery poisson3d:1000");
    assert!(run.status == 3 && run.err.contains("not enough memory"), "{}", run.err);
}

#[test]
fn a_converged_x_with_few_correct_digits_gets_a_warning() {
    let folder = Folder::new();
    let hilbert: String =
        (0..144).map(|k| format!("{}\n", 1.0 / f64::from(k / 12 + k % 12 + 1))).collect();
    folder.write("H.mtx", format!("%%MatrixMarket matrix array real general\n12 12\n{hilbert}"));
    let solve = |matrix| format!("solve {matrix} --options preconditioner=direct");
    let [poor, good] = ["H.mtx", "A.mtx"].map(|matrix| folder.run(&solve(matrix)).success());
    assert!(poor.contains("few correct digits"), "{poor}");
    assert!(good.contains("Estimated error") && !good.contains("few correct digits"), "{good}");
    let json = folder.run(&solve("H.mtx --json")).json();
    let number = |key: &str| json[key].as_f64().unwrap();
    assert!(
        number("backward_error") < 1e-14
            && 100.0 * number("estimated_error") > number("solution_error")
    );
}
