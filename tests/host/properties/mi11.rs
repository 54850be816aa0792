//! MI11 with any input, and with factors that the caller has overwritten.

use super::{Dice, system};
use crate::mi11::Call;

pub fn any(dice: &mut Dice) -> bool {
    let a = system::matrix::<f64>(dice);
    let from_one = |row: &Vec<(usize, f64)>| row.iter().map(|&(j, v)| (j as i32 + 1, v)).collect();
    let mut call = Call::new(&a.0.iter().map(from_one).collect::<Vec<_>>());
    let (n, nz) = (a.order(), call.a.len());
    call.icntl[2..].fill_with(|| dice.pick(&[0, 1, 0, -1]));
    for _ in 0..dice.below(3) {
        match dice.below(8) {
            0 => call.n = dice.index(n).min(n as i32),
            1 => call.nz = dice.index(nz).min(nz as i32),
            2 => call.ip[dice.below(n + 1)] = dice.index(nz),
            3 | 4 => call.cntl[dice.below(2)] = dice.real(),
            _ => call.index[dice.below(nz)] = dice.index(n),
        }
    }
    let mut factors = call.factorize();
    let code = factors.info[0];
    assert!(matches!(code, -901 | -3..=1), "{code}: {call:?}");
    if code >= 0 {
        let stored = &factors.factor[..factors.info[4] as usize];
        assert!(stored.iter().all(|value| value.is_finite()), "{call:?}");
    }
    for _ in 0..dice.pick(&[0, 0, 1, 3]) {
        let arrays = [&mut factors.jcn[..], &mut factors.ifptr, &mut factors.iw[..2 * n]];
        let array = arrays.into_iter().nth(dice.below(3)).unwrap();
        array[dice.below(array.len())] = dice.index(nz);
    }
    // Each array checks its guard words when it is dropped.
    factors.apply(dice.pick(&[0, 1, -1]), &dice.vector(n));
    code >= 0
}
