//! The reverse-communication routines, with a caller who may change anything between calls.

use super::{Dice, system};
use crate::matrix;
use crate::reverse::{Client, Mi21, Mi25, Precision, ROUTINES};

fn meddle<T: Precision>(c: &mut Client<T>, (n, m): (usize, usize), dice: &mut Dice) {
    let (real, index) = (T::from_f64(dice.real()), dice.index(n));
    let mut any_of = |len: usize| dice.below(len);
    match any_of(10) {
        0 => c.iact = index,
        1 => c.n = index.min(n as i32),
        2 => c.m = index.min(m as i32),
        // Smaller leading dimensions that are valid would put data where the guards are.
        3 => *[&mut c.ldw, &mut c.ldh][any_of(2)] = index.min(0),
        4 => c.icntl[2 + any_of(6)] = index,
        5 => c.h[(m + 3) * any_of(m + 2) + any_of(m + 1)] = real,
        6 => {
            let place = (n + 3) * any_of(c.w.len() / (n + 3)) + any_of(n);
            c.w[place] = real;
        }
        7 | 8 => {
            let arrays = [&mut c.isave, &mut c.lsave, &mut c.info, &mut c.locy, &mut c.locz];
            let array = &mut arrays.into_iter().nth(any_of(5)).unwrap()[..];
            array[any_of(array.len())] = index;
        }
        _ => {
            let array = &mut [&mut c.rsave, &mut c.cntl].into_iter().nth(any_of(2)).unwrap()[..];
            array[any_of(array.len())] = real;
        }
    }
}

/// The client's matrix by rows.
fn rows<T>(c: &Client<T>, n: usize) -> matrix::Matrix {
    matrix::Matrix::poisson(&[n]).map(|i, j, _| match j.cmp(&i) {
        std::cmp::Ordering::Less => c.a.below,
        std::cmp::Ordering::Equal => c.a.diagonal[i % 3],
        std::cmp::Ordering::Greater => c.a.above,
    })
}

pub fn any<T: Precision>(dice: &mut Dice) -> bool {
    let (routine, n, m) = (dice.pick(&ROUTINES), 1 + dice.below(12), 1 + dice.below(6));
    let mut c = Client::<T>::new(routine, n, m);
    for _ in 0..dice.below(4) {
        let ([d0, d1, d2], value) = (&mut c.a.diagonal, dice.real());
        *[d0, d1, d2, &mut c.a.below, &mut c.a.above][dice.below(5)] = value;
    }
    c.set_b(&dice.vector(n));
    c.set_column(2, &dice.vector(n));
    let controls = [dice.below(4) as i32, dice.one_in(6).into(), dice.one_in(3).into()];
    c.icntl[2..5].copy_from_slice(&controls);
    c.icntl[5] = dice.pick(&[40, -1, 2, i32::MAX]);
    if dice.one_in(3) {
        let place = dice.below(c.cntl.len());
        c.cntl[place] = T::from_f64(dice.real());
    }
    let first = if c.icntl[4] == 0 { vec![0.0; n] } else { c.column(2) };

    let meddling = [0; 3].map(|_| dice.one_in(5).then(|| dice.below(12)));
    for step in 0..200 {
        for _ in meddling.iter().filter(|&&at| at == Some(step)) {
            meddle(&mut c, (n, m), dice);
        }
        // It checks the guard words, and that the columns it is sent to exist.
        let goes_on = c.step() || (c.iact == 1 && c.icntl[3] != 0);
        let code = c.info[0];
        assert!(matches!(code, -904 | -902 | -901 | -5..=1 | 31), "{c:?}");
        assert_eq!(code < 0, c.iact == -1, "{c:?}");
        if !goes_on {
            break;
        }
    }

    let is_success = c.iact == 1 && c.icntl[3] == 0 && matches!(c.info[0], 0 | 1);
    if is_success && meddling == [None; 3] {
        let (a, cntl) = (rows(&c, n), system::widen(&c.cntl));
        let (first, rounding) = system::residual::<T>(&a, &c.b, &first);
        let tolerance = if c.info[0] == 1 { T::EPSILON.sqrt() } else { cntl[0] };
        // These two have no room for b, and estimate the true residual.
        let slack = if matches!(routine, Mi21 | Mi25) { 10.0 } else { 1.0 };
        let target = slack * (tolerance * (first + rounding)).max(cntl[1]);
        let is_true = system::is_solution::<T>(&a, &c.b, &c.column(2), target);
        assert!(is_true || !rounding.is_finite(), "{c:?}");
    }
    is_success
}
