//! Singular systems with no solution, on which x blows up, through each of HSL's Krylov methods.

use crate::client::double::{Handle, control, method};
use crate::client::{METHODS, SolveControl, single};
use crate::matrix::{Matrix, norm};
use crate::reverse::{Client, Mi21, Mi24, Mi25, Precision, ROUTINES};

/// A matrix, a right-hand side, and the least residual that any x has.
struct Case {
    a: Matrix,
    b: Vec<f64>,
    least: f64,
    /// Of A.
    scale: f64,
}

impl Case {
    /// A Neumann problem whose b is rough, and has this `mean`.
    fn new(sides: &[usize], scale: f64, mean: f64) -> Self {
        let a = Matrix::neumann(sides).map(|_, _, value| scale * value);
        let n = a.order() as f64;
        let rough: Vec<f64> = (0..a.order()).map(|i| 1.4 * ((i * i) as f64).sin()).collect();
        let shift = mean - rough.iter().sum::<f64>() / n;
        Self { a, b: rough.iter().map(|b| b + shift).collect(), least: mean * n.sqrt(), scale }
    }

    /// An x that has blown up is 1e9 times as long as b, or more. One V-cycle can give 1e3.
    #[track_caller]
    fn check(&self, x: &[f64], reported: f64, slack: f64, context: &str) {
        let residual = self.a.residual(&self.b, x);
        let (excess, size) = (residual / self.least, self.scale * norm(x) / norm(&self.b));
        let context = format!("{context}: {excess:.2} times the least residual, |x| {size:.1e}");
        assert!(excess <= slack && size <= 1e4, "{context}");
        assert!((0.6..1.6).contains(&(reported / residual)), "{context}: reported {reported:e}");
    }
}

fn cases() -> impl Iterator<Item = Case> {
    let square = [1e-7, 1e-2].map(|mean| Case::new(&[40, 40], 1.0, mean));
    square.into_iter().chain([1e-5, 1.0].map(|mean| Case::new(&[9, 8, 7], 3e5, mean)))
}

const LIMIT: i32 = 150;

#[test]
fn mi20_solve_returns_the_best_iterate() {
    for case in cases() {
        let handle = Handle::new(&case.a, control());
        for choice in METHODS {
            let (x, info) =
                handle.solve(&case.b, &SolveControl { max_its: LIMIT, ..method(choice) });
            let context = format!("{choice:?}, {} {}", info.flag, info.iterations);
            case.check(&x, info.residual, 2.0, &context);
            assert_eq!(info.flag, -200, "{context}");
        }
    }
}

#[test]
fn so_it_does_in_single_precision() {
    for case in [3e-3, 0.1].map(|mean| Case::new(&[20, 20], 1.0, mean)) {
        let handle = single::Handle::new(&case.a, single::control());
        let b: Vec<f32> = case.b.iter().map(|&b| b as f32).collect();
        for choice in METHODS {
            let (x, info) =
                handle.solve(&b, &SolveControl { max_its: LIMIT, ..single::method(choice) });
            let x: Vec<f64> = x.into_iter().map(f64::from).collect();
            let context = format!("{choice:?}, {} {}", info.flag, info.iterations);
            case.check(&x, info.residual.into(), 2.0, &context);
            assert_eq!(info.flag, -200, "{context}");
        }
    }
}

/// Serves the routine's requests until it stops. A and the preconditioner are symmetric.
fn serve(client: &mut Client<f64>, a: &Matrix, preconditioner: &Handle) {
    loop {
        f64::iterate(client);
        if client.iact <= 1 {
            return;
        }
        for k in 0..client.locy.len() {
            let z = client.column(client.locz[k]);
            let y = if client.iact == 2 { a.times(&z) } else { preconditioner.precondition(&z) };
            client.set_column(client.locy[k], &y);
        }
    }
}

#[test]
fn reverse_communication_returns_the_best_iterate() {
    for case in cases() {
        let handle = Handle::new(&case.a, control());
        for (routine, preconditioning) in ROUTINES.into_iter().flat_map(|r| [(r, 0), (r, 2)]) {
            let mut client = Client::<f64>::new(routine, case.b.len(), 30);
            client.set_b(&case.b);
            client.icntl[2] = preconditioning;
            client.icntl[5] = if preconditioning == 0 { 4 * LIMIT } else { LIMIT };
            serve(&mut client, &case.a, &handle);
            let context = format!("{routine:?} with {preconditioning}, {:?}", &client.info[..2]);
            // MI21 and MI25 have had to recover b.
            let slack = if matches!(routine, Mi21 | Mi25) { 20.0 } else { 2.0 };
            case.check(&client.column(2), client.resid, slack, &context);
            let code = if routine == Mi24 { -5 } else { -4 };
            assert_eq!([client.iact, client.info[0]], [-1, code], "{context}");
        }
    }
}

/// The other side of the test for blowing up: here too x grows while the residual stands still.
#[test]
fn the_large_solution_of_a_nearly_singular_system_is_found() {
    let Case { a, b, least, .. } = Case::new(&[20, 20], 1.0, 1e-2);
    let a = a.shifted(1e-10);
    let handle = Handle::new(&a, crate::client::Control { coarse_solver: 2, ..control() });
    for choice in &METHODS[1..] {
        let (x, info) = handle.solve(&b, &SolveControl { rel_tol: 1e-13, ..method(*choice) });
        assert!(info.flag == 31 && a.residual(&b, &x) < 1e-3 * least, "{choice:?}: {info:?}");
    }
}
