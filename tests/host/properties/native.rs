//! The native C interface with any arrays, options and hints.

use super::system::{self, narrow, widen};
use super::{Dice, text};
use crate::client::Form;
use crate::matrix::{Matrix, norm};
use crate::native::{self, Arrays, Handle, Real, SUCCESS};
use crate::reverse::Precision;

#[track_caller]
fn checked(status: i32) -> i32 {
    let message = native::message();
    assert!(matches!(status, -21 | -15..=-10 | -5..=2), "{status}: {message}");
    assert!(status == SUCCESS || !message.is_empty(), "{status} has no message");
    status
}

/// The arrays of `a` in some format. For one triangle, `a` is made symmetric.
fn any_arrays<R: Precision>(a: &mut Matrix, dice: &mut Dice) -> Arrays<R> {
    let (layout, base, is_triangle) = (dice.below(3), dice.pick(&[0, 1]), dice.one_in(4));
    if is_triangle {
        a.0.iter_mut().enumerate().for_each(|(i, row)| row.retain(|entry| entry.0 <= i));
    }
    let given = system::arrays(a, [Form::Csr, Form::Csc, Form::Coordinate][layout], base);
    for i in (0..a.order()).filter(|_| is_triangle) {
        for (j, value) in a.0[i].clone().into_iter().filter(|entry| entry.0 < i) {
            a.0[j].push((i, value));
        }
    }
    let flags = base * native::ONE_BASED + i32::from(is_triangle) * native::TRIANGLE;
    Arrays { format: layout as i32 + flags, ..given }
}

fn give_hints<R: Precision + Real>(handle: &mut Handle, n: usize, dice: &mut Dice) {
    let vectors = |dice: &mut Dice| {
        narrow::<R>(&(0..=dice.below(4)).flat_map(|_| dice.vector(n)).collect::<Vec<_>>())
    };
    checked(match dice.below(12) {
        7 => handle.hint(R::NULL_SPACE, n, &vectors(dice)),
        8 | 9 => handle.hint(R::NEAR_NULL_SPACE, n, &vectors(dice)),
        10 => {
            let [rows, columns] = [(); 2].map(|()| {
                let mut order: Vec<_> = (0..n as i32).collect();
                (0..dice.below(4)).for_each(|_| order.swap(dice.below(n), dice.below(n)));
                if dice.one_in(6) {
                    order[dice.below(n)] = dice.index(n);
                }
                order
            });
            handle.set_pivots(&rows, &columns)
        }
        11 => {
            let words = dice.pick(&["fill=2", "drop=0.1 pivoting=complete", "pivoting=user", ""]);
            handle.set_block_options(dice.index(3).into(), words)
        }
        _ => SUCCESS,
    });
}

/// Applies and solves. `a` is the matrix that the handle holds, if that is known.
fn use_once<R: Precision + Real>(
    handle: &Handle,
    (a, is_known): (&Matrix, bool),
    options: &str,
    dice: &mut Dice,
) -> bool {
    let (b, guess) = (system::rhs::<R>(a, dice), narrow::<R>(&dice.vector(a.order())));
    let mut x = guess.clone();
    let is_finite = |x: &[R]| widen(x).iter().all(|x| x.is_finite());
    let status = checked(handle.map(dice.pick(&[R::APPLY, R::APPLY_TRANSPOSED]), &b, &mut x));
    assert!(status != SUCCESS || is_finite(&x));

    x.copy_from_slice(&guess);
    let status = checked(handle.solve(&b, &mut x));
    let case = || format!("{options}\n{}\n{:?}\n{b:?}\n{x:?}", handle.summary(), a.0);
    assert!(status < -5 || is_finite(&x), "{status}: {}", case());
    if status == SUCCESS && is_known {
        let setting =
            |key| options.split(' ').find_map(|word| word.strip_prefix(key)?.parse().ok());
        let tolerance = setting("tol=").unwrap_or(if size_of::<R>() == 4 { 1e-4 } else { 1e-8 });
        let target = (tolerance * norm(&widen(&b))).max(setting("abs_tol=").unwrap_or(0.0));
        assert!(system::is_solution::<R>(a, &widen(&b), &widen(&x), target), "{}", case());
    }
    status == SUCCESS
}

pub fn any<R: Precision + Real>(dice: &mut Dice) -> bool {
    let options = text::valid_options(dice);
    with_options::<R>(&options, dice)
}

/// `options` are as `Options` writes them.
pub fn with_options<R: Precision + Real>(options: &str, dice: &mut Dice) -> bool {
    let mut handle = Handle::new(format!("{options} max_iterations=80")).unwrap();
    let mut a = system::matrix::<R>(dice);
    let mut given = any_arrays::<R>(&mut a, dice);
    let is_known = !system::corrupt(&mut given, dice);
    give_hints::<R>(&mut handle, a.order(), dice);
    checked(handle.set_up(&given));
    handle.factor::<R>();
    let is_solved = use_once::<R>(&handle, (&a, is_known), options, dice);

    if dice.one_in(3) {
        let mut next = a.clone();
        system::change::<R>(&mut next, dice);
        let is_updated = checked(handle.update(&any_arrays::<R>(&mut next, dice))) == SUCCESS;
        use_once::<R>(
            &handle,
            if is_updated { (&next, true) } else { (&a, is_known) },
            options,
            dice,
        );
    }
    handle.summary();
    is_solved
}
