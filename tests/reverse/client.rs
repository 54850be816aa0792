//! A caller of the four routines, whose arrays have exactly the documented lengths and guards.

use std::fmt::Debug;
use std::ops::{Deref, DerefMut};

use harrow as _;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Routine {
    Mi21,
    Mi24,
    Mi25,
    Mi26,
}

pub use Routine::*;
pub const ROUTINES: [Routine; 4] = [Mi21, Mi24, Mi25, Mi26];

pub trait Precision: Copy + Debug + PartialEq + From<i16> + Into<f64> {
    const EPSILON: f64;
    fn from_f64(value: f64) -> Self;
    fn initialise(client: &mut Client<Self>);
    fn iterate(client: &mut Client<Self>);
}

macro_rules! precision {
    ($T:ident, [$($routine:ident $init:ident $iterate:ident),*], $gmres_init:ident $gmres:ident) => {
        unsafe extern "C" {
            $(fn $init(icntl: *mut i32, cntl: *mut $T, isave: *mut i32, rsave: *mut $T);
            fn $iterate(
                iact: &mut i32, n: &i32, w: *mut $T, ldw: &i32, locy: *mut i32, locz: *mut i32,
                resid: &mut $T, icntl: *const i32, cntl: *const $T, info: *mut i32,
                isave: *mut i32, rsave: *mut $T,
            );)*
            fn $gmres_init(i: *mut i32, c: *mut $T, is: *mut i32, rs: *mut $T, ls: *mut i32);
            fn $gmres(
                iact: &mut i32, n: &i32, m: &i32, w: *mut $T, ldw: &i32, locy: *mut i32,
                locz: *mut i32, h: *mut $T, ldh: &i32, resid: &mut $T, icntl: *const i32,
                cntl: *const $T, info: *mut i32, isave: *mut i32, rsave: *mut $T, lsave: *mut i32,
            );
        }

        impl Precision for $T {
            const EPSILON: f64 = $T::EPSILON as f64;

            fn from_f64(value: f64) -> Self {
                value as $T
            }

            fn initialise(c: &mut Client<Self>) {
                let (icntl, cntl) = (c.icntl.as_mut_ptr(), c.cntl.as_mut_ptr());
                let (isave, rsave) = (c.isave.as_mut_ptr(), c.rsave.as_mut_ptr());
                // SAFETY: the arrays have the documented lengths.
                unsafe {
                    match c.routine {
                        $($routine => $init(icntl, cntl, isave, rsave),)*
                        Mi24 => $gmres_init(icntl, cntl, isave, rsave, c.lsave.as_mut_ptr()),
                    }
                }
            }

            fn iterate(c: &mut Client<Self>) {
                let (w, locy, locz) = (c.w.as_mut_ptr(), c.locy.as_mut_ptr(), c.locz.as_mut_ptr());
                let (icntl, cntl, info) = (c.icntl.as_ptr(), c.cntl.as_ptr(), c.info.as_mut_ptr());
                let (isave, rsave) = (c.isave.as_mut_ptr(), c.rsave.as_mut_ptr());
                // SAFETY: the arrays have the documented lengths, or the sizes are ones to refuse.
                unsafe {
                    match c.routine {
                        $($routine => $iterate(
                            &mut c.iact, &c.n, w, &c.ldw, locy, locz, &mut c.resid, icntl, cntl,
                            info, isave, rsave,
                        ),)*
                        Mi24 => $gmres(
                            &mut c.iact, &c.n, &c.m, w, &c.ldw, locy, locz, c.h.as_mut_ptr(),
                            &c.ldh, &mut c.resid, icntl, cntl, info, isave, rsave,
                            c.lsave.as_mut_ptr(),
                        ),
                    }
                }
            }
        }
    };
}

precision!(f64, [Mi21 mi21id_ mi21ad_, Mi25 mi25id_ mi25ad_, Mi26 mi26id_ mi26ad_], mi24id_ mi24ad_);
precision!(f32, [Mi21 mi21i_ mi21a_, Mi25 mi25i_ mi25a_, Mi26 mi26i_ mi26a_], mi24i_ mi24a_);

const GUARD: i16 = -12345;
const GUARDS: usize = 4;

/// An array between guard words. It starts out full of them too.
#[derive(Clone, Debug, PartialEq)]
pub struct Guarded<E>(Vec<E>);

impl<E: Copy + PartialEq + From<i16>> Guarded<E> {
    fn new(len: usize) -> Self {
        Self(vec![GUARD.into(); len + 2 * GUARDS])
    }

    /// Whether the guards are intact, and the rows from `rows` on in each column of `stride`.
    fn is_intact(&self, rows: usize, stride: usize) -> bool {
        let padding = self.chunks(stride).flat_map(|column| column.iter().skip(rows));
        let ends = self.0[..GUARDS].iter().chain(&self.0[self.0.len() - GUARDS..]);
        ends.chain(padding).all(|&word| word == GUARD.into())
    }
}

impl<E> Deref for Guarded<E> {
    type Target = [E];

    fn deref(&self) -> &[E] {
        &self.0[GUARDS..self.0.len() - GUARDS]
    }
}

impl<E> DerefMut for Guarded<E> {
    fn deref_mut(&mut self) -> &mut [E] {
        let end = self.0.len() - GUARDS;
        &mut self.0[GUARDS..end]
    }
}

/// A tridiagonal matrix with a varying diagonal, preconditioned by that diagonal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Matrix {
    pub below: f64,
    pub diagonal: [f64; 3],
    pub above: f64,
}

impl Matrix {
    pub fn times(self, z: &[f64]) -> Vec<f64> {
        let at = |i: usize| z.get(i).copied().unwrap_or(0.0);
        let sides = |i: usize| self.below * at(i.wrapping_sub(1)) + self.above * at(i + 1);
        (0..z.len()).map(|i| self.diagonal[i % 3] * z[i] + sides(i)).collect()
    }

    pub fn scaled(self, by: f64) -> Self {
        Self {
            below: by * self.below,
            diagonal: self.diagonal.map(|d| by * d),
            above: by * self.above,
        }
    }
}

pub fn norm(x: &[f64]) -> f64 {
    x.iter().fold(0.0, |norm, &x| norm.hypot(x))
}

#[derive(Clone, Debug, PartialEq)]
pub struct Client<T> {
    pub routine: Routine,
    pub a: Matrix,
    pub b: Vec<f64>,
    pub iact: i32,
    pub n: i32,
    pub m: i32,
    pub ldw: i32,
    pub ldh: i32,
    pub resid: T,
    pub w: Guarded<T>,
    pub h: Guarded<T>,
    pub cntl: Guarded<T>,
    pub rsave: Guarded<T>,
    pub locy: Guarded<i32>,
    pub locz: Guarded<i32>,
    pub icntl: Guarded<i32>,
    pub info: Guarded<i32>,
    pub isave: Guarded<i32>,
    pub lsave: Guarded<i32>,
    /// N and M as the arrays were made for them.
    shape: [usize; 2],
}

impl<T: Precision> Client<T> {
    /// A silent solve that suits the routine, with LDW > N and LDH > M + 1.
    pub fn new(routine: Routine, n: usize, m: usize) -> Self {
        let [cntl, isave, rsave, columns, places] = match routine {
            Mi21 => [5, 10, 6, 4, 1],
            Mi24 => [4, 17, 9, m + 7, 1],
            Mi25 => [5, 14, 8, 7, 2],
            Mi26 => [4, 14, 9, 8, 1],
        };
        let above = if routine == Mi21 { -1.0 } else { -0.4 };
        let mut client = Self {
            routine,
            a: Matrix { below: -1.0, diagonal: [2.1, 3.0, 7.0], above },
            b: Vec::new(),
            iact: 0,
            n: n as i32,
            m: m as i32,
            ldw: n as i32 + 3,
            ldh: m as i32 + 3,
            resid: 0.into(),
            w: Guarded::new((n + 3) * columns),
            h: Guarded::new((m + 3) * (m + 2)),
            cntl: Guarded::new(cntl),
            rsave: Guarded::new(rsave),
            locy: Guarded::new(places),
            locz: Guarded::new(places),
            icntl: Guarded::new(8),
            info: Guarded::new(4),
            isave: Guarded::new(isave),
            lsave: Guarded::new(4),
            shape: [n, m],
        };
        T::initialise(&mut client);
        client.icntl[..2].fill(0);
        client.set_b(&(1..=n).map(|i| (i as f64).sin()).collect::<Vec<_>>());
        client
    }

    pub fn set_b(&mut self, b: &[f64]) {
        self.set_column(1, b);
        self.b = self.column(1);
    }

    pub fn column(&self, k: i32) -> Vec<f64> {
        let n = self.shape[0];
        self.w[(k as usize - 1) * (n + 3)..][..n].iter().map(|&value| value.into()).collect()
    }

    pub fn set_column(&mut self, k: i32, values: &[f64]) {
        let column = &mut self.w[(k as usize - 1) * (self.shape[0] + 3)..];
        column.iter_mut().zip(values).for_each(|(entry, &value)| *entry = T::from_f64(value));
    }

    pub fn residual(&self) -> Vec<f64> {
        self.b.iter().zip(self.a.times(&self.column(2))).map(|(b, ax)| b - ax).collect()
    }

    /// Calls the routine, checks the guards, and serves its request. Returns whether it made one.
    pub fn step(&mut self) -> bool {
        let controls = format!("{:?}", (&self.icntl, &self.cntl));
        T::iterate(self);
        assert_eq!(controls, format!("{:?}", (&self.icntl, &self.cntl)));
        let [n, m] = self.shape;
        assert!(self.w.is_intact(n, n + 3) && self.h.is_intact(m + 1, m + 3));
        let integers = [&self.locy, &self.locz, &self.info, &self.isave, &self.lsave];
        assert!(integers.iter().all(|array| array.is_intact(1, 1)) && self.rsave.is_intact(1, 1));
        if self.iact > 1 {
            self.serve();
        }
        self.iact > 1
    }

    fn serve(&mut self) {
        assert!(self.locy.iter().all(|y| !self.locz.contains(y)));
        assert!(self.locy.get(1) != Some(&self.locy[0]));
        let transpose = Matrix { below: self.a.above, above: self.a.below, ..self.a };
        let power = if self.routine == Mi24 && self.icntl[2] == 3 { 0.5 } else { 1.0 };
        for (k, a) in [self.a, transpose].into_iter().enumerate().take(self.locy.len()) {
            let inverse =
                Matrix { below: 0.0, diagonal: a.diagonal.map(|d| d.powf(-power)), above: 0.0 };
            let operator = if self.iact == 2 { a } else { inverse };
            self.set_column(self.locy[k], &operator.times(&self.column(self.locz[k])));
        }
    }

    /// Goes on to the next IACT of 1 or -1, and returns that, INFO(1) and INFO(2).
    pub fn run(&mut self) -> [i32; 3] {
        while self.step() {}
        [self.iact, self.info[0], self.info[1]]
    }

    /// Asserts that column 1 and RESID are the residual of column 2, and returns its norm.
    #[track_caller]
    pub fn checked_residual(&self) -> f64 {
        let (residual, rounding) = (self.residual(), 50.0 * T::EPSILON * norm(&self.b));
        let errors: Vec<f64> = residual.iter().zip(self.column(1)).map(|(r, w)| r - w).collect();
        assert!(norm(&errors) <= rounding, "{:?}", self.routine);
        assert!((self.resid.into() - norm(&residual)).abs() <= rounding, "{:?}", self.routine);
        norm(&residual)
    }
}

/// Each routine with each kind of preconditioning that it offers.
pub fn every_client<T: Precision>(n: usize, m: usize) -> impl Iterator<Item = Client<T>> {
    ROUTINES.into_iter().flat_map(move |routine| {
        (0..if routine == Mi24 { 4 } else { 3 }).map(move |preconditioning| {
            let mut client = Client::new(routine, n, m);
            client.icntl[2] = preconditioning;
            client
        })
    })
}
