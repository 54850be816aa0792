//! The null space of a singular matrix: given and checked, or constant on components and found.

use std::sync::OnceLock;

use super::basis::{Basis, orthonormalise};
use crate::kernels::{OutOfMemory, Real, Square, memory, vector};
use crate::solver::ranks::{Ranks, Serial};
use crate::solver::report::{Error, Status};

/// A row sums to zero within this many roundings of its entries, and a component within the second.
const ROW_ROUNDINGS: f64 = 32.0;
const COMPONENT_ROUNDINGS: f64 = 4.0;

/// A row annihilates a vector within this many roundings of its terms, which allows for a vector
/// that was computed. One that an iteration found for Aᵀ gets the second.
const VECTOR_ROUNDINGS: f64 = 256.0;
const ITERATED_ROUNDINGS: f64 = 8192.0;

pub(crate) struct NullSpace<T> {
    /// The vectors v with Av = 0.
    pub right: Basis<T>,
    /// The caller declared it, and so expects b to be projected.
    pub declared: bool,
    /// Whether Aᵀv = 0 too. If not, the null space of Aᵀ once it has been looked for.
    two_sided: bool,
    left: OnceLock<Option<Basis<T>>>,
    /// That of the caller's Aᵀ, if the rows have been scaled.
    unscaled_left: Option<Basis<T>>,
}

impl<T: Real> NullSpace<T> {
    fn new(right: Basis<T>, declared: bool, two_sided: bool) -> Self {
        Self { right, declared, two_sided, left: OnceLock::new(), unscaled_left: None }
    }

    /// The span of the caller's `vectors`, each of which `a` must annihilate. `free` is `a` without
    /// its fixed rows, and `symmetric` describes that.
    pub fn given(
        [a, free]: [&Square<'_, T>; 2],
        (count, vectors): (usize, &[T]),
        symmetric: bool,
        ranks: &dyn Ranks,
    ) -> Result<Self, Error> {
        let bad = |k: usize, cause: &str| {
            Status::BadArgument.because(format_args!("null vector {} of {count} {cause}", k + 1))
        };
        let mut values = memory::copied(vectors)?;
        if let (_, Some(k)) = orthonormalise(ranks, count, &mut values) {
            return Err(bad(k, "is zero or depends on those before it"));
        }
        let mut two_sided = true;
        for (k, given) in (0..count).map(|k| (k, &vectors[k * a.rows()..][..a.rows()])) {
            if !annihilates((a, ranks), false, given, VECTOR_ROUNDINGS)? {
                return Err(bad(k, "is not in the null space: its product with A is not zero"));
            }
            two_sided &= symmetric || annihilates((free, ranks), true, given, VECTOR_ROUNDINGS)?;
        }
        Ok(Self::new(Basis::Vectors { count, values }, true, two_sided))
    }

    /// One constant vector for each connected component whose rows all sum to zero. The pattern of
    /// `a` must be symmetric.
    pub fn detect(a: &Square<'_, T>, symmetric: bool) -> Result<Option<Self>, OutOfMemory> {
        let (rows, ends) = floating_components(a)?;
        if ends.is_empty() {
            return Ok(None);
        }
        let mut values = memory::zeroed(a.rows())?;
        let entry = T::from_f64((rows.len() as f64).sqrt().recip());
        rows.iter().for_each(|&i| values[i as usize] = entry);
        let two_sided = symmetric || annihilates((a, &Serial), true, &values, VECTOR_ROUNDINGS)?;
        let basis = match ends.len() {
            1 => Basis::Vectors { count: 1, values },
            _ => Basis::Disjoint {
                entries: memory::collect(rows.iter().map(|&i| (i, T::ONE)))?,
                ends,
            },
        };
        Ok(Some(Self::new(basis, false, two_sided)))
    }

    /// As `detect`, where the rows are shared and this rank's are numbered from `first`. Each
    /// component takes a whole vector, so beyond `MOST_SHARED` they are not looked for.
    #[cfg(feature = "mpi")]
    pub fn detect_shared(
        (a, ranks): (&Square<'_, T>, &dyn Ranks),
        first: u64,
        symmetric: bool,
    ) -> Result<Option<Self>, Error> {
        const MOST_SHARED: usize = 16;
        const REGULAR: f64 = -1.0;
        let (n, (rows, ends)) = (a.rows(), floating_components(a)?);
        if ranks.greatest(ends.len() as f64) == 0.0 {
            return Ok(None);
        }
        // The pieces on each rank take the least label among their neighbours, until all agree.
        let mut labels = memory::filled(a.cols(), REGULAR)?;
        let mut outside = Vec::new();
        let piece = |k: usize| &rows[k.checked_sub(1).map_or(0, |k| ends[k])..ends[k]];
        for k in 0..ends.len() {
            for &i in piece(k) {
                labels[i as usize] = (first + u64::from(piece(k)[0])) as f64;
                let mut ghosts = a.row(i as usize).indices().filter(|&j| j >= n);
                ghosts.try_for_each(|j| memory::push(&mut outside, (k, j)))?;
            }
        }
        let mut has_changed = true;
        while ranks.greatest(has_changed.into()) > 0.0 {
            ranks.fill_ghosts(n, &mut labels);
            has_changed = false;
            for border in outside.chunk_by(|a, b| a.0 == b.0) {
                let members = piece(border[0].0);
                let least = border.iter().map(|&(_, j)| labels[j]).fold(f64::INFINITY, f64::min);
                if least < labels[members[0] as usize] {
                    members.iter().for_each(|&i| labels[i as usize] = least);
                    has_changed = true;
                }
            }
        }
        let (mut values, mut count, mut last) = (Vec::new(), 0, REGULAR);
        for seen in 0.. {
            let later = labels[..n].iter().copied().filter(|&label| label > last);
            last = -ranks.greatest(-later.fold(f64::INFINITY, f64::min));
            if last == f64::INFINITY {
                break;
            } else if seen == MOST_SHARED {
                return Ok(None);
            }
            let sums = (0..n).filter(|&i| labels[i] == last).filter_map(|i| zero_sum(a, i));
            let mut sums =
                sums.fold([0.0; 3], |all, row| [all[0] + row.0, all[1] + row.1, all[2] + 1.0]);
            ranks.sum(&mut sums);
            if cancels::<T>(sums[0], sums[1]) {
                let entry = T::from_f64(sums[2].sqrt().recip());
                memory::reserve_exact(&mut values, n)?;
                values.extend(labels[..n].iter().map(|&l| if l == last { entry } else { T::ZERO }));
                count += 1;
            }
        }
        let mut two_sided = true;
        for k in (0..count).filter(|_| !symmetric) {
            two_sided &= annihilates((a, ranks), true, &values[k * n..][..n], VECTOR_ROUNDINGS)?;
        }
        Ok((count > 0).then(|| Self::new(Basis::Vectors { count, values }, false, two_sided)))
    }

    /// Whether `a` annihilates what `detect` has found.
    pub fn is_of(&self, a: &Square<'_, T>, ranks: &dyn Ranks) -> Result<bool, OutOfMemory> {
        // Each component gets a value of its own, so that two cannot cancel.
        let mut v = self.right.merged(a.rows())?;
        for k in a.rows()..v.len() {
            let term = v[k] * T::from_f64(2.0 + ((k / a.rows()) as f64).sin());
            v[k % a.rows()] += term;
        }
        v.truncate(a.rows());
        if let Basis::Disjoint { entries, ends } = &self.right {
            for (place, &(i, _)) in entries.iter().enumerate() {
                let component = ends.partition_point(|&end| end <= place);
                v[i as usize] = T::from_f64(2.0 + (component as f64).sin());
            }
        }
        annihilates((a, ranks), false, &v, VECTOR_ROUNDINGS)
    }

    /// The matrix is the caller's with its rows multiplied by `scales`, and is symmetric.
    pub(super) fn note_row_scales(&mut self, scales: &[T]) -> Result<(), Error> {
        self.unscaled_left = Some(self.right.scaled(&Serial, scales.len(), |i| scales[i])?);
        Ok(())
    }

    /// The null space of Aᵀ, to which the range of A is orthogonal, if it is known.
    pub fn left(&self) -> Option<&Basis<T>> {
        if self.two_sided { Some(&self.right) } else { self.left.get()?.as_ref() }
    }

    /// The same for the matrix as the caller gave it.
    pub fn callers_left(&self) -> Option<&Basis<T>> {
        self.unscaled_left.as_ref().or(self.left())
    }

    pub fn has_looked_left(&self) -> bool {
        self.two_sided || self.left.get().is_some()
    }

    /// Finds the null vectors of Aᵀ as v + d, where Av = 0 and Aᵀd = −Aᵀv, and keeps them if they
    /// pass the check. `solve` solves with Aᵀ, for several right-hand sides.
    pub fn look_left(
        &self,
        transposed: &Square<'_, T>,
        solve: impl FnOnce(&[T], &mut [T]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let n = transposed.rows();
        let mut vectors = self.right.merged(n)?;
        let (mut b, mut d) = (memory::zeroed(vectors.len())?, memory::zeroed(vectors.len())?);
        for (v, b) in vectors.chunks_exact(n).zip(b.chunks_exact_mut(n)) {
            transposed.view().multiply_with(v, b, |_, _, product| -product);
        }
        solve(&b, &mut d)?;
        vector::add_scaled(&mut vectors, T::ONE, &d);
        let mut are_null = vector::first_non_finite(&vectors).is_none();
        for w in vectors.chunks_exact(n) {
            are_null &= annihilates((transposed, &Serial), false, w, ITERATED_ROUNDINGS)?;
        }
        let basis = self.right.with_values(&Serial, vectors)?;
        are_null &= basis.dimension() == self.dimension();
        self.left.get_or_init(|| are_null.then_some(basis));
        Ok(())
    }

    pub fn dimension(&self) -> usize {
        self.right.dimension()
    }

    pub fn bytes(&self) -> usize {
        let others = self.left.get().into_iter().flatten().chain(&self.unscaled_left);
        self.right.bytes() + others.map(Basis::bytes).sum::<usize>()
    }
}

/// Whether each row of Av, or of Aᵀv, cancels to within so many `roundings` of its own terms.
fn annihilates<T: Real>(
    (a, ranks): (&Square<'_, T>, &dyn Ranks),
    transposed: bool,
    v: &[T],
    roundings: f64,
) -> Result<bool, OutOfMemory> {
    /// Where a computed vector should be zero, it holds noise from its largest entries.
    const NOISE: f64 = 1.0 / 32.0;
    let (mut sums, mut sizes) =
        (memory::zeroed::<f64>(a.cols())?, memory::zeroed::<f64>(a.cols())?);
    let (n, mut ghosts) = (a.rows(), memory::zeroed::<f64>(a.cols() - a.rows())?);
    let largest = ranks.greatest(vector::max_abs(v));
    ranks.fetch(&|i| v[i].to_f64(), &mut |k, value| ghosts[k] = value);
    let element = |j: usize| v.get(j).map_or_else(|| ghosts[j - n], |v| v.to_f64());
    for i in 0..a.rows() {
        for (j, value) in a.row(i).entries() {
            let (i, j) = if transposed { (j, i) } else { (i, j) };
            let (value, entry) = (value.to_f64(), element(j) / largest);
            sums[i] += value * entry;
            sizes[i] += value.abs() * entry.abs().max(NOISE);
        }
    }
    let tolerance = roundings * T::EPSILON.to_f64();
    [&mut sums, &mut sizes].into_iter().for_each(|terms| ranks.add_ghosts(n, terms));
    let holds = sums[..n].iter().zip(sizes).all(|(sum, size)| sum.abs() <= tolerance * size);
    Ok(ranks.greatest(f64::from(!holds)) == 0.0)
}

/// Whether a component's entries, whose magnitudes sum to `size`, add up to zero.
fn cancels<T: Real>(total: f64, size: f64) -> bool {
    total.abs() <= COMPONENT_ROUNDINGS * T::EPSILON.to_f64() * size
}

/// The sum of row `i` and of its magnitudes off the diagonal, if the first is zero up to rounding.
fn zero_sum<T: Real>(a: &Square<'_, T>, i: usize) -> Option<(f64, f64)> {
    let add = |(sum, size): (f64, f64), (_, value): (_, T)| {
        (sum + value.to_f64(), size + value.to_f64().abs())
    };
    let (sum, size) = a.off_diagonal(i).fold((a.diagonal()[i].to_f64(), 0.0), add);
    (sum.abs() <= ROW_ROUNDINGS * T::EPSILON.to_f64() * size).then_some((sum, size))
}

/// The rows of the components that sum to zero, and where each component ends among them. One that
/// reaches another rank's columns is only a piece, and its own total is not judged.
///
/// A component's first row has nothing left of the diagonal, and a search from such a row ends at
/// the first row that does not sum to zero. So a regular matrix is seldom searched at all.
fn floating_components<T: Real>(a: &Square<'_, T>) -> Result<(Vec<u32>, Vec<usize>), OutOfMemory> {
    let may_begin =
        |i: usize| a.row(i).indices().next().is_none_or(|j| j >= i) && zero_sum(a, i).is_some();
    let (mut rows, mut ends) = (Vec::new(), Vec::new());
    let Some(earliest) = a.row_parts().find_first(|i| may_begin(i).then_some(i)) else {
        return Ok((rows, ends));
    };
    // One more than the row whose search met this one.
    let mut met_by = memory::zeroed::<u32>(a.rows())?;
    for first in earliest..a.rows() {
        if met_by[first] != 0 || !may_begin(first) {
            continue;
        }
        let (start, mark) = (rows.len(), first as u32 + 1);
        met_by[first] = mark;
        memory::push(&mut rows, first as u32)?;
        let (mut next, mut total, mut total_size, mut floats) = (start, 0.0, 0.0, true);
        let mut is_piece = false;
        while floats && next < rows.len() {
            let i = rows[next] as usize;
            let Some((sum, size)) = zero_sum(a, i) else { break };
            for j in a.row(i).indices() {
                if j >= a.rows() {
                    is_piece = true;
                    continue;
                } else if met_by[j] == 0 {
                    met_by[j] = mark;
                    memory::push(&mut rows, j as u32)?;
                }
                // An earlier search would have taken this row too, had it not failed.
                floats &= met_by[j] == mark;
            }
            (next, total, total_size) = (next + 1, total + sum, total_size + size);
        }
        if floats && next == rows.len() && (is_piece || cancels::<T>(total, total_size)) {
            memory::push(&mut ends, rows.len())?;
        } else {
            rows.truncate(start);
        }
    }
    Ok((rows, ends))
}
