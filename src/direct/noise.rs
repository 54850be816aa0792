//! How much rounding error a reduced row can hold.
//!
//! A reduced row is a combination Σ wᵢ aᵢ of the rows of A, and inherits the errors of them all:
//! the last pivot of a Neumann matrix is the sum of every row's error. The weights are a row of
//! L⁻¹, which is too dear to form, so a few trial errors are carried through the elimination.

const LINEAR: usize = 3;
const QUADRATIC: usize = 5;

/// The first trial gives every row an error of one sign, and so is Σ |wᵢ| scaleᵢ for an M-matrix.
/// The others have irregular signs. The squares of the last few estimate Σ wᵢ² scaleᵢ, the size of
/// the terms in the pivot wᵀAw of a definite matrix.
#[derive(Clone, Copy, Default)]
pub(super) struct CarriedErrors([f64; LINEAR + QUADRATIC]);

impl CarriedErrors {
    pub fn new(row: usize, scale: f64) -> Self {
        let mixed = (row as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let signs = (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 56 << 1;
        let root = scale.sqrt();
        Self(std::array::from_fn(|trial| {
            let size = if trial < LINEAR { scale } else { root };
            if signs >> trial & 1 == 0 { size } else { -size }
        }))
    }

    pub fn subtract(&mut self, multiplier: f64, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(error, other)| *error -= multiplier * other);
    }

    /// The scale of the errors where this row meets `column`, whose own weights multiply them. In
    /// a definite matrix those are the row's, and no column is given.
    pub fn size(&self, column: Option<&Self>) -> f64 {
        let carried = self.0[..LINEAR].iter().fold(0.0, |most, error| error.abs().max(most));
        let product = match column {
            None => self.mean_square(),
            Some(column) => self.0[1].abs().max(self.0[2].abs()) * column.mean_square().sqrt(),
        };
        carried.max(product)
    }

    fn mean_square(&self) -> f64 {
        self.0[LINEAR..].iter().map(|error| error * error / QUADRATIC as f64).sum()
    }
}
