//! NumPy's `.npy`: a Python dictionary that describes one array, and then its bytes.

use std::io::Read;

use harrow::matrix_market::parts::{Cause, Quoted, Table, whole};

use super::binary::{Element, Kind};
use super::contents::{Contents, Stored, fault};

pub const MAGIC: &[u8] = b"\x93NUMPY";

pub struct Array {
    pub shape: Vec<usize>,
    /// Whether the first index runs fastest, and not the last.
    pub is_fortran_order: bool,
    /// For an array of one string, its characters.
    pub values: Vec<f64>,
    pub is_text: bool,
}

pub fn read(source: &mut dyn Read) -> Result<Contents, Cause> {
    let table = Array::read(source)?.into_table()?;
    Ok(Contents::of("npy", Stored::Dense(table), vec!["read as a NumPy array".into()]))
}

impl Array {
    /// Reads to the end of the source.
    pub fn read(source: &mut dyn Read) -> Result<Self, Cause> {
        let header = read_header(source)?;
        let damaged = || fault!("the NumPy header is damaged: {}", Quoted::from(header.as_bytes()));
        let after = |key: &str| {
            let (_, rest) = header.split_once(&format!("'{key}'"))?;
            Some(rest.trim_start().strip_prefix(':')?.trim_start())
        };
        let between = |key, open, close| Some(after(key)?.strip_prefix(open)?.split_once(close)?.0);
        if after("descr").is_some_and(|rest| rest.starts_with('[')) {
            return Err(fault!("the NumPy array holds records, and not plain numbers"));
        }
        let (element, characters) = element(between("descr", '\'', '\'').ok_or_else(damaged)?)?;
        let is_fortran_order = match after("fortran_order") {
            Some(rest) if rest.starts_with("True") => true,
            Some(rest) if rest.starts_with("False") => false,
            _ => return Err(damaged()),
        };
        // Python 2 ended its long integers with L.
        let sizes = between("shape", '(', ')').ok_or_else(damaged)?.split(',');
        let sizes =
            sizes.map(|size| size.trim().trim_end_matches('L')).filter(|size| !size.is_empty());
        let shape: Vec<_> =
            sizes.map(|size| whole(size.as_bytes(), "size")).collect::<Result<_, _>>()?;
        let count =
            shape.iter().fold(characters.unwrap_or(1), |count, &size| count.saturating_mul(size));
        let values = element.read(source, count, "values")?;
        if source.read(&mut [0])? > 0 {
            return Err(fault!("there is more data than the NumPy array's shape calls for"));
        }
        Ok(Self { shape, is_fortran_order, values, is_text: characters.is_some() })
    }

    pub fn into_table(self) -> Result<Table, Cause> {
        match self.shape[..] {
            _ if self.is_text => Err(fault!("the NumPy array holds text, and not numbers")),
            _ if self.values.is_empty() => Err(Cause::Empty),
            [] | [_] => Table::from_rows(1, self.values),
            [rows, columns] if self.is_fortran_order => {
                Ok(Table { rows, columns, values: self.values })
            }
            [_, columns] => Table::from_rows(columns, self.values),
            _ => Err(fault!("the NumPy array has {} dimensions, and not 1 or 2", self.shape.len())),
        }
    }
}

fn read_header(source: &mut dyn Read) -> Result<String, Cause> {
    /// NumPy itself reads no longer header unless it is told to.
    const LONGEST: usize = 10_000;
    let mut take = |count: usize| {
        let mut bytes = Vec::new();
        match source.take(count as u64).read_to_end(&mut bytes)? == count {
            true => Ok(bytes),
            false => Err(fault!("the file is cut off in its NumPy header")),
        }
    };
    let bytes = match take(MAGIC.len() + 2)?.strip_prefix(MAGIC) {
        Some([1, _]) => 2,
        Some([2 | 3, _]) => 4,
        _ => return Err(fault!("this is not a NumPy array of version 1, 2 or 3")),
    };
    let length =
        Element { kind: Kind::Unsigned, bytes, is_big_endian: false }.decode(&take(bytes)?);
    if length as usize > LONGEST {
        return Err(fault!("the NumPy header claims to be {length} bytes long"));
    }
    Ok(String::from_utf8_lossy(&take(length as usize)?).replace('"', "'"))
}

/// The element of a type such as `<f8`, and for a type of strings, their length.
fn element(name: &str) -> Result<(Element, Option<usize>), Cause> {
    let unknown = || {
        let name = Quoted::from(name.as_bytes());
        fault!("NumPy's type {name} is not read; save the array after .astype(float)")
    };
    let [order, letter, digits @ ..] = name.as_bytes() else { return Err(unknown()) };
    let is_big_endian = match order {
        b'<' | b'|' => false,
        b'>' => true,
        b'=' => cfg!(target_endian = "big"),
        _ => return Err(unknown()),
    };
    let (kind, bytes, characters) = match (letter, whole(digits, "size").map_err(|_| unknown())?) {
        (b'f', bytes @ (4 | 8)) => (Kind::Real, bytes, None),
        (b'i', bytes @ (1 | 2 | 4 | 8)) => (Kind::Signed, bytes, None),
        (b'u' | b'b', bytes @ (1 | 2 | 4 | 8)) => (Kind::Unsigned, bytes, None),
        (b'S', characters) => (Kind::Unsigned, 1, Some(characters)),
        (b'U', characters) => (Kind::Unsigned, 4, Some(characters)),
        (b'c', _) => return Err(Cause::Complex),
        (b'O', _) => {
            return Err(fault!(
                "the NumPy array holds pickled Python objects; save a sparse matrix with \
                 scipy.sparse.save_npz(\"A.npz\", A)"
            ));
        }
        _ => return Err(unknown()),
    };
    Ok((Element { kind, bytes, is_big_endian }, characters))
}
