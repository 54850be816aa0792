//! What must hold for any input at all. Each function makes its input from bytes, which are seeded
//! in the tests and come from the fuzzer in fuzz/, and returns whether the library accepted it
//! and succeeded.

mod dice;
mod mi11;
mod mi20;
mod native;
mod reverse;
mod system;
mod text;

use dice::Dice;
pub use text::{matrix_market, options};

/// Matrix arrays with controls, through MI20 and the native interface.
pub fn matrices(bytes: &[u8]) -> bool {
    let dice = &mut Dice::new(bytes);
    dice.pick(&[mi20::double, mi20::single, native::any::<f64>, native::any::<f32>])(dice)
}

/// The arrays in which MI11 and the reverse-communication routines keep their state.
pub fn arrays(bytes: &[u8]) -> bool {
    let dice = &mut Dice::new(bytes);
    dice.pick(&[mi11::any, reverse::any::<f64>, reverse::any::<f32>])(dice)
}
