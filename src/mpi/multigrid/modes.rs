//! The near null space across ranks.

use crate::amg::Nodes;
use crate::amg::parts::Modes;
use crate::kernels::{Real, memory, vector};
use crate::mpi::collective::Outcome;
use crate::mpi::comm::Comm;
use crate::mpi::partition::Partition;

/// As `Modes::new`, but all ranks scale a vector alike, and one with no rows has as many.
pub(in crate::mpi) fn finest<T: Real>(
    comm: &Comm,
    rows: usize,
    nodes: Option<&Nodes>,
    vectors: &[T],
) -> Outcome<Option<Modes>> {
    let given = comm.maxima([vectors.len().checked_div(rows).unwrap_or(0) as f64])?[0] as usize;
    let nodes = match nodes {
        Some(nodes) => nodes,
        None if given == 0 => return Ok(None),
        None => &Nodes::consecutive(rows, 1)?,
    };
    let mut sizes =
        memory::collect((0..given).map(|k| vector::max_abs(&vectors[k * rows..][..rows])))?;
    comm.maximise(&mut sizes)?;
    let count = if given == 0 { nodes.components } else { given };
    let value = |i: usize, mode: usize| match sizes.get(mode) {
        Some(size) => vectors[mode * rows + i].to_f64() / size.max(f64::MIN_POSITIVE),
        None => f64::from(usize::from(nodes.places[i].1) == mode),
    };
    let values = memory::collect((0..rows * count).map(|k| value(k / count, k % count)))?;
    Ok(Some(Modes::of_nodes(count, values, nodes)?))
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
