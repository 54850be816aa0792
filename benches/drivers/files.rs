//! The benchmark's files. `bench-files ACTION ...` takes one of:
//!
//! - `binary PROBLEM FILE`: writes a gallery problem in the form that `problem.c` loads;
//! - `text PROBLEM FILE`: writes its matrix in Matrix Market form, with 17 digits;
//! - `read FILE`: times the Matrix Market reader.

use std::error::Error;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::time::Instant;

use harrow::gallery::{self, Problem};
use harrow::matrix_market;

type Outcome = Result<(), Box<dyn Error>>;

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["binary", problem, path] => write(problem, path, binary),
        ["text", problem, path] => write(problem, path, text),
        ["read", path] => time_reading(path),
        _ => Err("usage: bench-files binary|text PROBLEM FILE, or bench-files read FILE".into()),
    }
}

fn write(
    problem: &str,
    path: &str,
    form: fn(&Problem, &mut BufWriter<File>) -> Outcome,
) -> Outcome {
    let problem = gallery::generate(problem).map_err(|error| error.to_string())?;
    let mut out = BufWriter::new(File::create(path)?);
    form(&problem, &mut out)?;
    // Writing back later would disturb a timing.
    Ok(out.into_inner()?.sync_all()?)
}

fn entries(a: &Problem) -> impl Iterator<Item = (usize, usize, f64)> {
    let row = move |i| (a.offsets[i]..a.offsets[i + 1]).map(move |at| (i, at));
    (0..a.order()).flat_map(row).map(|(i, at)| (i, a.columns[at] as usize, a.values[at]))
}

fn is_symmetric(a: &Problem) -> bool {
    entries(a).all(|(i, j, value)| {
        let found = a.columns[a.offsets[j]..a.offsets[j + 1]].binary_search(&(i as u32));
        found.is_ok_and(|at| a.values[a.offsets[j] + at] == value)
    })
}

fn binary(a: &Problem, out: &mut BufWriter<File>) -> Outcome {
    for integer in [a.order(), usize::from(is_symmetric(a))] {
        out.write_all(&i32::try_from(integer)?.to_ne_bytes())?;
    }
    out.write_all(&i64::try_from(a.values.len())?.to_ne_bytes())?;
    let columns = a.columns.iter().map(|&column| column as usize);
    for integer in a.offsets.iter().copied().chain(columns) {
        out.write_all(&i32::try_from(integer)?.to_ne_bytes())?;
    }
    Ok(a.values.iter().chain(&a.rhs).try_for_each(|real| out.write_all(&real.to_ne_bytes()))?)
}

fn text(a: &Problem, out: &mut BufWriter<File>) -> Outcome {
    let (order, count) = (a.order(), a.values.len());
    writeln!(out, "%%MatrixMarket matrix coordinate real general\n{order} {order} {count}")?;
    // By columns, as most programs write: the entries are those of the transpose.
    Ok(entries(a)
        .try_for_each(|(i, j, value)| writeln!(out, "{} {} {value:.16e}", j + 1, i + 1))?)
}

fn time_reading(path: &str) -> Outcome {
    let start = Instant::now();
    let matrix = matrix_market::read_matrix(File::open(path)?)?;
    let seconds = start.elapsed().as_secs_f64();
    let (entries, bytes) = (matrix.values.len(), std::fs::metadata(path)?.len());
    println!(r#"{{"seconds": {seconds}, "entries": {entries}, "bytes": {bytes}}}"#);
    Ok(())
}
