//! The five layouts that `scipy.sparse.save_npz` writes, from their arrays.

use harrow::matrix_market::parts::{Cause, Entry, Format, Header, Quoted, Symmetry, push};

use super::binary::below;
use super::contents::{Stored, fault};
use super::npy::Array;

/// The matrix and the name of its layout. `array` reads an array by its name.
pub fn assemble(
    array: impl Fn(&str) -> Result<Array, Cause>,
    has_coords: bool,
) -> Result<(Stored, String), Cause> {
    let layout: Vec<u8> = array("format")?.values.iter().take(9).map(|&code| code as u8).collect();
    let numbers = |name| match array(name)? {
        Array { is_text: true, .. } => Err(fault!("the array \"{name}\" holds text")),
        numbers => Ok(numbers),
    };
    let sizes = numbers("shape")?.values;
    let shape = match sizes[..] {
        [rows, columns] => [rows as usize, columns as usize],
        [length] => [1, length as usize],
        _ => return Err(fault!("the SciPy array has {} dimensions, and not 1 or 2", sizes.len())),
    };
    let header = Header::new(Format::Coordinate, Symmetry::General, shape, 0)?;
    let mut matrix = Builder { header, entries: Vec::new() };
    let data = numbers("data")?;
    match &layout[..] {
        b"csr" | b"csc" | b"bsr" => {
            let (offsets, indices) = (numbers("indptr")?.values, numbers("indices")?.values);
            matrix.add_compressed(&offsets, &indices, &data, layout == b"csc")?;
        }
        b"coo" if has_coords => {
            let coords = numbers("coords")?;
            let (count, is_vector) = (data.values.len(), sizes.len() == 1);
            if coords.shape != [sizes.len(), count] {
                return Err(mismatch());
            }
            for (k, &value) in data.values.iter().enumerate() {
                let index = |axis| coords.values[place(&coords, [axis, k])];
                let (row, column) = if is_vector { (0.0, index(0)) } else { (index(0), index(1)) };
                matrix.add(row, column, value)?;
            }
        }
        b"coo" => {
            let (rows, columns) = (numbers("row")?.values, numbers("col")?.values);
            if rows.len() != data.values.len() || columns.len() != rows.len() {
                return Err(mismatch());
            }
            (0..rows.len()).try_for_each(|k| matrix.add(rows[k], columns[k], data.values[k]))?;
        }
        b"dia" => matrix.add_diagonals(&numbers("offsets")?.values, &data)?,
        other => return Err(fault!("SciPy's format {} is not known", Quoted::from(other))),
    }
    let name = String::from_utf8_lossy(&layout).to_uppercase();
    Ok((Stored::general(shape, matrix.entries)?, name))
}

fn mismatch() -> Cause {
    fault!("the sizes of the SciPy matrix's arrays do not agree with each other or with its shape")
}

/// Where an element is in an array of `N` dimensions.
fn place<const N: usize>(array: &Array, index: [usize; N]) -> usize {
    let step = |place, axis: usize| place * array.shape[axis] + index[axis];
    if array.is_fortran_order { (0..N).rfold(0, step) } else { (0..N).fold(0, step) }
}

struct Builder {
    header: Header,
    entries: Vec<Entry>,
}

impl Builder {
    #[inline]
    fn add(&mut self, row: f64, column: f64, value: f64) -> Result<(), Cause> {
        let row = below(self.header.rows, row, "row index")? as u32;
        let column = below(self.header.columns, column, "column index")? as u32;
        push(&mut self.entries, Entry { row, column, value })
    }

    /// Compressed rows or columns, of single entries or of blocks.
    fn add_compressed(
        &mut self,
        offsets: &[f64],
        indices: &[f64],
        data: &Array,
        is_by_columns: bool,
    ) -> Result<(), Cause> {
        let [count, height, width] = match data.shape[..] {
            [count] => [count, 1, 1],
            [count, height, width] if height > 0 && width > 0 => [count, height, width],
            _ => return Err(mismatch()),
        };
        let lines = if is_by_columns { self.header.columns } else { self.header.rows };
        if count != indices.len() || offsets.len().saturating_sub(1).saturating_mul(height) != lines
        {
            return Err(mismatch());
        }
        if offsets[0] != 0.0 || !offsets.is_sorted() {
            return Err(fault!("the array \"indptr\" must begin at 0 and never fall"));
        }
        let mut start = 0;
        for (line, &end) in offsets[1..].iter().enumerate() {
            let end = below(count + 1, end, "place in \"indptr\"")?;
            for (k, &index) in indices.iter().enumerate().take(end).skip(start) {
                for (i, j) in (0..height).flat_map(|i| (0..width).map(move |j| (i, j))) {
                    let at = if data.shape.len() == 1 { k } else { place(data, [k, i, j]) };
                    let (major, minor) =
                        ((line * height + i) as f64, index * width as f64 + j as f64);
                    let (row, column) = if is_by_columns { (minor, major) } else { (major, minor) };
                    self.add(row, column, data.values[at])?;
                }
            }
            start = end;
        }
        Ok(())
    }

    /// Diagonals, each stored by column. Their zeros are padding, as SciPy's own conversions hold.
    fn add_diagonals(&mut self, offsets: &[f64], data: &Array) -> Result<(), Cause> {
        let [count, length] = data.shape[..] else { return Err(mismatch()) };
        if count != offsets.len() {
            return Err(mismatch());
        }
        for (k, offset) in offsets.iter().enumerate() {
            for column in 0..length.min(self.header.columns) {
                let (row, value) = (column as f64 - offset, data.values[place(data, [k, column])]);
                if value != 0.0 && (0.0..self.header.rows as f64).contains(&row) {
                    self.add(row, column as f64, value)?;
                }
            }
        }
        Ok(())
    }
}
