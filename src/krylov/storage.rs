//! Work vectors and GMRES's small matrix, whether we own them or a Fortran caller lends them.

use crate::kernels::{OutOfMemory, Real, memory};

/// Numbered vectors of one length.
pub(crate) enum Columns<'a, T> {
    /// Allocated as they are needed.
    Owned(&'a mut Vec<Vec<T>>),
    /// Column 0, and the others `stride` apart in `rest`.
    Lent { first: &'a mut [T], rest: &'a mut [T], stride: usize },
}

/// Read access to all the columns but the one that is being written.
pub(super) enum Others<'a, T> {
    Owned { before: &'a [Vec<T>], after: &'a [Vec<T>] },
    Lent { first: &'a [T], before: &'a [T], after: &'a [T], gap: usize, stride: usize, len: usize },
}

impl<'a, T> Others<'a, T> {
    pub fn get(&self, k: usize) -> &'a [T] {
        match *self {
            Self::Owned { before, .. } if k < before.len() => &before[k],
            Self::Owned { before, after } => &after[k - before.len() - 1],
            Self::Lent { first, .. } if k == 0 => first,
            Self::Lent { before, gap, stride, len, .. } if k < gap => {
                &before[(k - 1) * stride..][..len]
            }
            Self::Lent { after, gap, stride, len, .. } => &after[(k - gap - 1) * stride..][..len],
        }
    }
}

impl<T: Real> Columns<'_, T> {
    pub(super) fn get(&self, k: usize) -> &[T] {
        match self {
            Self::Owned(columns) => &columns[k],
            Self::Lent { first, .. } if k == 0 => first,
            Self::Lent { first, rest, stride } => &rest[(k - 1) * stride..][..first.len()],
        }
    }

    /// Column `k` for writing, and the others for reading.
    pub(super) fn split(&mut self, k: usize) -> (&mut [T], Others<'_, T>) {
        match self {
            Self::Owned(columns) => {
                let (before, from_k) = columns.split_at_mut(k);
                let (column, after) = from_k.split_at_mut(1);
                (&mut column[0], Others::Owned { before, after })
            }
            Self::Lent { first, rest, stride } => {
                let (len, stride) = (first.len(), *stride);
                let others = |first, before, after| Others::Lent {
                    first,
                    before,
                    after,
                    gap: k,
                    stride,
                    len,
                };
                if k == 0 {
                    return (first, others(&[], &[], rest));
                }
                let (before, from_k) = rest.split_at_mut((k - 1) * stride);
                let (column, after) = from_k.split_at_mut(stride.min(from_k.len()));
                (&mut column[..len], others(first, before, after))
            }
        }
    }

    /// How many can be used without allocating. A lender provides all that a method needs.
    pub(super) fn count(&self) -> usize {
        if let Self::Owned(columns) = self { columns.len() } else { usize::MAX }
    }

    pub(super) fn resize(&mut self, count: usize, len: usize) -> Result<(), OutOfMemory> {
        if let Self::Owned(columns) = self {
            columns.truncate(count);
            while columns.len() < count {
                memory::push(columns, memory::zeroed(len)?)?;
            }
        }
        Ok(())
    }
}

/// A list of reals.
pub(crate) enum Table<'a, T> {
    /// Lengthened as needed.
    Owned(&'a mut Vec<T>),
    /// The leading `rows` entries of columns that are `stride` apart.
    Lent { entries: &'a mut [T], rows: usize, stride: usize },
}

impl<T: Real> Table<'_, T> {
    #[inline]
    fn place(&self, k: usize) -> usize {
        match *self {
            Self::Lent { rows, stride, .. } if rows != stride => k / rows * stride + k % rows,
            _ => k,
        }
    }

    #[inline]
    pub(super) fn get(&self, k: usize) -> f64 {
        match self {
            Self::Owned(entries) => entries[k].to_f64(),
            Self::Lent { entries, .. } => entries[self.place(k)].to_f64(),
        }
    }

    #[inline]
    pub(super) fn set(&mut self, k: usize, value: f64) {
        let place = self.place(k);
        match self {
            Self::Owned(entries) => entries[place] = T::from_f64(value),
            Self::Lent { entries, .. } => entries[place] = T::from_f64(value),
        }
    }

    pub(super) fn count(&self) -> usize {
        if let Self::Owned(entries) = self { entries.len() } else { usize::MAX }
    }

    pub(super) fn resize(&mut self, count: usize) -> Result<(), OutOfMemory> {
        if let Self::Owned(entries) = self {
            memory::reserve(entries, count.saturating_sub(entries.len()))?;
            entries.resize(count, T::ZERO);
        }
        Ok(())
    }
}
