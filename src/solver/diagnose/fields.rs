//! Systems of equations: which unknowns share a mesh point, and which field each belongs to.
//!
//! A field that diffuses, or a displacement, can change by a constant at no cost. So a guess at the
//! numbering is checked by summing each row over each field's columns.

use super::rows::sample;
use crate::amg::Nodes;
use crate::kernels::{OutOfMemory, Real, Square, memory};

/// Shells have six unknowns at a node.
pub(crate) const MOST_COMPONENTS: usize = 6;

/// A sum has cancelled when it is this fraction of its magnitudes. That leaves room for the mass of
/// a time step, and entries that do not cancel by design seldom come below a tenth.
const CANCELLED: f64 = 0.02;

/// The share of rows that must bear a guess out. The others may lie beside a support.
const MOST_ROWS: f64 = 0.55;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Numbering {
    ByNode,
    ByComponent,
    /// Supports have removed single components, and the pattern shows the nodes.
    Irregular,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fields {
    pub count: usize,
    pub numbering: Numbering,
    /// The one field that diffuses, as a pressure does among saturations. With none, all do.
    pub pressure: Option<usize>,
}

impl Fields {
    /// `None` for a scalar problem, or for fields that are not coupled.
    pub fn find<T: Real>(a: &Square<'_, T>) -> Result<Option<Self>, OutOfMemory> {
        let n = a.rows();
        let counts = (2..=MOST_COMPONENTS).filter(|&count| n.is_multiple_of(count) && n > count);
        let guesses = counts.flat_map(|count| {
            [Numbering::ByComponent, Numbering::ByNode].map(|numbering| Self {
                count,
                numbering,
                pressure: None,
            })
        });
        // On a grid a wrong guess can pass too, but it spreads each row over more nodes.
        let passed = guesses.filter_map(|guess| {
            Some((guess.entries_at_a_node(a)?, guess.checked(a, |i| guess.place(n, i).1)?))
        });
        if let Some((_, found)) = passed.max_by(|one, other| one.0.total_cmp(&other.0)) {
            return Ok(Some(found));
        }
        let Some(nodes) = from_pattern(a)? else { return Ok(None) };
        let guess =
            Self { count: nodes.components, numbering: Numbering::Irregular, pressure: None };
        Ok(guess.checked(a, |i| nodes.places[i].1.into()).filter(|found| found.pressure.is_none()))
    }

    pub fn nodes<T: Real>(&self, a: &Square<'_, T>) -> Result<Nodes, OutOfMemory> {
        if self.numbering == Numbering::Irregular
            && let Some(nodes) = from_pattern(a)?
        {
            return Ok(nodes);
        }
        let places = (0..a.rows()).map(|i| self.place(a.rows(), i));
        let places = memory::collect(places.map(|(node, field)| (node as u32, field as u8)))?;
        Ok(Nodes { count: a.rows().div_ceil(self.count), components: self.count, places })
    }

    /// The node and field of an unknown, in a regular numbering.
    pub fn place(&self, order: usize, i: usize) -> (usize, usize) {
        match self.numbering {
            Numbering::ByComponent => (i % (order / self.count), i / (order / self.count)),
            _ => (i / self.count, i % self.count),
        }
    }

    /// The inverse of `place`.
    pub fn unknown(&self, order: usize, node: usize, field: usize) -> usize {
        match self.numbering {
            Numbering::ByComponent => field * (order / self.count) + node,
            _ => node * self.count + field,
        }
    }

    /// The mean count of a row's entries at each node that it reaches, if a node's first and last rows
    /// reach mostly the same nodes. Neighbouring rows of a scalar grid, which a wrong guess would
    /// group, share at most two thirds. Some of those nodes must be reached in two fields, or the
    /// guess has grouped points that are far apart.
    fn entries_at_a_node<T: Real>(&self, a: &Square<'_, T>) -> Option<f64> {
        const NODES: usize = 12;
        let n = a.rows();
        let (mut shared, mut twice, mut all, mut nodes) = (0, 0, 0, 0.0);
        for node in sample(n / self.count).step_by(sample(n / self.count).count() / NODES + 1) {
            let [first, last] = [0, self.count - 1].map(|field| self.unknown(n, node, field));
            for (from, to) in [(first, last), (last, first)] {
                for other in a.row(from).indices().take(100).map(|j| self.place(n, j).0) {
                    let columns = (0..self.count).map(|field| self.unknown(n, other, field));
                    shared += usize::from(columns.clone().any(|j| a.entry(to, j) != T::ZERO));
                    let fields = columns.filter(|&j| a.entry(from, j) != T::ZERO).count();
                    twice += usize::from(fields > 1);
                    nodes += 1.0 / fields.max(1) as f64;
                    all += 1;
                }
            }
        }
        (4 * shared > 3 * all && 10 * twice > all).then(|| all as f64 / nodes)
    }

    /// The guess, if the rows couple the fields and cancel over all of them, or over just one.
    fn checked<T: Real>(
        self,
        a: &Square<'_, T>,
        field_of: impl Fn(usize) -> usize,
    ) -> Option<Self> {
        let (mut rows, mut coupled) = (0.0, 0.0);
        let (mut seen, mut cancelled) = ([0.0; MOST_COMPONENTS], [0.0; MOST_COMPONENTS]);
        for i in sample(a.rows()).filter(|&i| a.row_len(i) > 0) {
            let mut sums = [[0.0; 2]; MOST_COMPONENTS];
            for (j, value) in a.row(i).entries() {
                let [sum, size] = &mut sums[field_of(j)];
                (*sum, *size) = (*sum + value.to_f64(), *size + value.to_f64().abs());
            }
            rows += 1.0;
            // Halves of a numbering by component would pass for twice as many fields.
            let reached = sums.iter().filter(|[_, size]| *size > 0.0).count();
            coupled += f64::from(2 * reached > self.count);
            for (field, [sum, size]) in sums.into_iter().enumerate() {
                seen[field] += f64::from(size > 0.0);
                cancelled[field] += f64::from(sum.abs() < CANCELLED * size);
            }
        }
        let mut diffusing = (0..self.count).filter(|&k| cancelled[k] > MOST_ROWS * seen[k]);
        match diffusing.clone().count() {
            _ if coupled <= MOST_ROWS * rows => None,
            all if all == self.count => Some(self),
            1 => Some(Self { pressure: diffusing.next(), ..self }),
            _ => None,
        }
    }
}

/// The unknowns that have the same columns as unknown `i`, itself among them.
fn twins<'a, T: Real>(a: &'a Square<'_, T>, i: usize) -> impl Iterator<Item = usize> + 'a {
    a.row(i).indices().filter(move |&j| j < a.rows() && a.row(j).columns == a.row(i).columns)
}

/// The nodes whose rows have the same columns. A full node has its components in order.
fn from_pattern<T: Real>(a: &Square<'_, T>) -> Result<Option<Nodes>, OutOfMemory> {
    const UNKNOWN: u8 = u8::MAX;
    let (n, mut votes) = (a.rows(), [0; MOST_COMPONENTS + 2]);
    let rows = sample(n).step_by(8).filter(|&i| a.row(i).len() <= 1000);
    rows.for_each(|i| votes[twins(a, i).count().min(MOST_COMPONENTS + 1)] += 1);
    let is_usual = |&size: &usize| 2 * votes[size] > votes.iter().sum();
    let Some(components) = (2..=MOST_COMPONENTS).find(is_usual) else { return Ok(None) };

    let (mut places, mut count) = (memory::filled(n, (u32::MAX, UNKNOWN))?, 0);
    for i in 0..n {
        if places[i].0 == u32::MAX {
            let is_full = twins(a, i).count() == components;
            places[i].0 = count;
            for (rank, j) in twins(a, i).enumerate() {
                places[j] = (count, if is_full { rank as u8 } else { UNKNOWN });
            }
            count += 1;
        }
    }
    // The rest take the component whose entries come nearest to cancelling their diagonal.
    for i in 0..n {
        if places[i].1 == UNKNOWN {
            let mut sums = [0.0; MOST_COMPONENTS];
            let is_known = |j: usize| j < n && places[j].1 != UNKNOWN;
            for (j, value) in a.off_diagonal(i).filter(|&(j, _)| is_known(j)) {
                sums[usize::from(places[j].1)] += value.to_f64();
            }
            places[i].1 =
                (0..components).min_by(|&p, &q| sums[p].total_cmp(&sums[q])).unwrap_or(0) as u8;
        }
    }
    Ok(Some(Nodes { count: count as usize, components, places }))
}
