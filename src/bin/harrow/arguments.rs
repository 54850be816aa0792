//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser};
use harrow::{Options, gallery};

const EXAMPLES: &str = "\
Examples:
  harrow solve --gallery poisson3d:100
  harrow inspect A.mtx
  harrow solve A.mtx --rhs b.mtx --options \"tol=1e-10\" --output x.mtx";

const EXIT_STATUS: &str =
    "Exit status: 0 solved, 1 not converged, 2 bad input, 3 out of memory or a failed write.";

/// Try Harrow's sparse solvers on your own matrix
#[derive(Parser)]
#[command(name = "harrow", version, after_help = EXAMPLES)]
pub enum Command {
    /// Solve Ax = b, and report the method, times, iterations and true residual
    #[command(
        after_help = format!("--help lists the solver options and the gallery.\n{EXIT_STATUS}"),
        after_long_help = format!("{}\n{}\n{EXIT_STATUS}", option_list(), gallery_list())
    )]
    Solve(Solve),
    /// Describe a matrix, say whether MI20 accepts it, and suggest what to try
    #[command(after_long_help = gallery_list())]
    Inspect(Inspect),
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Source {
    /// Matrix Market, Harwell-Boeing, a SuiteSparse .tar.gz, triplets, PETSc binary, .npz or .npy;
    /// plain or gzipped; - is standard input
    pub matrix: Option<PathBuf>,
    /// Use a generated problem, such as poisson3d:100
    #[arg(long, value_name = "NAME[:SIZE]")]
    pub gallery: Option<String>,
}

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    pub source: Source,
    /// Read b: Matrix Market, plain columns of numbers, PETSc binary or .npy
    #[arg(long, value_name = "FILE")]
    pub rhs: Option<PathBuf>,
    /// Solver options, such as "preconditioner=ilu tol=1e-10"
    #[arg(long, value_name = "WORDS")]
    pub options: Vec<String>,
    /// Read vectors that A nearly annihilates, such as rigid-body modes
    #[arg(long, value_name = "FILE")]
    pub near_null_space: Option<PathBuf>,
    /// Read the nodes of an elasticity problem, one point a row, and build its rigid-body modes
    #[arg(long, value_name = "FILE", conflicts_with = "near_null_space")]
    pub coordinates: Option<PathBuf>,
    /// Write x as a Matrix Market array; - is standard output
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Draw the convergence history as SVG
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// Print the report as one JSON object
    #[arg(long)]
    pub json: bool,
    /// Divide the rows between the ranks that mpirun started (needs a build with MPI=1)
    #[arg(long)]
    pub mpi: bool,
}

#[derive(Args)]
pub struct Inspect {
    #[command(flatten)]
    pub source: Source,
    /// Print the description as one JSON object
    #[arg(long)]
    pub json: bool,
}

fn option_list() -> String {
    let lines = Options::keys()
        .map(|key| format!("  {:<22} {}\n", format!("{}={}", key.name, key.default), key.values));
    format!("Solver options, with their defaults:\n{}", lines.collect::<String>())
}

fn gallery_list() -> String {
    let lines = gallery::families().iter().map(|family| {
        let name = format!("{}:{}", family.name(), family.default_size());
        format!("  {name:<22} {}\n", family.description())
    });
    format!("The gallery, with its default sizes:\n{}", lines.collect::<String>())
}
