//! Strong connections, and the aggregates that they form.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::kernels::threads::{Parts, try_for_each_task};
use crate::kernels::{Csr, OutOfMemory, Real, Square, memory};

/// The aggregate of a point that has none.
pub(super) const NONE: u32 = u32::MAX;

/// A row whose other entries add up to less than this share of its diagonal needs only smoothing.
const DOMINATED: f64 = 0.2;

/// The threshold of strength holds as given for rows of up to this mean length.
const SHORT_ROW: f64 = 7.0;

/// In a stretched bilinear element the diagonal neighbours have a quarter of the strongest entry, but
/// positive entries of twice that cancel them. So a connection must also exceed the first of these
/// times the row's largest positive entry, or else the second times its strongest.
const CANCELLED: (f64, f64) = (0.8, 0.4);

/// Aggregates are irregular where two stretches meet. In three dimensions that costs no iterations
/// at these lengths. In two, where the bandwidth is about √n, it costs up to a third more.
const LEAST_STRETCH: usize = 1 << 15;
const REACHES_IN_A_STRETCH: usize = 12;

/// Points i and j are strongly connected if −aᵢⱼ ≥ θ √(mᵢ mⱼ), where mᵢ is the greatest −aᵢₖ. The
/// geometric mean keeps aggregates from crossing a jump in the coefficients.
pub(super) struct Strength<'a, T: Clone> {
    pub a: &'a Square<'a, T>,
    /// √(θ mᵢ), or infinity for a point that is left out of the aggregates.
    roots: Vec<T>,
    /// Longer rows would make the coarse matrix dense, so each stays an aggregate by itself.
    longest_row: usize,
}

impl<'a, T: Real> Strength<'a, T> {
    pub fn new(a: &'a Square<'a, T>, threshold: f64) -> Result<Self, OutOfMemory> {
        let longest_row = 200 + 20 * a.entry_count() / a.rows().max(1);
        // Long rows spread their weight, and would leave too few connections strong.
        let shortness = SHORT_ROW * a.rows() as f64 / a.entry_count().max(1) as f64;
        let threshold = threshold * shortness.clamp(0.5, 1.0);
        let mut roots = memory::zeroed::<T>(a.rows())?;
        a.row_parts().for_each(&mut roots[..], |rows, roots| {
            for (i, root) in rows.zip(roots) {
                let (mut least, mut greatest, mut sum) = (T::ZERO, T::ZERO, T::ZERO);
                for (j, value) in a.row(i).entries() {
                    let beside = select_unpredictable(j == i, T::ZERO, value);
                    (least, greatest, sum) =
                        (least.smaller(value), greatest.larger(beside), sum + value.abs());
                }
                let is_apart = sum <= T::from_f64(1.0 + DOMINATED) * a.diagonal()[i]
                    || least == T::ZERO
                    || a.row_len(i) == 0
                    || a.row_len(i) > longest_row;
                let cancelled = (T::from_f64(CANCELLED.0) * greatest)
                    .smaller(T::from_f64(-CANCELLED.1) * least);
                let strongest = (T::from_f64(-threshold) * least).larger(cancelled).sqrt();
                *root = if is_apart { T::from_f64(f64::INFINITY) } else { strongest };
            }
        });
        Ok(Self { a, roots, longest_row })
    }

    /// Columns beyond the rows are never strong.
    #[inline(always)]
    pub fn is_strong(&self, i: usize, j: usize, value: T) -> bool {
        self.roots.get(j).is_some_and(|&root| -value > self.roots[i] * root)
    }

    /// θ mᵢ: row i depends on the points whose −aᵢⱼ exceeds it, whatever they think of i.
    #[inline(always)]
    pub fn limit(&self, i: usize) -> T {
        self.roots[i] * self.roots[i]
    }

    #[inline(always)]
    pub fn is_apart(&self, i: usize) -> bool {
        !self.roots[i].is_finite()
    }
}

/// A point whose strong neighbours are all free takes them as its aggregate. Returns the aggregate
/// of each point, and their number.
///
/// Alternate stretches of rows can claim no point in common, so in three dimensions they are taken
/// side by side.
fn cores<T: Real>(strength: &Strength<'_, T>) -> Result<(Vec<u32>, u32), OutOfMemory> {
    let (a, n) = (strength.a, strength.a.rows());
    let bandwidth = (n > LEAST_STRETCH).then(|| a.bandwidth().min(n));
    let reach = bandwidth.filter(|reach| reach * reach > 16 * n).unwrap_or(n);
    let stretch = (REACHES_IN_A_STRETCH * reach).max(LEAST_STRETCH).next_multiple_of(2);
    // At first an aggregate has the name of its seed.
    let mut cores = memory::filled(n, NONE)?;
    let sow = |rows: Range<usize>, first: usize, cores: &mut [u32]| {
        for i in rows {
            if cores[i - first] != NONE || strength.is_apart(i) {
                continue;
            }
            let is_strong = |&(j, value): &(usize, T)| strength.is_strong(i, j, value);
            let mut neighbours = a.row(i).entries().filter(is_strong).map(|(j, _)| j - first);
            let all = neighbours.clone();
            if neighbours.try_fold(0, |free, j| (cores[j] == NONE).then_some(free + 1)) >= Some(1) {
                all.chain([i - first]).for_each(|j| cores[j] = i as u32);
            }
        }
    };
    // A stretch begins where a line or a plane of a grid does, or its pattern would have a fault.
    let start = |k: usize| {
        let gap =
            |i: usize| a.row(i).indices().filter(|&j| j < i).map(|j| i - j).min().unwrap_or(n);
        let rows = (k * stretch..n.min(k * stretch + reach)).rev();
        if k == 0 { 0 } else { rows.max_by_key(|&i| gap(i)).unwrap_or(n) }
    };
    for parity in 0..2 {
        let window_start = |k: usize| (k * stretch).saturating_sub(stretch / 2).min(n);
        let mut rest = &mut cores[window_start(parity)..];
        let tasks = (parity..n.div_ceil(stretch)).step_by(2).map(|k| {
            let window = rest.split_off_mut(..window_start(k + 2) - window_start(k));
            (k, window.expect("the windows are consecutive"))
        });
        try_for_each_task(tasks, a.entry_count(), |(k, window)| {
            sow(start(k)..start(k + 1), window_start(k), window);
            Ok::<_, OutOfMemory>(())
        })?;
    }

    let (mut numbers, mut count) = (memory::zeroed::<u32>(n)?, 0);
    for (i, (number, &seed)) in (0..).zip(numbers.iter_mut().zip(&cores)) {
        *number = count;
        count += u32::from(seed == i);
    }
    Parts::new(n, n).for_each(&mut cores[..], |_, cores| {
        cores.iter_mut().for_each(|core| *core = *numbers.get(*core as usize).unwrap_or(&NONE));
    });
    Ok((cores, count))
}

pub(super) struct Aggregates {
    /// The aggregate of each point, or `NONE`.
    pub of: Vec<u32>,
    pub count: usize,
}

impl Aggregates {
    pub fn new<T: Real>(strength: &Strength<'_, T>) -> Result<Self, OutOfMemory> {
        let (a, n) = (strength.a, strength.a.rows());
        let (cores, mut count) = cores(strength)?;

        // Any other joins the neighbour that it depends on most.
        let strongest_with = |i: usize, of: &[u32]| {
            let candidates =
                a.row(i).entries().map(|(j, value)| (*of.get(j).unwrap_or(&NONE), value));
            let stronger = |best: (u32, T), next: (u32, T)| {
                if next.0 != NONE && next.1 < best.1 { next } else { best }
            };
            candidates.fold((NONE, -strength.limit(i)), stronger).0
        };
        let mut of = memory::zeroed::<u32>(n)?;
        a.row_parts().for_each(&mut of[..], |rows, of| {
            for (i, of) in rows.zip(of) {
                *of = if cores[i] == NONE { strongest_with(i, &cores) } else { cores[i] };
            }
        });

        // The few that are left join those in turn, or stay alone.
        for i in 0..n {
            if of[i] == NONE && (!strength.is_apart(i) || a.row_len(i) > strength.longest_row) {
                of[i] = strongest_with(i, &of).min(count);
                count += u32::from(of[i] == count);
            }
        }
        Ok(Self { of, count: count as usize })
    }

    /// The matrix with a one in each point's aggregate.
    pub fn indicators<W: Real>(&self) -> Result<Csr<W>, OutOfMemory> {
        Csr::from_rows((self.of.len(), self.count), self.of.len(), |i, out| {
            out.reserve(1)?;
            out.push_if(self.of[i] != NONE, self.of[i] as usize, W::ONE);
            Ok(())
        })
    }
}
