//! faer's approximate minimum degree ordering.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use crate::kernels::{OutOfMemory, View, memory};

/// The order for the pattern of A + Aᵀ. If that is A's own, it is `symmetric` and half is read.
pub(crate) fn minimum_degree(a: View<'_, ()>, symmetric: bool) -> Result<Vec<u32>, OutOfMemory> {
    // The method needs a signed index for each of 2.4 times the entries, and a few for each row.
    if 3 * a.entry_count() + 8 * a.rows() < i32::MAX as usize {
        order_with::<u32>(a, symmetric)
    } else {
        order_with::<usize>(a, symmetric)
    }
}

fn order_with<I: faer::Index>(a: View<'_, ()>, symmetric: bool) -> Result<Vec<u32>, OutOfMemory> {
    let n = a.rows();
    let mut offsets = memory::with_capacity(n + 1)?;
    let mut columns = memory::with_capacity(a.entry_count())?;
    offsets.push(I::truncate(0));
    for i in 0..n {
        columns.extend(a.row(i).indices().filter(|&j| j < i || !symmetric).map(I::truncate));
        offsets.push(I::truncate(columns.len()));
    }
    let pattern = SymbolicSparseColMatRef::new_unsorted_checked(n, n, &offsets, None, &columns);
    let request = amd::order_maybe_unsorted_scratch::<I>(n, columns.len());
    let failure = OutOfMemory { bytes: request.size_bytes() };
    let mut scratch = MemBuffer::try_new(request).map_err(|_| failure)?;
    let zeros = || memory::filled(n, I::truncate(0));
    let (mut order, mut inverse, stack) = (zeros()?, zeros()?, MemStack::new(&mut scratch));
    amd::order_maybe_unsorted(&mut order, &mut inverse, pattern, amd::Control::default(), stack)
        .map_err(|_| failure)?;
    memory::collect(order.iter().map(|index| index.zx() as u32))
}
