//! The near null space across ranks.

use crate::Status;
use crate::amg::parts::Modes;
use crate::kernels::{Real, memory, vector};
use crate::mpi::collective::Outcome;
use crate::mpi::comm::Comm;
use crate::mpi::partition::Partition;

/// As `Modes::new`, but all ranks scale a vector alike, and one with no rows has as many.
pub(super) fn finest<T: Real>(
    comm: &Comm,
    rows: usize,
    block: usize,
    vectors: &[T],
) -> Outcome<Option<Modes>> {
    if !rows.is_multiple_of(block) {
        let cause = format!("block_size={block} does not divide this rank's {rows} rows");
        return Err(Status::BadOption.because(cause).into());
    }
    let given = comm.maxima([vectors.len().checked_div(rows).unwrap_or(0) as f64])?[0] as usize;
    if vectors.len() != given * rows {
        let cause = format!("another rank has {given} near-null vectors, and this has fewer");
        return Err(Status::BadArgument.because(cause).into());
    }
    if given == 0 && block == 1 {
        return Ok(None);
    }
    let mut sizes =
        memory::collect((0..given).map(|k| vector::max_abs(&vectors[k * rows..][..rows])))?;
    comm.check()?;
    comm.max(&mut sizes);
    let value = |i: usize, mode: usize| match sizes.get(mode) {
        Some(size) => vectors[mode * rows + i].to_f64() / size.max(f64::MIN_POSITIVE),
        None => f64::from(i % block == mode),
    };
    let unknown = |i: usize| ((0..).map(move |mode| value(i, mode)), i.is_multiple_of(block));
    let count = if given == 0 { block } else { given };
    Ok(Some(Modes::from_unknowns(count, (0..rows).map(unknown))?))
}

/// The modes after each unknown `i` has gone to the owner of `id(i)`, which ascends.
pub(super) fn moved(
    comm: &Comm,
    modes: Option<&Modes>,
    id: &dyn Fn(usize) -> u64,
    partition: &Partition,
) -> Outcome<Option<Modes>> {
    let Some((count, unknowns)) = modes.map(Modes::to_unknowns) else { return Ok(None) };
    // An unknown travels as its id, whether it begins a node, and its values.
    let (width, rows) = (count + 2, unknowns.len());
    let words = unknowns.enumerate().flat_map(|(i, (values, begins_node))| {
        [id(i), begins_node.into()].into_iter().chain(values.iter().map(|value| value.to_bits()))
    });
    let destinations = (0..rows).flat_map(|i| std::iter::repeat_n(partition.owner(id(i)), width));
    let (arrived, _) = comm.deliver(&memory::collect(words)?, destinations)?;
    let mut unknowns = memory::collect(arrived.chunks_exact(width))?;
    unknowns.sort_unstable_by_key(|words| words[0]);
    let unknowns = unknowns
        .iter()
        .map(|words| (words[2..].iter().copied().map(f64::from_bits), words[1] == 1));
    Ok(Some(Modes::from_unknowns(count, unknowns)?))
}
