//! Seeded random matrices and controls, valid or not: each call gives a documented code, and a
//! success is true.

use crate::client::double::{Handle, control, method};
use crate::client::{Control, FORMS, METHODS, SolveControl};
use crate::matrix::{Matrix, norm};

struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn matrix(&mut self) -> Matrix {
        let n = 1 + self.below(24);
        let palette: &[f64] = match self.below(4) {
            0 => &[-1.0, -0.3, 0.4, 0.0],
            1 => &[-1.0, -1e-300, -1e300, -1e-20, 1e150],
            _ => &[-1.0, -0.5, -0.01],
        };
        let mut a = Matrix(vec![vec![]; n]);
        for (i, row) in a.0.iter_mut().enumerate() {
            row.push((i, self.pick(&[4.0, 4.0, 2.0, 1.0, palette[1].abs()])));
            for j in (0..n).filter(|&j| j != i) {
                row.extend((self.below(n) < 3).then(|| (j, self.pick(palette))));
            }
        }
        a
    }

    fn control(&mut self) -> Control<f64> {
        Control {
            aggressive: self.pick(&[1, 1, 2, 5]),
            c_fail: self.pick(&[1, 2]),
            max_levels: self.pick(&[1, 2, 100]),
            max_points: self.pick(&[1, 4]),
            reduction: self.pick(&[0.5, 0.8, 1.0]),
            st_method: self.pick(&[1, 2]),
            st_parameter: self.pick(&[0.0, 0.25, 1.0]),
            testing: self.pick(&[0, 1]),
            trunc_parameter: self.pick(&[0.0, 0.3, 0.999]),
            coarse_solver: self.pick(&[1, 2, 3, 4]),
            err_tol: self.pick(&[1e10, f64::MAX]),
            levels: self.pick(&[-1, -1, 0, 1, 50]),
            pre_smoothing: self.pick(&[0, 1, 2]),
            smoother: self.pick(&[1, 2]),
            post_smoothing: self.pick(&[0, 1, 3]),
            v_iterations: self.pick(&[1, 2]),
            one_pass_coarsen: self.pick(&[0, 1]),
            ..control()
        }
    }
}

#[test]
fn random_matrices_and_controls_never_fault_or_succeed_falsely() {
    let mut successes = 0;
    for seed in 0..3000 {
        let dice = &mut Dice(seed);
        let a = dice.matrix();
        let handle = Handle::new(&a, dice.control());
        assert!([0, 1, 12, 13, -12].contains(&handle.info.flag), "seed {seed}: {:?}", handle.info);
        let choice = method(dice.pick(&METHODS));
        let (b, method) =
            (a.rhs(), SolveControl { gmres_restart: dice.pick(&[1, 3, 100]), ..choice });
        let (x, info) = handle.solve(&b, &method);
        if matches!(info.flag, 0 | 20) {
            // Our own residual is rounded too, on the scale of its terms.
            let sizes: Vec<_> = x.iter().map(|x| x.abs()).collect();
            let noise = 1e-15 * norm(&a.clone().map(|_, _, value| value.abs()).times(&sizes));
            assert!(a.residual(&b, &x) <= 1.5e-8 * norm(&b) + noise, "seed {seed}: {info:?}");
            successes += 1;
        } else {
            assert!(
                [31, -15, -17, -111, -200, -201, -202].contains(&info.flag),
                "seed {seed}: {info:?}"
            );
        }
    }
    assert!(successes > 500, "{successes}");
}

#[test]
fn corrupt_arrays_never_fault() {
    for seed in 0..3000 {
        let dice = &mut Dice(seed);
        let (a, form) = (dice.matrix(), dice.pick(&FORMS));
        let (mut outer, mut inner, mut values) = a.arrays(form);
        let index = dice.pick(&[-1, 0, 1, 5, 24, i32::MIN, i32::MAX]);
        let (place, entry) = (dice.below(a.order()), dice.below(inner.len()));
        match dice.below(3) {
            0 => outer[place] = index,
            1 => inner[entry] = index,
            _ => values[entry] = dice.pick(&[f64::NAN, f64::INFINITY, f64::MAX, -1.0, 0.0]),
        }
        let info =
            Handle::from_arrays(form, a.order(), (&outer, &inner, &values), dice.control()).info;
        let documented = [0, 1, 12, 13, -1, -2, -3, -7, -8, -12, -303, -304, -305, -901];
        assert!(documented.contains(&info.flag), "seed {seed}: {info:?}");
    }
}
