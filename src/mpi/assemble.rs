//! Checks a rank's rows, and gives them local column numbers.

use std::borrow::Cow;

use super::collective::Outcome;
use super::comm::Comm;
use super::partition::{Columns, Partition};
use super::share::Matrix;
use crate::Status;
use crate::kernels::{Csr, MAX_DIMENSION, Real, Square, memory};
use crate::sparse::{self, Arrays, AssemblyError, Indices};

/// One rank's rows in the caller's arrays.
#[derive(Clone, Copy, Debug)]
pub struct Rows<'a, T> {
    /// The order of the whole matrix.
    pub order: usize,
    /// Blocks of this many rows are dealt to the ranks in turn. With 0, each rank has one range.
    pub block: usize,
    /// The number of this rank's rows.
    pub count: usize,
    /// The number of the first row, column and entry.
    pub base: usize,
    /// Whether `outer` holds the global row of each entry, and not offsets.
    pub coordinates: bool,
    /// Offsets or rows.
    pub outer: &'a [i64],
    /// Global columns.
    pub columns: &'a [i64],
    /// The values.
    pub values: &'a [T],
}

/// How the caller's numbers, counted from zero, correspond to ids.
pub(super) struct Layout {
    pub partition: Partition,
    /// `None` if they are the same.
    pub block: Option<u64>,
    ranks: u64,
    rank: u64,
}

impl Layout {
    fn new<T>(comm: &Comm, given: &Rows<'_, T>) -> Outcome<Self> {
        let &Rows { order, block, count, .. } = given;
        let precision = 8 * size_of::<T>();
        let text = format!("n={order} block={block} with reals of {precision} bits");
        comm.require_same(Status::BadArgument, &text, 0.0)?;
        if count > MAX_DIMENSION {
            return Err(AssemblyError::TooLarge { order: count }.into());
        }
        let partition = Partition::new(comm, count)?;
        if order == 0 || partition.total() != order {
            let total = partition.total();
            let cause =
                format!("the ranks have {total} rows; n is {order}, and must be at least 1");
            return Err(Status::BadMatrix.because(cause));
        }
        if let Some(whole_blocks) = order.checked_div(block) {
            let (rounds, last) = (whole_blocks / comm.size, whole_blocks % comm.size);
            let rest = if comm.rank == last { order % block } else { 0 };
            let dealt = (rounds + usize::from(comm.rank < last)) * block + rest;
            if count != dealt {
                let cause = format!("blocks of {block} give this rank {dealt} rows, not {count}");
                return Err(Status::BadMatrix.because(cause));
            }
        }
        // The other ranks' counts have to be right too before any id is.
        comm.check()?;
        let is_dealt = block > 0 && comm.size > 1 && order.div_ceil(block) > comm.size;
        let block = is_dealt.then_some(block as u64);
        Ok(Self { partition, block, ranks: comm.size as u64, rank: comm.rank as u64 })
    }

    #[inline(always)]
    fn id(&self, number: u64) -> u64 {
        let Some(size) = self.block else { return number };
        let (block, place) = (number / size, number % size);
        self.partition.ids((block % self.ranks) as usize).start + block / self.ranks * size + place
    }

    /// The caller's number for row `i` of this rank.
    pub fn number(&self, i: usize) -> u64 {
        let i = i as u64;
        match self.block {
            Some(size) => (i / size * self.ranks + self.rank) * size + i % size,
            None => self.partition.ids(self.rank as usize).start + i,
        }
    }
}

/// Repeated entries are summed and zeros dropped. Values that need no change are not copied.
pub(super) fn assemble<'a, T: Real>(
    comm: &Comm,
    given: &Rows<'a, T>,
) -> Outcome<(Matrix<'a, T>, Layout)> {
    let layout = Layout::new(comm, given)?;
    let matrix = if given.coordinates {
        let (offsets, columns, values) = by_rows(given, &layout)?;
        let rows = Rows { outer: &offsets, columns: &columns, values: &values, ..*given };
        let Matrix { a, columns, partition } = localise(&rows, &layout)?;
        Matrix { a: Square::new(a.into_csr()?)?, columns, partition }
    } else {
        check_offsets(given)?;
        localise(given, &layout)?
    };
    Ok((matrix, layout))
}

fn check_offsets<T>(given: &Rows<'_, T>) -> Result<(), AssemblyError> {
    let &Rows { count: order, base, values, .. } = given;
    if order == 0 {
        return Ok(());
    }
    let (outer, inner) = (Indices::I64(given.outer), Indices::I64(given.columns));
    Arrays { order, base, layout: sparse::Layout::Csr, outer, inner, values }.check_offsets()
}

/// Sorts coordinates into offsets, columns and values.
fn by_rows<T: Real>(given: &Rows<'_, T>, layout: &Layout) -> Outcome<(Vec<i64>, Vec<i64>, Vec<T>)> {
    let (entries, own) = (given.values.len(), layout.partition.ids(layout.rank as usize));
    AssemblyError::require("row indices", given.outer.len(), entries)?;
    AssemblyError::require("column indices", given.columns.len(), entries)?;
    let local = |row: i64| {
        let number = (row as u64).wrapping_sub(given.base as u64);
        let id = (number < given.order as u64).then(|| layout.id(number));
        id.filter(|id| own.contains(id)).map(|id| (id - own.start) as usize).ok_or_else(|| {
            Status::BadMatrix.because(format_args!("row {row} does not belong to this rank"))
        })
    };
    let mut offsets = memory::zeroed::<i64>(given.count + 2)?;
    for &row in &given.outer[..entries] {
        offsets[local(row)? + 2] += 1;
    }
    offsets[0] = given.base as i64;
    (1..offsets.len()).for_each(|i| offsets[i] += offsets[i - 1]);
    let (mut columns, mut values) = (memory::zeroed(entries)?, memory::zeroed(entries)?);
    for ((&row, &column), &value) in given.outer.iter().zip(given.columns).zip(given.values) {
        let next = &mut offsets[local(row)? + 1];
        let place = *next as usize - given.base;
        (columns[place], values[place], *next) = (column, value, *next + 1);
    }
    Ok((offsets, columns, values))
}

/// The offsets have been checked.
fn localise<'a, T: Real>(given: &Rows<'a, T>, layout: &Layout) -> Outcome<Matrix<'a, T>> {
    let &Rows { count, base, .. } = given;
    let room = if count == 0 { 0 } else { given.outer[count] as usize - base };
    let own = layout.partition.ids(layout.rank as usize);
    let (mut offsets, mut diagonal) = (memory::zeroed(count + 1)?, memory::zeroed::<T>(count)?);
    let (mut indices, mut values) = (memory::zeroed::<u32>(room)?, None::<Vec<T>>);
    // The place and id of each entry in another rank's column.
    let (mut outside, mut tidier, mut len) = (Vec::new(), Tidier::default(), 0);
    // Where the last row had its diagonal, as the next one mostly has.
    let mut place = 0;
    for i in 0..count {
        let (numbers, entries) = match tidy_row(given, i) {
            Some(row) => row,
            None => {
                if values.is_none() {
                    values.insert(memory::with_capacity(room)?).extend(&given.values[..len]);
                }
                tidier.row(given, layout, i)?
            }
        };
        values.iter_mut().for_each(|values| values.extend(entries));
        let column = |number: i64| layout.id(number as u64 - base as u64).wrapping_sub(own.start);
        let row = &mut indices[len..len + numbers.len()];
        row.iter_mut().zip(numbers).for_each(|(index, &number)| *index = column(number) as u32);
        let own_number = (layout.number(i) + base as u64) as i64;
        if numbers.get(place) != Some(&own_number) {
            place = numbers.partition_point(|&number| number < own_number);
        }
        if numbers.get(place) == Some(&own_number) {
            diagonal[i] = entries[place];
        }
        // In a range of rows, a sorted row that begins and ends at home is all there.
        let is_own = |number: &i64| column(*number) < count as u64;
        if layout.block.is_some() || !numbers.first().into_iter().chain(numbers.last()).all(is_own)
        {
            for (k, &number) in numbers.iter().enumerate().filter(|(_, number)| !is_own(number)) {
                memory::push(&mut outside, (len + k, layout.id(number as u64 - base as u64)))?;
            }
        }
        len += entries.len();
        offsets[i + 1] = len;
    }
    indices.truncate(len);
    let columns = Columns::new(own, outside.iter().map(|&(_, id)| id))?;
    outside.iter().for_each(|&(place, id)| indices[place] = columns.column(id) as u32);
    let pattern = Csr::new(columns.len(), offsets, indices, vec![(); len]);
    let values = values.map_or_else(|| Cow::Borrowed(&given.values[..len]), Cow::Owned);
    let a = Square::with_values(pattern, values, diagonal);
    Ok(Matrix { a, columns, partition: layout.partition.try_clone()? })
}

impl<'a, T> Rows<'a, T> {
    /// The offsets have been checked.
    #[inline(always)]
    fn row(&self, i: usize) -> (&'a [i64], &'a [T]) {
        let span = self.outer[i] as usize - self.base..self.outer[i + 1] as usize - self.base;
        (&self.columns[span.clone()], &self.values[span])
    }

    #[inline(always)]
    fn has_column(&self, column: i64) -> bool {
        (column as u64).wrapping_sub(self.base as u64) < self.order as u64
    }
}

/// Row `i`, if its columns are valid and ascend, and its values are finite and not zero.
#[inline(always)]
fn tidy_row<'a, T: Real>(given: &Rows<'a, T>, i: usize) -> Option<(&'a [i64], &'a [T])> {
    let (columns, values) = given.row(i);
    let is_tidy = columns.is_sorted_by(|a, b| a < b)
        && columns.first().into_iter().chain(columns.last()).all(|&j| given.has_column(j))
        && values.iter().fold(true, |all, value| all & value.is_finite() & (*value != T::ZERO));
    is_tidy.then_some((columns, values))
}

/// Scratch for a row that cannot be read as it is.
#[derive(Default)]
struct Tidier<T> {
    /// Each entry's column and position.
    order: Vec<(i64, usize)>,
    columns: Vec<i64>,
    values: Vec<T>,
}

impl<T: Real> Tidier<T> {
    /// Row `i`, made tidy.
    fn row(
        &mut self,
        given: &Rows<'_, T>,
        layout: &Layout,
        i: usize,
    ) -> Result<(&[i64], &[T]), AssemblyError> {
        let (&Rows { order, base, .. }, (columns, values)) = (given, given.row(i));
        self.order.clear();
        self.columns.clear();
        self.values.clear();
        memory::reserve(&mut self.order, columns.len())?;
        self.order.extend(columns.iter().copied().zip(0..));
        self.order.sort_unstable();
        let row = (layout.number(i) + base as u64) as i64;
        for same_column in self.order.chunk_by(|a, b| a.0 == b.0) {
            let column = same_column[0].0;
            let sum: T = same_column.iter().map(|&(_, k)| values[k]).sum();
            if !given.has_column(column) {
                return Err(AssemblyError::OutOfRange { row, column, order });
            } else if !sum.is_finite() {
                return Err(AssemblyError::NotFinite { row, column });
            } else if sum != T::ZERO {
                memory::push(&mut self.columns, column)?;
                memory::push(&mut self.values, sum)?;
            }
        }
        Ok((&self.columns, &self.values))
    }
}
