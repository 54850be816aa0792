//! Installs Harrow with `MPI=1`, and runs clients and the command on one to four ranks.

#[allow(dead_code, reason = "shared with other tests")]
#[path = "../capi/toolchain.rs"]
mod toolchain;

mod same_solver;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, OnceLock, PoisonError};

use toolchain::{checkout, files, output_of, run};

/// Open MPI, in shared memory alone, as root too, and with more ranks than cores.
const SETTINGS: [(&str, &str); 10] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_plm", "isolated"),
    ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_btl_vader_single_copy_mechanism", "none"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
];

/// A job that takes longer than this has hung.
const TIME_OUT: &str = "200s";

/// `mpicc`, `mpifort` or `mpirun`. Debian ends their names in `.mpich` or `.openmpi`.
fn tool(name: &str) -> String {
    format!("{name}{}", std::env::var("MPI_SUFFIX").unwrap_or_default())
}

const C: &str = "mpicc -std=c99 -pedantic -O1 -Wall -Wextra -Werror";
const FORTRAN: &str = "mpifort -std=f2018 -Wall -Wextra -Wno-compare-reals -Werror \
    -fimplicit-none -fcheck=all,no-array-temps -ffpe-trap=zero,overflow,invalid";

fn prefix() -> &'static Path {
    static PREFIX: OnceLock<PathBuf> = OnceLock::new();
    PREFIX.get_or_init(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("mpi");
        // Make cannot take a path with spaces, which the checkout's may have.
        let build = folder.strip_prefix(checkout()).unwrap_or(&folder).join("build");
        let profile = if cfg!(debug_assertions) { "PROFILE=dev" } else { "PROFILE=release" };
        let mut make = Command::new("make");
        make.current_dir(checkout()).env_remove("MAKEFLAGS").args(["install", "MPI=1", profile]);
        make.env("MPICC", tool("mpicc"));
        make.arg("FFLAGS=-std=f2018 -Wall -Wextra -Wno-compare-reals -Werror");
        make.arg(format!("BUILD={}", build.display()));
        run(make.arg(format!("PREFIX={}/prefix", folder.display())));
        folder.join("prefix")
    })
}

fn mpirun(ranks: usize, program: &Path, arguments: &[&str]) -> Result<String, String> {
    mpirun_with(&[], ranks, program, arguments)
}

fn mpirun_with(
    variables: &[(&str, &str)],
    ranks: usize,
    program: &Path,
    arguments: &[&str],
) -> Result<String, String> {
    // Ranks wait by spinning, so jobs that share the cores slow each other many times over.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let mut command = Command::new("timeout");
    command.args(["--kill-after=10s", TIME_OUT, &tool("mpirun"), "-n", &ranks.to_string()]);
    command.arg(program).args(arguments).envs(SETTINGS).env_remove("HARROW_OPTIONS");
    command
        .env_remove("HARROW_NUM_THREADS")
        .env_remove("OMP_NUM_THREADS")
        .envs(variables.iter().copied());
    output_of(command.env("LD_LIBRARY_PATH", prefix().join("lib")))
}

/// The folder holds the program, as `client`.
fn compiled(source: &Path, compiler: &str, package: &str) -> tempfile::TempDir {
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (name, flags) = compiler.split_once(' ').unwrap();
    let compiler = tool(name);
    let script = format!(
        r#"eval "set -- \"\$0\" $(pkg-config --cflags --libs {package})"
        {compiler} {flags} "$@" -lm -ldl -o client"#
    );
    let mut shell = Command::new("sh");
    shell.args(["-ec", &script]).arg(source).current_dir(&scratch);
    run(shell.env("PKG_CONFIG_PATH", prefix().join("lib/pkgconfig")));
    scratch
}

fn clients_pass(extension: &str, compiler: &str, package: &str) {
    let folders = ["capi_tests/mpi", "examples/mpi"].map(|folder| checkout().join(folder));
    let sources: Vec<_> = folders.iter().flat_map(|folder| files(folder, &[extension])).collect();
    assert!(sources.len() >= 2);
    // MPICH's ranks never yield, so with more ranks than cores each message takes a time slice.
    let cores = std::thread::available_parallelism().unwrap().get();
    let most = if tool("").contains("mpich") { cores.min(4) } else { 4 };
    for source in sources {
        let scratch = compiled(&source, compiler, package);
        for ranks in 1..=most {
            let output = mpirun(ranks, &scratch.path().join("client"), &[]);
            let output = output.unwrap_or_else(|why| panic!("{}\n{why}", source.display()));
            println!("{} passed on {ranks}\n{output}", source.display());
        }
    }
}

#[test]
fn c_clients() {
    clients_pass("c", C, "harrow");
}

#[test]
fn fortran_clients() {
    clients_pass("f90", FORTRAN, "harrow-fortran");
}

#[test]
fn the_package_requires_the_mpi_that_the_library_links() {
    let package = fs::read_to_string(prefix().join("lib/pkgconfig/harrow.pc")).unwrap();
    let linked = run(Command::new("readelf").arg("-d").arg(prefix().join("lib/libharrow.so")));
    let requires = package.lines().find(|line| line.starts_with("requires=")).unwrap();
    let expected = if linked.contains("libmpich") { "mpich" } else { "ompi-c" };
    assert!(requires.ends_with(expected), "{requires}\n{linked}");
}

#[test]
fn threads_start_only_if_asked_for_and_allowed() {
    let scratch = compiled(&checkout().join("capi_tests/mpi/threads.c"), C, "harrow");
    for (value, workers) in [("", "0"), ("0", "0"), ("2", "1"), ("2", "single")] {
        mpirun_with(&[("OMP_NUM_THREADS", value)], 1, &scratch.path().join("client"), &[workers])
            .unwrap();
    }
}

/// Eight times the ranks, at which a rank first has all 26 neighbours where it had 7.
#[test]
fn from_8_ranks_to_64_the_work_of_each_grows_slowly() {
    let scratch = compiled(&checkout().join("capi_tests/mpi/traffic.c"), C, "harrow");
    let [few, many] = [8, 64].map(|ranks| {
        let output = mpirun(ranks, &scratch.path().join("client"), &["20"]).unwrap();
        serde_json::from_str::<serde_json::Value>(&output).unwrap()
    });
    let neighbours = 26.0 / 7.0;
    for (key, most) in [
        ("iterations", 1.3),
        ("setup_collectives", 1.5),
        ("megabytes", 2.0),
        ("setup_messages", 1.5 * neighbours),
        ("iteration_messages", 1.5 * neighbours),
    ] {
        assert!(
            many[key].as_f64().unwrap() <= most * few[key].as_f64().unwrap(),
            "{key}\n{few}\n{many}"
        );
    }
}

#[test]
fn exports_the_listed_symbols_and_never_starts_or_ends_mpi() {
    let library = prefix().join("lib/libharrow.so");
    let symbols = |which| run(Command::new("nm").args(["-D", "-j", which]).arg(&library));
    let sorted =
        |text: &str| text.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
    assert_eq!(sorted(&symbols("--defined-only")), sorted(include_str!("../capi/symbols.txt")));
    let used = sorted(&symbols("--undefined-only"));
    assert!(used.contains("MPI_Comm_dup"));
    for name in ["MPI_Init", "MPI_Init_thread", "MPI_Finalize", "MPI_Abort"] {
        assert!(!used.contains(name), "{name}");
    }
}

/// The report of `harrow solve`, with `--mpi` unless there are no `ranks`.
fn solve(ranks: usize, arguments: &[&str]) -> Result<String, String> {
    let harrow = prefix().join("bin/harrow");
    match ranks {
        0 => output_of(Command::new(harrow).arg("solve").args(arguments)),
        _ => mpirun(ranks, &harrow, &[&["solve", "--mpi"], arguments].concat()),
    }
}

fn json(ranks: usize, arguments: &[&str]) -> serde_json::Value {
    // A second report would not parse.
    serde_json::from_str(&solve(ranks, &[arguments, &["--json"]].concat()).unwrap()).unwrap()
}

#[test]
fn the_command_writes_the_serial_solution() {
    let scratch = tempfile::tempdir().unwrap();
    let path = |name: &str| scratch.path().join(name).to_str().unwrap().to_owned();
    let [a, b, x] = ["a.mtx", "b.mtx", "x.mtx"].map(path);
    let entries = "3 3 5\n1 1 4\n2 2 3\n3 3 2\n1 3 -1\n3 2 -1\n";
    fs::write(&a, format!("%%MatrixMarket matrix coordinate real general\n{entries}")).unwrap();
    fs::write(&b, "%%MatrixMarket matrix array real general\n3 2\n1\n6\n4\n-1\n0\n2\n").unwrap();
    let tasks: [(&[&str], usize); 3] = [
        (&[&a, "--rhs", &b], 3),
        (&["--gallery", "elasticity3d:7", "--options", "tol=1e-11"], 1029),
        (&["--gallery", "convdiff3d:10", "--options", "fill=1 tol=1e-11"], 1000),
    ];
    for (arguments, rows) in tasks {
        let solution = |ranks| {
            assert_eq!(json(ranks, &[arguments, &["--output", &x]].concat())["converged"], true);
            harrow::matrix_market::read_columns(fs::File::open(&x).unwrap(), rows).unwrap()
        };
        let serial = solution(0);
        let size = serial.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        for ranks in [1, 4] {
            let x = solution(ranks);
            assert_eq!(x.len(), serial.len());
            assert!(x.iter().zip(&serial).all(|(x, serial)| (x - serial).abs() < 1e-7 * size));
        }
    }
}

#[test]
fn the_command_fails_once_and_with_its_usual_status() {
    let cases: [(&[&str], _, _); 3] = [
        (&["no-such-file.mtx"], 2, "cannot read"),
        (&["--gallery", "poisson2d:9", "--options", "preset=hsl"], 2, "classical"),
        (&["--gallery", "poisson2d:30", "--options", "max_iterations=1"], 1, "not converged"),
    ];
    for (arguments, status, words) in cases {
        let said = solve(3, arguments).unwrap_err();
        assert!(said.contains(&format!("exit status: {status}")), "{said}");
        assert_eq!(said.matches("harrow: ").count(), 1, "{said}");
        assert!(said.contains(&format!("harrow: {words}")), "{said}");
    }
}

#[test]
fn from_one_rank_to_eight_iterations_hold_and_memory_falls() {
    let [one, eight] = [1, 8].map(|ranks| {
        let report = json(ranks, &["--gallery", "poisson3d:48"]);
        let note = report["notes"][0].as_str().unwrap();
        let fullest: f64 = note.rsplit(' ').nth(1).unwrap().parse().unwrap();
        (report["iterations"].as_f64().unwrap(), fullest)
    });
    assert!(eight.0 <= 1.3 * one.0 && eight.1 <= 1.5 * one.1 / 8.0, "{one:?} {eight:?}");
}
