//! Tells the text formats apart.

use std::io::Read;

use harrow::matrix_market::parts::{Cause, Header, Scanner, Sparse, Table};

use super::contents::{Contents, Stored, Wanted, fault, given};
use super::{foreign, harwell_boeing, triplets};

pub fn read(source: &mut dyn Read, wanted: Wanted) -> Result<Contents, Cause> {
    Scanner::run(source, |scanner| parse(scanner, wanted)).map_err(|error| match error {
        _ if error.is_out_of_memory() => Cause::OutOfMemory(error.to_string()),
        _ => fault!("{error}"),
    })
}

fn parse(scanner: &mut Scanner, wanted: Wanted) -> Result<Contents, Cause> {
    let start = scanner.preview()?;
    if let Some(titles) = harwell_boeing::title_lines(start) {
        return harwell_boeing::read(scanner, titles);
    }
    if !start.starts_with(b"%") && start.iter().take(512).any(|&byte| byte == 0) {
        return Err(fault!("this is not text, nor a binary format that Harrow knows"));
    }
    let mut notes = Vec::new();
    if let Wanted::Vectors(rows) = wanted {
        let table = Table::read(scanner, rows, &mut notes)?;
        if rows.is_some_and(|rows| rows != table.rows) {
            foreign::check_misfit(&table)?;
        }
        let table = table.fitted(rows).map_err(|cause| given(&notes, cause))?;
        return Ok(Contents::of("table", Stored::Dense(table), notes));
    }
    match Header::read(scanner)? {
        Some(header) => {
            let matrix = Sparse::read_matrix(scanner, header, &mut notes)?;
            Ok(Contents::of("matrix_market", Stored::Sparse(matrix), notes))
        }
        None => {
            foreign::check_matrix_text(scanner.preview()?)?;
            triplets::read(scanner)
        }
    }
}
