//! Systems of equations: unknowns grouped in nodes, and the vectors that a coarse level must hold.

use super::aggregates::Aggregates;
use crate::amg::{Aggregation, Nodes};
use crate::kernels::{Accumulator, Csr, OutOfMemory, Real, Square, memory, transpose};

/// A mode that orthogonalisation shrinks to this fraction adds nothing to its aggregate.
const DEPENDENT: f64 = 1e-6;

/// The near null space of one level.
pub(crate) struct Modes {
    count: usize,
    /// The value of each mode at each unknown, unknown by unknown.
    values: Vec<f64>,
    /// The unknowns node by node, or nothing if that is their own order.
    by_node: Vec<u32>,
    /// Where each node begins among those, and then the number of unknowns.
    node_starts: Vec<usize>,
}

impl Modes {
    /// `None` for a scalar problem with no vectors given. With blocks and no vectors, the modes are
    /// the constant in each component.
    pub fn new<T: Real>(
        n: usize,
        settings: &Aggregation,
        vectors: &[T],
        nodes: Option<&Nodes>,
    ) -> Result<Option<Self>, OutOfMemory> {
        let block = settings.block_size.clamp(1, n.max(1));
        let nodes = match nodes {
            Some(nodes) => nodes,
            None if block == 1 && vectors.is_empty() => return Ok(None),
            None => &Nodes::consecutive(n, block)?,
        };
        let count = if vectors.is_empty() { nodes.components } else { vectors.len() / n };
        let mut values = memory::zeroed::<f64>(n.saturating_mul(count))?;
        for mode in 0..count {
            let given = vectors.get(mode * n..(mode + 1) * n);
            let size = given.map_or(1.0, crate::kernels::vector::max_abs).max(f64::MIN_POSITIVE);
            for i in 0..n {
                let constant = f64::from(usize::from(nodes.places[i].1) == mode);
                values[i * count + mode] =
                    given.map_or(constant, |vector| vector[i].to_f64() / size);
            }
        }
        Self::of_nodes(count, values, nodes).map(Some)
    }

    /// `count` modes, from their `values` unknown by unknown.
    pub fn of_nodes(count: usize, values: Vec<f64>, nodes: &Nodes) -> Result<Self, OutOfMemory> {
        let mut by_node = memory::collect(0..nodes.places.len() as u32)?;
        by_node.sort_unstable_by_key(|&i| (nodes.places[i as usize].0, i));
        let mut node_starts = memory::zeroed(nodes.count + 1)?;
        nodes.places.iter().for_each(|&(node, _)| node_starts[node as usize + 1] += 1);
        (0..nodes.count).for_each(|node| node_starts[node + 1] += node_starts[node]);
        Ok(Self { count, values, by_node, node_starts })
    }

    /// `count` modes from the (values, whether it begins a node) of each unknown.
    #[cfg(feature = "mpi")]
    pub fn from_unknowns(
        count: usize,
        unknowns: impl ExactSizeIterator<Item = (impl Iterator<Item = f64>, bool)>,
    ) -> Result<Self, OutOfMemory> {
        let n = unknowns.len();
        let mut values = memory::with_capacity(n.saturating_mul(count))?;
        let mut node_starts = Vec::new();
        for (i, (modes, begins_node)) in unknowns.enumerate() {
            values.extend(modes.take(count));
            if begins_node {
                memory::push(&mut node_starts, i)?;
            }
        }
        memory::push(&mut node_starts, n)?;
        Ok(Self { count, values, by_node: Vec::new(), node_starts })
    }

    /// What `from_unknowns` takes.
    #[cfg(feature = "mpi")]
    pub fn to_unknowns(&self) -> (usize, impl ExactSizeIterator<Item = (&[f64], bool)>) {
        let each = self.values.chunks_exact(self.count).enumerate();
        (self.count, each.map(|(i, modes)| (modes, self.node_starts.binary_search(&i).is_ok())))
    }

    fn unknowns(&self, node: usize) -> impl Iterator<Item = usize> {
        let unknown = |k: usize| self.by_node.get(k).map_or(k, |&i| i as usize);
        (self.node_starts[node]..self.node_starts[node + 1]).map(unknown)
    }

    /// A with each block replaced by minus the sum of its magnitudes, or on the diagonal by its trace.
    pub(super) fn node_matrix<T: Real>(
        &self,
        a: &Square<'_, T>,
    ) -> Result<Square<'static, f64>, OutOfMemory> {
        let nodes = self.node_starts.len() - 1;
        let mut node_of = memory::zeroed::<u32>(a.rows())?;
        (0..nodes).for_each(|node| self.unknowns(node).for_each(|i| node_of[i] = node as u32));
        let new_sum = || Accumulator::<f64>::new(nodes);
        let sums =
            Csr::from_rows_with((nodes, nodes), a.entry_count(), new_sum, |sum, node, out| {
                for i in self.unknowns(node) {
                    let term = |(j, value): (usize, T)| {
                        let other = node_of.get(j).map_or(nodes, |&other| other as usize);
                        let sign = if other == node { f64::from(j == i) } else { -1.0 };
                        (other, sign * value.to_f64().abs())
                    };
                    sum.add_terms(a.row(i).entries().map(term))?;
                }
                sum.write_to(0, out).map(drop)
            })?;
        Square::new(sums)
    }

    /// Factors the modes on each aggregate as QR. The Qs make the tentative prolongation, and the
    /// Rs the coarse modes, with one node an aggregate.
    pub(super) fn fit(&self, aggregates: &Aggregates) -> Result<(Csr<f64>, Self), OutOfMemory> {
        let (count, n) = (self.count, self.values.len() / self.count);
        let members = transpose(&aggregates.indicators::<f32>()?)?;
        let mut q = memory::zeroed::<f64>(self.values.len())?;
        let mut columns = memory::filled(n, 0..0)?;
        let mut coarse = Self {
            count,
            values: Vec::new(),
            by_node: Vec::new(),
            node_starts: memory::filled(1, 0)?,
        };
        let (mut unknowns, mut basis, mut r) = (Vec::new(), Vec::new(), Vec::new());
        for aggregate in 0..aggregates.count {
            unknowns.clear();
            let mut all = members.row(aggregate).indices().flat_map(|node| self.unknowns(node));
            all.try_for_each(|i| memory::push(&mut unknowns, i))?;
            let len = unknowns.len();
            memory::lengthen(&mut basis, len * count)?;
            memory::lengthen(&mut r, count * count.min(len))?;
            for (mode, vector) in basis.chunks_exact_mut(len).take(count).enumerate() {
                vector
                    .iter_mut()
                    .zip(&unknowns)
                    .for_each(|(v, i)| *v = self.values[i * count + mode]);
            }
            let rank = orthonormalise(&mut basis[..len * count], len, &mut r);

            let first = coarse.values.len() / count;
            for (place, &i) in unknowns.iter().enumerate() {
                (0..rank).for_each(|k| q[i * count + k] = basis[k * len + place]);
                columns[i] = first..first + rank;
            }
            if rank > 0 {
                memory::reserve(&mut coarse.values, rank * count)?;
                coarse.values.extend_from_slice(&r[..rank * count]);
                memory::push(&mut coarse.node_starts, first + rank)?;
            }
        }
        let tentative = Csr::from_rows((n, coarse.values.len() / count), q.len(), |i, out| {
            out.reserve(count)?;
            out.extend_if(columns[i].clone().zip(&q[i * count..]).map(|(j, &q)| (q != 0.0, j, q)));
            Ok(())
        })?;
        Ok((tentative, coarse))
    }
}

/// Gram-Schmidt, twice over, on vectors of length `len`. Returns the rank, and leaves that many
/// orthonormal vectors at the front and that many rows of coefficients in `r`.
fn orthonormalise(vectors: &mut [f64], len: usize, r: &mut [f64]) -> usize {
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    let (count, mut rank) = (vectors.len() / len, 0);
    r.fill(0.0);
    for mode in 0..count {
        vectors.copy_within(mode * len..(mode + 1) * len, rank * len);
        let (basis, rest) = vectors.split_at_mut(rank * len);
        let vector = &mut rest[..len];
        let before = dot(vector, vector).sqrt();
        for (k, q) in basis.chunks_exact(len).enumerate().cycle().take(2 * rank) {
            let coefficient = dot(q, vector);
            vector.iter_mut().zip(q).for_each(|(v, q)| *v -= coefficient * q);
            r[k * count + mode] += coefficient;
        }
        let after = dot(vector, vector).sqrt();
        if after > DEPENDENT * before && rank < len {
            vector.iter_mut().for_each(|v| *v /= after);
            r[rank * count + mode] = after;
            rank += 1;
        }
    }
    rank
}
