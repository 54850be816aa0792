//! Everything that can be wrong with a file.

use std::{fmt, io};

use crate::kernels::{MAX_DIMENSION, OutOfMemory};

/// Why a file could not be read. Its message gives the line and the cause.
#[derive(Debug)]
pub struct Error {
    pub(super) line: Option<u64>,
    pub(super) cause: Cause,
}

impl Error {
    /// The line at fault, counting from 1, if the fault lies in one line.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// Whether memory ran out, which is no fault of the file.
    pub fn is_out_of_memory(&self) -> bool {
        self.cause.is_out_of_memory()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.cause),
            None => self.cause.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

#[derive(Debug, thiserror::Error)]
pub enum Cause {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("{0}")]
    OutOfMemory(String),
    /// A fault that only one of the command's other formats can have.
    #[error("{0}")]
    Other(String),
    #[error("this is a {0} file, not text; unpack or convert it first")]
    Packed(&'static str),
    #[error("the line has no end; is this a text file?")]
    EndlessLine,
    #[error("the file holds no data")]
    Empty,
    #[error("a banner such as \"%%MatrixMarket matrix coordinate real general\" must come first")]
    NoBanner,
    #[error("the banner has {0} where it needs {1}")]
    Banner(Quoted, &'static str),
    #[error("the matrix is complex, and only real systems can be solved")]
    Complex,
    #[error("the matrix is not square: it has {0} rows and {1} columns")]
    NotSquare(usize, usize),
    #[error("the size line must give {0}")]
    SizeLine(&'static str),
    #[error("the numbers of rows and columns must be from 1 to {MAX_DIMENSION}")]
    Dimension,
    #[error("{0} claims {1} {2}, far more than its {3} entries can fill")]
    Hollow(&'static str, usize, &'static str, usize),
    #[error("the file is cut off: it ends after {found} of the {claimed} entries it claims")]
    CutOff { found: usize, claimed: usize },
    #[error("there are more entries than the {0} that the size line claims")]
    TooManyEntries(usize),
    #[error("the repeated entries of row {0}, column {1} add up to more than a double can hold")]
    SumOverflows(usize, usize),
    #[error("the vector has {found} rows, but {needed} are needed")]
    WrongLength { found: usize, needed: usize },
    #[error(
        "the table has {rows} rows and {columns} columns, but each column is a vector, and needs \
         {needed} rows"
    )]
    WrongShape { rows: usize, columns: usize, needed: usize },
    #[error("the number of columns changes from {0} to {1}")]
    Ragged(usize, usize),
    #[error("a cell is empty")]
    EmptyCell,
    #[error(
        "{0} has a comma, which may be a decimal comma or stand between two columns; use a \
         decimal point, or spaces between the columns"
    )]
    CommaOrColumns(Quoted),
    #[error(
        "the comma in {0} may be a decimal comma or mark thousands; write every number with a \
         decimal point and no commas"
    )]
    CommaOrThousands(Quoted),
    #[error("there is only text, where rows of numbers should be; is this the right file?")]
    NoNumbers,
    #[error("the {0} is missing; is the file cut off?")]
    Missing(&'static str),
    #[error("unexpected {0} after the {1}")]
    Extra(Quoted, &'static str),
    #[error("the {0} is 0, but Matrix Market counts from 1")]
    ZeroIndex(&'static str),
    #[error("the {0} is {1}, but the size line allows at most {2}")]
    LargeIndex(&'static str, Quoted, usize),
    #[error("{0} is not a valid {1}")]
    Invalid(Quoted, &'static str),
    #[error("{0} has a comma; numbers need a decimal point, and spaces between them")]
    Comma(Quoted),
    #[error("{0} has a character that is not ASCII, such as a typeset minus sign or space")]
    NotAscii(Quoted),
    #[error("{0} is not a finite number")]
    NotFinite(Quoted),
    #[error("a skew-symmetric matrix cannot have a nonzero diagonal entry")]
    SkewDiagonal,
    #[error(
        "entries ({0}, {1}) and ({1}, {0}) are both given, but the header says that one implies \
         the other; if the file holds the whole matrix, make the header say {2}"
    )]
    BothTriangles(u32, u32, &'static str),
}

impl Cause {
    pub fn is_out_of_memory(&self) -> bool {
        match self {
            Self::Io(error) => error.kind() == io::ErrorKind::OutOfMemory,
            other => matches!(other, Self::OutOfMemory(_)),
        }
    }
}

impl From<OutOfMemory> for Cause {
    fn from(error: OutOfMemory) -> Self {
        Self::OutOfMemory(error.to_string())
    }
}

/// A word of the file, shortened and escaped so that it is safe to print.
#[derive(Debug)]
pub struct Quoted(String);

impl From<&[u8]> for Quoted {
    fn from(word: &[u8]) -> Self {
        const LONGEST: usize = 40;
        let shown = String::from_utf8_lossy(&word[..word.len().min(LONGEST)]);
        Self(format!("{shown}{}", if word.len() > LONGEST { "..." } else { "" }))
    }
}

impl fmt::Display for Quoted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() { f.write_str("nothing") } else { write!(f, "{:?}", self.0) }
    }
}
