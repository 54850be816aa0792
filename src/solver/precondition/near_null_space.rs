//! The nodes and the smooth vectors that aggregation is given, where the caller has not given them.

use super::traits::Source;
use crate::amg::{Aggregation, Nodes};
use crate::kernels::{OutOfMemory, Real, Square, memory, vector};
use crate::krylov::{self, Method, Settings, Workspace};
use crate::solver::diagnose::Fields;
use crate::solver::input::Coordinates;
use crate::solver::ranks::{Ranks, Serial};

/// Enough to take three digits off the rough part of a vector, for bases of degree four.
const RELAXATION_STEPS: usize = 24;

/// With no nodes, those of `block_size` hold. With no vectors, the caller's do, or the constants.
pub(super) fn find<T: Real>(
    source: &Source<'_, T>,
    settings: &Aggregation,
) -> Result<(Option<Nodes>, Vec<T>), OutOfMemory> {
    let (a, coordinates) = (source.a, source.hints.coordinates.as_ref());
    let nodes = match source.options.block_size {
        Some(_) => None,
        None => Fields::find(a)?.filter(|fields| fields.pressure.is_none()),
    };
    let mut nodes = nodes.map(|fields| fields.nodes(a)).transpose()?;
    if !source.near_null_space.is_empty() {
        return Ok((nodes, Vec::new()));
    }
    if let Some(coordinates @ Coordinates { dimension, values }) = coordinates {
        let is_by_node = values.len() == a.rows();
        let fits = |nodes: &Nodes| {
            nodes.components == *dimension && (!is_by_node || nodes.count * dimension == a.rows())
        };
        if !nodes.as_ref().is_some_and(fits) && (is_by_node || settings.block_size == *dimension) {
            nodes = Some(Nodes::consecutive(a.rows(), *dimension)?);
        }
        if let Some(found) = nodes.as_ref().filter(|nodes| fits(nodes)) {
            let modes = rigid_body_modes(found, coordinates, is_by_node, &Serial)?;
            return Ok((nodes, modes));
        }
    }
    let vector = if settings.relaxed && nodes.is_none() {
        relaxed_constant(a, &Serial)?
    } else {
        Vec::new()
    };
    Ok((nodes, vector))
}

/// The translations, and the rotations about the centre of the points. Each point is a node's, or
/// else an unknown's.
pub(crate) fn rigid_body_modes<T: Real>(
    nodes: &Nodes,
    Coordinates { dimension, values }: &Coordinates,
    is_by_node: bool,
    ranks: &dyn Ranks,
) -> Result<Vec<T>, OutOfMemory> {
    let (n, d) = (nodes.places.len(), *dimension);
    let (mut centre, points) = ([0.0; 3], ranks.total((values.len() / d) as f64));
    for point in values.chunks_exact(d) {
        centre.iter_mut().zip(point).for_each(|(centre, x)| *centre += x / points);
    }
    ranks.sum(&mut centre);
    let planes = [(0, 1), (0, 2), (1, 2)].into_iter().filter(|plane| plane.1 < d);
    let mut modes = memory::zeroed::<T>(n * (d + planes.clone().count()))?;
    for (i, &(node, component)) in nodes.places.iter().enumerate() {
        let (point, component) =
            (if is_by_node { node as usize } else { i }, usize::from(component));
        let offset = |axis: usize| values[point * d + axis] - centre[axis];
        modes[component * n + i] = T::ONE;
        for (mode, (p, q)) in (d..).zip(planes.clone()) {
            let motion =
                f64::from(component == q) * offset(p) - f64::from(component == p) * offset(q);
            modes[mode * n + i] = T::from_f64(motion);
        }
    }
    Ok(modes)
}

/// What is left of a constant after a few steps towards Av = 0 (Brezina and others, 2004). It is a
/// constant in the caller's units or in those that make the diagonal one, whichever is smoother.
pub(crate) fn relaxed_constant<T: Real>(
    a: &Square<'_, T>,
    ranks: &dyn Ranks,
) -> Result<Vec<T>, OutOfMemory> {
    let (n, diagonal) = (a.rows(), a.diagonal());
    let system = &mut Relaxation { a, ranks, wide: memory::zeroed(a.cols())? };
    let (mut smooth, mut b) = (memory::filled(n, T::ONE)?, memory::zeroed(n)?);
    let mut rough = memory::collect(diagonal.iter().map(|&entry| T::ONE / entry.sqrt()))?;
    // The mean square of the rows' residuals over their diagonal terms.
    let mut roughness = |v: &[T]| {
        system.product(v, &mut b);
        ranks.total((0..n).map(|i| (b[i] / (diagonal[i] * v[i])).to_f64().powi(2)).sum())
    };
    if 2.0 * roughness(&rough) < roughness(&smooth) {
        std::mem::swap(&mut smooth, &mut rough);
    }
    system.product(&smooth, &mut b);
    let settings = Settings::new(Method::Cg, 1e-4, RELAXATION_STEPS);
    krylov::solve(system, &settings, &b, &mut rough, &mut Workspace::default())?;
    vector::add_scaled(&mut smooth, -T::ONE, &rough);
    Ok(smooth)
}

/// A under its diagonal.
struct Relaxation<'a, T: Clone> {
    a: &'a Square<'a, T>,
    ranks: &'a dyn Ranks,
    /// An element for each column.
    wide: Vec<T>,
}

impl<T: Real> Relaxation<'_, T> {
    fn product(&mut self, z: &[T], y: &mut [T]) {
        vector::copy(&mut self.wide[..z.len()], z);
        self.ranks.fill_ghosts(z.len(), &mut self.wide);
        self.a.multiply_with(&self.wide, y, |_, _, product| product);
    }
}

impl<T: Real> krylov::System<T> for Relaxation<'_, T> {
    type Error = OutOfMemory;

    fn multiply(&mut self, z: &[T], y: &mut [T]) -> Result<(), OutOfMemory> {
        self.product(z, y);
        Ok(())
    }

    fn precondition(&mut self, z: &[T], y: &mut [T]) -> Result<(), OutOfMemory> {
        vector::update_from_two(y, z, self.a.diagonal(), |_, z, diagonal| z / diagonal);
        Ok(())
    }

    fn sum(&self, values: &mut [f64]) {
        self.ranks.sum(values);
    }

    fn max(&self, values: &mut [f64]) {
        self.ranks.max(values);
    }
}
