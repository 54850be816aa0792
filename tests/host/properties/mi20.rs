//! MI20 with any arrays and controls.

use super::Dice;
use super::system::{self, narrow, widen};
use crate::client::{Control, FORMS, METHODS, SolveControl};

const BAD_CONTROL: std::ops::RangeInclusive<i32> = -119..=-100;
const SET_UP: [i32; 15] = [0, 1, 12, 13, -1, -2, -3, -7, -8, -12, -303, -304, -305, -901, -904];
const PRECONDITION: [i32; 6] = [0, 20, -14, -15, -17, -901];
const SOLVE: [i32; 11] = [0, 20, 30, 31, -15, -17, -200, -201, -202, -901, -904];

macro_rules! property {
    ($precision:ident, $R:ty) => {
        pub fn $precision(dice: &mut Dice) -> bool {
            use crate::client::$precision::{Handle, control, method};

            fn any_control(dice: &mut Dice) -> Control<$R> {
                let mut c = control();
                for _ in 0..dice.below(8) {
                    // What multiplies the work stays small. The rest may be absurd.
                    let (small, any) = (dice.pick(&[1, 2, 0, 3, 4, 1, 2, -1]), dice.index(4));
                    let real = dice.real().abs() as $R;
                    let (integers, reals) = (
                        [
                            (&mut c.f_arrays, any),
                            (&mut c.aggressive, any),
                            (&mut c.c_fail, small),
                            (&mut c.max_levels, any),
                            (&mut c.max_points, any),
                            (&mut c.st_method, small),
                            (&mut c.testing, small),
                            (&mut c.one_pass_coarsen, any),
                            (&mut c.coarse_solver, small),
                            (&mut c.coarse_solver_its, small),
                            (&mut c.levels, any),
                            (&mut c.pre_smoothing, small),
                            (&mut c.post_smoothing, small),
                            (&mut c.smoother, small),
                            (&mut c.v_iterations, small),
                        ],
                        [
                            (&mut c.reduction, real),
                            (&mut c.st_parameter, real),
                            (&mut c.trunc_parameter, real),
                            (&mut c.damping, real),
                            (&mut c.err_tol, <$R>::MAX.min(1e10 / real)),
                        ],
                    );
                    let field = dice.below(integers.len() + reals.len());
                    match field.checked_sub(integers.len()) {
                        None => *integers[field].0 = integers[field].1,
                        Some(field) => *reals[field].0 = reals[field].1,
                    }
                }
                c
            }

            fn any_method(dice: &mut Dice) -> SolveControl<$R> {
                let mut m = method(dice.pick(&METHODS));
                (m.init_guess, m.max_its) = (dice.one_in(4), dice.pick(&[40, 1, 3, 100]));
                match dice.below(12) {
                    7 => m.rel_tol = dice.real() as $R,
                    8 => m.abs_tol = dice.real() as $R,
                    9 => m.breakdown_tol = dice.real() as $R,
                    10 => m.gmres_restart = dice.index(5),
                    11 => m.krylov_solver = dice.index(5),
                    _ => {}
                }
                m
            }

            let (control, form, m) = (any_control(dice), dice.pick(&FORMS), any_method(dice));
            let a = system::matrix::<$R>(dice);
            let mut given = system::arrays(&a, form, i32::from(control.f_arrays != 0));
            let is_corrupt = system::corrupt(&mut given, dice);
            let arrays = (&given.outer[..], &given.inner[..], &given.values[..]);
            let mut handle = Handle::from_arrays(form, a.order(), arrays, control);
            let is_one_of =
                |flags: &[i32], flag| flags.contains(&flag) || BAD_CONTROL.contains(&flag);
            assert!(is_one_of(&SET_UP, handle.info.flag), "{:?}", handle.info);

            let (b, guess) = (system::rhs::<$R>(&a, dice), narrow::<$R>(&dice.vector(a.order())));
            let mut x = guess.clone();
            let info = handle.call(Some(&b), &mut x, None);
            assert!(is_one_of(&PRECONDITION, info.flag), "{info:?}");
            assert!(info.flag < 0 || x.iter().all(|x| x.is_finite()), "{info:?}");

            if dice.one_in(4) {
                handle.control = any_control(dice);
            }
            x.copy_from_slice(&guess);
            let info = handle.call(Some(&b), &mut x, Some(&m));
            assert!(is_one_of(&SOLVE, info.flag), "{info:?}");
            let (b, x, mut first) = (widen(&b), widen(&x), widen(&guess));
            if matches!(info.flag, 31 | -200) {
                assert!(x.iter().all(|x| x.is_finite()), "{info:?} {m:?} {:?} {b:?}", a.0);
            }
            let is_success = matches!(info.flag, 0 | 20 | 30);
            if is_success && !is_corrupt {
                if !m.init_guess {
                    first.fill(0.0);
                }
                let (first, rounding) = system::residual::<$R>(&a, &b, &first);
                let tolerance = if info.flag == 30 { <$R>::EPSILON.sqrt() } else { m.rel_tol };
                let target = (f64::from(tolerance) * (first + rounding)).max(m.abs_tol.into());
                let is_true =
                    !rounding.is_finite() || system::is_solution::<$R>(&a, &b, &x, target);
                assert!(is_true, "{info:?} {m:?} {:?} {b:?} {x:?}", a.0);
            }
            is_success
        }
    };
}

property!(double, f64);
property!(single, f32);
