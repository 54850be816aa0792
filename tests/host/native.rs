//! harrow.h, declared as a foreign caller would declare it, behind a safe handle.

use std::ffi::{CStr, CString, c_char, c_void};

pub const SUCCESS: i32 = 0;
pub const ROUNDING_LIMIT: i32 = 1;
pub const OUT_OF_MEMORY: i32 = -20;

pub const COORDINATE: i32 = 2;
pub const ONE_BASED: i32 = 4;
pub const TRIANGLE: i32 = 8;

type Raw = *mut c_void;
type Take<R> = unsafe extern "C" fn(Raw, i32, i64, i64, *const i32, *const i32, *const R) -> i32;
type Map<R> = unsafe extern "C" fn(Raw, i64, *const R, *mut R) -> i32;
type Hint<R> = unsafe extern "C" fn(Raw, i64, i64, *const R) -> i32;
type Factor<R> = unsafe extern "C" fn(Raw, i64, *mut i32, *mut i32, *mut R) -> i32;

unsafe extern "C" {
    fn harrow_create(solver: &mut Raw, options: *const c_char) -> i32;
    fn harrow_free(solver: Raw);
    fn harrow_set_options(solver: Raw, options: *const c_char) -> i32;
    safe fn harrow_message() -> *const c_char;
    fn harrow_report(solver: Raw, key: *const c_char, value: &mut f64) -> i32;
    fn harrow_report_text(solver: Raw, key: *const c_char, text: *mut c_char, size: i64) -> i32;
    fn harrow_set_pivots(solver: Raw, n: i64, rows: *const i32, columns: *const i32) -> i32;
    fn harrow_set_block_options(solver: Raw, block: i64, options: *const c_char) -> i32;
}

/// The functions of one precision.
pub trait Real: Copy + Default {
    const SETUP: Take<Self>;
    const UPDATE: Take<Self>;
    const SOLVE: Map<Self>;
    const APPLY: Map<Self>;
    const APPLY_TRANSPOSED: Map<Self>;
    const NULL_SPACE: Hint<Self>;
    const NEAR_NULL_SPACE: Hint<Self>;
    const FACTOR: Factor<Self>;
}

macro_rules! functions {
    ($R:ty, $suffix:literal) => {
        impl Real for $R {
            functions!(SETUP: Take, "setup", $suffix, i32, i64, i64, *const i32, *const i32, *const $R);
            functions!(UPDATE: Take, "update", $suffix, i32, i64, i64, *const i32, *const i32, *const $R);
            functions!(SOLVE: Map, "solve", $suffix, i64, *const $R, *mut $R);
            functions!(APPLY: Map, "apply", $suffix, i64, *const $R, *mut $R);
            functions!(APPLY_TRANSPOSED: Map, "apply_transposed", $suffix, i64, *const $R, *mut $R);
            functions!(NULL_SPACE: Hint, "set_null_space", $suffix, i64, i64, *const $R);
            functions!(NEAR_NULL_SPACE: Hint, "set_near_null_space", $suffix, i64, i64, *const $R);
            functions!(FACTOR: Factor, "get_factor", $suffix, i64, *mut i32, *mut i32, *mut $R);
        }
    };
    ($NAME:ident: $Kind:ident, $name:literal, $suffix:literal, $($Argument:ty),*) => {
        const $NAME: $Kind<Self> = {
            unsafe extern "C" {
                #[link_name = concat!("harrow_", $name, $suffix)]
                fn function(solver: Raw, $(_: $Argument),*) -> i32;
            }
            function
        };
    };
}

functions!(f64, "_d");
functions!(f32, "_s");

pub fn message() -> String {
    // SAFETY: the message is terminated, and holds until this thread's next call.
    unsafe { CStr::from_ptr(harrow_message()) }.to_string_lossy().into()
}

/// The arguments of a set-up or an update.
#[derive(Clone, Debug)]
pub struct Arrays<R> {
    pub format: i32,
    pub n: usize,
    pub outer: Vec<i32>,
    pub inner: Vec<i32>,
    pub values: Vec<R>,
}

pub struct Handle {
    raw: Raw,
    order: usize,
}

// SAFETY: the library lets several threads make the calls that take `&self`.
unsafe impl Sync for Handle {}

impl Handle {
    pub fn new(options: impl Into<Vec<u8>>) -> Result<Self, i32> {
        let (options, mut raw) = (CString::new(options).unwrap(), std::ptr::dangling_mut());
        // SAFETY: the text is terminated.
        let status = unsafe { harrow_create(&mut raw, options.as_ptr()) };
        assert_eq!(raw.is_null(), status != SUCCESS);
        if raw.is_null() { Err(status) } else { Ok(Self { raw, order: 1 }) }
    }

    pub fn set_options(&mut self, options: &CStr) -> i32 {
        // SAFETY: the text is terminated.
        unsafe { harrow_set_options(self.raw, options.as_ptr()) }
    }

    pub fn set_up<R: Real>(&mut self, a: &Arrays<R>) -> i32 {
        self.order = a.n;
        self.take(R::SETUP, a)
    }

    pub fn update<R: Real>(&mut self, a: &Arrays<R>) -> i32 {
        self.take(R::UPDATE, a)
    }

    fn take<R>(&mut self, function: Take<R>, a: &Arrays<R>) -> i32 {
        let entries = a.values.len();
        assert_eq!(a.inner.len(), entries);
        assert_eq!(a.outer.len(), if a.format & COORDINATE == 0 { a.n + 1 } else { entries });
        let (outer, inner, values) = (a.outer.as_ptr(), a.inner.as_ptr(), a.values.as_ptr());
        // SAFETY: the arrays are as long as the sizes say.
        unsafe { function(self.raw, a.format, a.n as i64, entries as i64, outer, inner, values) }
    }

    pub fn solve<R: Real>(&self, b: &[R], x: &mut [R]) -> i32 {
        self.map(R::SOLVE, b, x)
    }

    /// Solves, or applies the preconditioner.
    pub fn map<R>(&self, function: Map<R>, b: &[R], x: &mut [R]) -> i32 {
        assert_eq!(b.len(), x.len());
        // SAFETY: both arrays hold this many vectors.
        unsafe { function(self.raw, (b.len() / self.order) as i64, b.as_ptr(), x.as_mut_ptr()) }
    }

    pub fn hint<R>(&mut self, function: Hint<R>, n: usize, vectors: &[R]) -> i32 {
        // SAFETY: the array holds this many vectors.
        unsafe { function(self.raw, n as i64, (vectors.len() / n) as i64, vectors.as_ptr()) }
    }

    pub fn set_pivots(&mut self, rows: &[i32], columns: &[i32]) -> i32 {
        assert_eq!(rows.len(), columns.len());
        // SAFETY: both arrays have this length.
        unsafe { harrow_set_pivots(self.raw, rows.len() as i64, rows.as_ptr(), columns.as_ptr()) }
    }

    pub fn set_block_options(&mut self, block: i64, options: &str) -> i32 {
        let options = CString::new(options).unwrap();
        // SAFETY: the text is terminated.
        unsafe { harrow_set_block_options(self.raw, block, options.as_ptr()) }
    }

    pub fn report(&self, key: &CStr) -> Option<f64> {
        let mut value = 0.0;
        // SAFETY: the key is terminated.
        (unsafe { harrow_report(self.raw, key.as_ptr(), &mut value) } == SUCCESS).then_some(value)
    }

    pub fn summary(&self) -> String {
        let mut text = [0_u8; 1000];
        // SAFETY: the array has this length.
        unsafe {
            harrow_report_text(self.raw, c"summary".as_ptr(), text.as_mut_ptr().cast(), 1000)
        };
        CStr::from_bytes_until_nul(&text).unwrap().to_string_lossy().into()
    }

    /// ILU's factors, if there are any.
    pub fn factor<R: Real>(&self) -> Option<Arrays<R>> {
        let size = self.report(c"factor_entries")? as usize;
        let (mut outer, mut inner) = (vec![0; size], vec![0; size]);
        let mut values = vec![R::default(); size];
        let (rows, columns) = (outer.as_mut_ptr(), inner.as_mut_ptr());
        // SAFETY: the arrays have this length.
        let status =
            unsafe { R::FACTOR(self.raw, size as i64, rows, columns, values.as_mut_ptr()) };
        assert_eq!(status, SUCCESS);
        Some(Arrays { format: COORDINATE, n: self.order, outer, inner, values })
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: `harrow_create` made it.
        unsafe { harrow_free(self.raw) }
    }
}
