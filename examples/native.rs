//! Solves an elasticity problem with its rigid-body modes, and again with stiffer material.

use harrow::{Hints, Matrix, Options, Solver, gallery};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut cube = gallery::generate("elasticity3d:12")?;
    let n = cube.order();
    let options: Options = "block_size=3 tol=1e-8".parse()?;
    let hints = Hints::default().near_null_space(&cube.near_null_space);

    let matrix = Matrix::csr(n, &cube.offsets, &cube.columns, &cube.values);
    let mut solver = Solver::with_hints(&matrix, &options, &hints)?;
    let mut x = vec![0.0; n];
    println!("{}", solver.solve(&cube.rhs, &mut x)?);

    cube.values.iter_mut().for_each(|value| *value *= 1.5);
    solver.update(&Matrix::csr(n, &cube.offsets, &cube.columns, &cube.values))?;
    println!("{} iterations after the update", solver.solve(&cube.rhs, &mut x)?.iterations);
    Ok(())
}
