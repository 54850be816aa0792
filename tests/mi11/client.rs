//! A caller of MI11 in double precision.

use std::ops::{Deref, DerefMut};

type Int = *const i32;

unsafe extern "C" {
    fn mi11id_(icntl: *mut i32, cntl: *mut f64);
    pub fn mi11ad_(
        n: Int,
        nz: Int,
        index: Int,
        a: *const f64,
        ip: Int,
        jcn: *mut i32,
        factor: *mut f64,
        ifptr: *mut i32,
        iw: *mut i32,
        icntl: Int,
        cntl: *const f64,
        info: *mut i32,
    );
    pub fn mi11bd_(
        trans: Int,
        n: Int,
        nz: Int,
        jcn: Int,
        factor: *const f64,
        ifptr: Int,
        iw: Int,
        y: *mut f64,
        z: *const f64,
        w: *mut f64,
    );
}

pub type Dense = Vec<Vec<f64>>;

/// What a guarded array holds until it is written.
pub const UNSET: i32 = -77_777;
const GUARD: usize = 8;

/// An array between guard words, which are checked when it is dropped.
#[derive(Clone)]
pub struct Guarded<T: Copy + PartialEq + From<i32>>(Vec<T>);

impl<T: Copy + PartialEq + From<i32>> Guarded<T> {
    pub fn new(len: usize) -> Self {
        Self(vec![UNSET.into(); len + 2 * GUARD])
    }

    pub fn is_unset(&self) -> bool {
        self.iter().all(|&word| word == UNSET.into())
    }
}

impl<T: Copy + PartialEq + From<i32>> Deref for Guarded<T> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        &self.0[GUARD..self.0.len() - GUARD]
    }
}

impl<T: Copy + PartialEq + From<i32>> DerefMut for Guarded<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        let end = self.0.len() - GUARD;
        &mut self.0[GUARD..end]
    }
}

impl<T: Copy + PartialEq + From<i32>> Drop for Guarded<T> {
    fn drop(&mut self) {
        let mut guards = self.0[..GUARD].iter().chain(self.0.iter().rev().take(GUARD));
        assert!(guards.all(|&word| word == UNSET.into()), "a guard word was overwritten");
    }
}

/// The inputs of MI11A.
#[derive(Clone, Debug)]
pub struct Call {
    pub n: i32,
    pub nz: i32,
    pub ip: Vec<i32>,
    pub index: Vec<i32>,
    pub a: Vec<f64>,
    pub icntl: [i32; 4],
    pub cntl: [f64; 2],
}

#[derive(Clone)]
pub struct Factors {
    pub n: i32,
    pub nz: i32,
    pub jcn: Guarded<i32>,
    pub factor: Guarded<f64>,
    pub ifptr: Guarded<i32>,
    pub iw: Guarded<i32>,
    pub info: Guarded<i32>,
}

impl Call {
    /// From each row's (index, value) pairs, counted from one. It prints nothing.
    pub fn new(rows: &[Vec<(i32, f64)>]) -> Self {
        let ends = rows.iter().scan(1, |end, row| {
            *end += row.len() as i32;
            Some(*end)
        });
        let (mut index, mut a): (Vec<_>, Vec<_>) = rows.iter().flatten().copied().unzip();
        let (n, nz) = (rows.len(), a.len().max(rows.len()));
        index.resize(nz, UNSET);
        a.resize(nz, f64::NAN);
        let (mut icntl, mut cntl) = ([0; 4], [0.0; 2]);
        // SAFETY: the arrays have the documented lengths.
        unsafe { mi11id_(icntl.as_mut_ptr(), cntl.as_mut_ptr()) };
        icntl[..2].fill(0);
        Self {
            n: n as i32,
            nz: nz as i32,
            ip: [1].into_iter().chain(ends).collect(),
            index,
            a,
            icntl,
            cntl,
        }
    }

    pub fn from_dense(a: &[impl AsRef<[f64]>]) -> Self {
        let entries = |row: &[f64]| (1..).zip(row.iter().copied()).filter(|e| e.1 != 0.0).collect();
        Self::new(&a.iter().map(|row| entries(row.as_ref())).collect::<Vec<_>>())
    }

    /// From compressed rows, counted from zero.
    pub fn from_csr(offsets: &[usize], columns: &[u32], values: &[f64]) -> Self {
        let row = |ends: &[usize]| {
            (ends[0]..ends[1]).map(|k| (columns[k] as i32 + 1, values[k])).collect()
        };
        Self::new(&offsets.windows(2).map(row).collect::<Vec<_>>())
    }

    pub fn multiply(&self, z: &[f64]) -> Vec<f64> {
        let term = |k: i32| self.a[k as usize - 1] * z[self.index[k as usize - 1] as usize - 1];
        self.ip.windows(2).map(|ends| (ends[0]..ends[1]).map(term).sum()).collect()
    }

    pub fn factorize(&self) -> Factors {
        let (n, nz) = (self.ip.len() - 1, self.a.len());
        let mut out = Factors {
            n: self.n,
            nz: self.nz,
            jcn: Guarded::new(nz),
            factor: Guarded::new(nz),
            ifptr: Guarded::new(n + 1),
            iw: Guarded::new(5 * n + nz),
            info: Guarded::new(6),
        };
        self.factorize_into(&mut out);
        out
    }

    pub fn factorize_into(&self, out: &mut Factors) {
        // SAFETY: the arrays suit any N and NZ that MI11A accepts from these tests.
        unsafe {
            mi11ad_(
                &self.n,
                &self.nz,
                self.index.as_ptr(),
                self.a.as_ptr(),
                self.ip.as_ptr(),
                out.jcn.as_mut_ptr(),
                out.factor.as_mut_ptr(),
                out.ifptr.as_mut_ptr(),
                out.iw.as_mut_ptr(),
                self.icntl.as_ptr(),
                self.cntl.as_ptr(),
                out.info.as_mut_ptr(),
            );
        }
    }
}

impl Factors {
    /// Passes no W unless `trans` needs one.
    pub fn apply(&self, trans: i32, z: &[f64]) -> Vec<f64> {
        let (mut y, mut w) = (Guarded::new(z.len()), Guarded::new(z.len()));
        let w = if trans == 0 { std::ptr::null_mut() } else { w.as_mut_ptr() };
        // SAFETY: the vectors have length N.
        unsafe { self.apply_raw(trans, y.as_mut_ptr(), z.as_ptr(), w) };
        y.to_vec()
    }

    /// # Safety
    /// Each pointer is null or has room for N elements.
    pub unsafe fn apply_raw(&self, trans: i32, y: *mut f64, z: *const f64, w: *mut f64) {
        let (jcn, factor) = (self.jcn.as_ptr(), self.factor.as_ptr());
        // SAFETY: the factors' arrays suit N and NZ, and the caller vouches for the rest.
        unsafe {
            mi11bd_(
                &trans,
                &self.n,
                &self.nz,
                jcn,
                factor,
                self.ifptr.as_ptr(),
                self.iw.as_ptr(),
                y,
                z,
                w,
            )
        }
    }

    /// The row of A that is row `i` of QA, counted from zero.
    pub fn original(&self, i: usize) -> usize {
        self.iw[i] as usize - 1
    }

    /// The (row, column, value) of each stored entry, counted from zero.
    pub fn entries(&self) -> Vec<(usize, usize, f64)> {
        let row = |i: usize| {
            let places = self.ifptr[i] as usize - 1..self.ifptr[i + 1] as usize - 1;
            places.map(move |k| (i, self.jcn[k] as usize - 1, self.factor[k]))
        };
        (0..self.n as usize).flat_map(row).collect()
    }
}

/// Seeded test data.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    /// Entries in (-1, 1), none of them zero.
    pub fn vector(&mut self, len: usize) -> Vec<f64> {
        (0..len).map(|_| (self.below(1 << 20) as f64 + 0.5) / f64::from(1 << 19) - 1.0).collect()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|i| items.swap(i, self.below(i + 1)));
    }

    /// A whole diagonal, and about `others` more entries in each row.
    pub fn matrix(&mut self, n: usize, others: usize) -> Dense {
        let mut a: Dense = (0..n).map(|_| self.vector(n)).collect();
        for (i, j) in (0..n * n).map(|k| (k / n, k % n)) {
            a[i][j] *= f64::from(i == j || self.below(n) < others);
        }
        a
    }
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    let limit = tolerance * expected.iter().fold(0.0, |most, x| x.abs().max(most));
    assert_eq!(actual.len(), expected.len());
    for (actual, expected) in actual.iter().zip(expected) {
        assert!((actual - expected).abs() <= limit, "{actual}, not {expected}");
    }
}
