//! The null space of a singular matrix: given and checked, or constant on components and found.

use crate::kernels::{OutOfMemory, Real, Square, memory, vector};
use crate::solver::ranks::{Ranks, Serial};
use crate::solver::report::{Error, Status};

/// A row sums to zero within this many roundings of its entries, and a component within the second.
const ROW_ROUNDINGS: f64 = 32.0;
const COMPONENT_ROUNDINGS: f64 = 4.0;

pub(crate) struct NullSpace<T> {
    basis: Basis<T>,
    /// The caller declared it, and so expects b to be projected.
    pub declared: bool,
    /// It is the null space of Aᵀ too, so the range of A is orthogonal to it.
    pub two_sided: bool,
}

enum Basis<T> {
    /// This rank's rows of `count` orthonormal vectors, one after another.
    Vectors { count: usize, values: Vec<T> },
    /// The rows of each component, one component after another.
    Components { rows: Vec<u32>, ends: Vec<usize> },
}

impl<T: Real> NullSpace<T> {
    /// The span of the caller's `vectors`, each of which `a` must annihilate. `free` is `a` without
    /// its fixed rows, and `symmetric` describes that.
    pub fn given(
        a: &Square<'_, T>,
        free: &Square<'_, T>,
        vectors: &[T],
        symmetric: bool,
    ) -> Result<Self, Error> {
        let order = a.rows();
        let bad = |k: usize, cause: &str| {
            let count = vectors.len() / order;
            Status::BadArgument.because(format_args!("null vector {} of {count} {cause}", k + 1))
        };
        let mut values = memory::copied(vectors)?;
        let mut two_sided = true;
        for (k, given) in vectors.chunks_exact(order).enumerate() {
            let (earlier, rest) = values.split_at_mut(k * order);
            let v = &mut rest[..order];
            // Twice is enough for orthogonality (Kahan and Parlett).
            (0..2).for_each(|_| remove_vectors(&Serial, (k, earlier), v));
            let norm = vector::norm(v);
            if norm <= 100.0 * T::EPSILON.to_f64() * vector::norm(given) {
                return Err(bad(k, "is zero or depends on those before it"));
            }
            v.iter_mut().for_each(|v| *v = T::from_f64(v.to_f64() / norm));
            if !annihilates(a, false, given)? {
                return Err(bad(k, "is not in the null space: its product with A is not zero"));
            }
            two_sided &= symmetric || annihilates(free, true, given)?;
        }
        Ok(Self {
            basis: Basis::Vectors { count: vectors.len() / order, values },
            declared: true,
            two_sided,
        })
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
        let two_sided = symmetric || annihilates(a, true, &values)?;
        let basis = match ends.len() {
            1 => Basis::Vectors { count: 1, values },
            _ => Basis::Components { rows, ends },
        };
        Ok(Some(Self { basis, declared: false, two_sided }))
    }

    /// This rank's `rows` of the constants, for a symmetric matrix of this `order`.
    #[cfg(feature = "mpi")]
    pub fn constants(rows: usize, order: usize, declared: bool) -> Result<Self, OutOfMemory> {
        let values = memory::filled(rows, T::from_f64((order as f64).sqrt().recip()))?;
        Ok(Self { basis: Basis::Vectors { count: 1, values }, declared, two_sided: true })
    }

    pub fn into_declared(self) -> Self {
        Self { declared: true, ..self }
    }

    pub fn dimension(&self) -> usize {
        match &self.basis {
            Basis::Vectors { count, .. } => *count,
            Basis::Components { ends, .. } => ends.len(),
        }
    }

    pub fn bytes(&self) -> usize {
        match &self.basis {
            Basis::Vectors { values, .. } => size_of_val(&**values),
            Basis::Components { rows, ends } => size_of_val(&**rows) + size_of_val(&**ends),
        }
    }

    /// As `remove_from`, for an `x` that may lie mostly in the null space. A second pass removes
    /// the rounding of the first.
    pub fn remove_fully_from(&self, ranks: &dyn Ranks, x: &mut [T]) {
        (0..2).for_each(|_| self.remove_from(ranks, x));
    }

    /// Makes `x` orthogonal to the null space.
    pub fn remove_from(&self, ranks: &dyn Ranks, x: &mut [T]) {
        match &self.basis {
            Basis::Vectors { count, values } => remove_vectors(ranks, (*count, values), x),
            Basis::Components { rows, ends } => {
                let mut start = 0;
                for &end in ends {
                    let members = rows[start..end].iter().map(|&i| i as usize);
                    let sum: f64 = members.clone().map(|i| x[i].to_f64()).sum();
                    let mean = T::from_f64(sum / (end - start) as f64);
                    members.for_each(|i| x[i] -= mean);
                    start = end;
                }
            }
        }
    }
}

fn remove_vectors<T: Real>(ranks: &dyn Ranks, (count, orthonormal): (usize, &[T]), x: &mut [T]) {
    for k in 0..count {
        let v = &orthonormal[k * x.len()..][..x.len()];
        vector::add_scaled(x, T::from_f64(-ranks.total(vector::dot(v, x))), v);
    }
}

/// Whether Av, or Aᵀv, cancels to half the digits.
fn annihilates<T: Real>(a: &Square<'_, T>, transposed: bool, v: &[T]) -> Result<bool, OutOfMemory> {
    let (mut sums, mut sizes) = (memory::zeroed::<f64>(v.len())?, memory::zeroed::<f64>(v.len())?);
    let largest = vector::max_abs(v);
    for i in 0..a.rows() {
        for (j, value) in a.off_diagonal(i).chain([(i, a.diagonal()[i])]) {
            let (i, j) = if transposed { (j, i) } else { (i, j) };
            let term = value.to_f64() * (v[j].to_f64() / largest);
            sums[i] += term;
            sizes[i] += term.abs();
        }
    }
    Ok(vector::norm(&sums) <= T::EPSILON.to_f64().sqrt() * vector::norm(&sizes))
}

/// The sum of row `i` and of its magnitudes off the diagonal, if the first is zero up to rounding.
fn zero_sum<T: Real>(a: &Square<'_, T>, i: usize) -> Option<(f64, f64)> {
    let add = |(sum, size): (f64, f64), (_, value): (_, T)| {
        (sum + value.to_f64(), size + value.to_f64().abs())
    };
    let (sum, size) = a.off_diagonal(i).fold((a.diagonal()[i].to_f64(), 0.0), add);
    (sum.abs() <= ROW_ROUNDINGS * T::EPSILON.to_f64() * size).then_some((sum, size))
}

/// The rows of the components that sum to zero, and where each component ends among them.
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
        while floats && next < rows.len() {
            let i = rows[next] as usize;
            let Some((sum, size)) = zero_sum(a, i) else { break };
            for j in a.row(i).indices() {
                if met_by[j] == 0 {
                    met_by[j] = mark;
                    memory::push(&mut rows, j as u32)?;
                }
                // An earlier search would have taken this row too, had it not failed.
                floats &= met_by[j] == mark;
            }
            (next, total, total_size) = (next + 1, total + sum, total_size + size);
        }
        let cancels = total.abs() <= COMPONENT_ROUNDINGS * T::EPSILON.to_f64() * total_size;
        if floats && next == rows.len() && cancels {
            memory::push(&mut ends, rows.len())?;
        } else {
            rows.truncate(start);
        }
    }
    Ok((rows, ends))
}
