//! The nodes and smooth vectors of aggregation, chosen as in serial. A node that a border cuts
//! becomes one on each side.

use super::Context;
use crate::amg::parts::Modes;
use crate::amg::{Coarsening, Nodes};
use crate::kernels::{Real, memory};
use crate::mpi::collective::Outcome;
use crate::mpi::multigrid::modes;
use crate::mpi::share::Matrix;
use crate::solver::diagnose::{Fields, Numbering};
use crate::solver::plan::Multigrid;
use crate::solver::precondition::near_null_space::{relaxed_constant, rigid_body_modes};

pub(super) fn modes<T: Real>(
    context: &Context<'_, T>,
    method: &Multigrid,
    matrix: &Matrix<'_, T>,
) -> Outcome<Option<Modes>> {
    let Coarsening::Aggregation(settings) = method.setup.coarsening else { return Ok(None) };
    let Context { comm, hints, options, .. } = *context;
    let consecutive = |count| Fields { count, numbering: Numbering::ByNode, pressure: None };
    let mut fields = match options.block_size {
        Some(size) => (size > 1).then(|| consecutive(size)),
        None => context.fields.filter(|fields| fields.pressure.is_none()),
    };
    let points = hints.own.coordinates.as_ref().filter(|_| hints.near_null_vectors == 0);
    let fits =
        |fields: Option<Fields>| fields.is_some_and(|fields| fields.count == hints.dimension);
    if points.is_some() && hints.is_by_node && !fits(fields) {
        fields = Some(consecutive(hints.dimension));
    }
    let nodes = fields.map(|fields| nodes(context, fields, matrix)).transpose()?;
    let found = match (points, &nodes) {
        (Some(points), Some(nodes)) if fits(fields) => {
            rigid_body_modes(nodes, points, false, &**comm)?
        }
        (_, None) if settings.relaxed && hints.near_null_vectors == 0 => {
            relaxed_constant(&matrix.a, &matrix.neighbours(comm)?)?
        }
        _ => Vec::new(),
    };
    let vectors = if hints.near_null_vectors > 0 { &hints.own.near_null_space } else { &found };
    modes::finest(comm, matrix.a.rows(), nodes.as_ref(), vectors)
}

fn nodes<T: Real>(
    context: &Context<'_, T>,
    fields: Fields,
    matrix: &Matrix<'_, T>,
) -> Outcome<Nodes> {
    if fields.numbering == Numbering::Irregular {
        let found = fields.nodes(&matrix.a)?;
        if found.components == fields.count {
            return Ok(found);
        }
    }
    let place = |i: usize| fields.place(context.facts.order, context.placement.number(i) as usize);
    let mut names = memory::collect((0..matrix.a.rows()).map(|i| place(i).0))?;
    names.sort_unstable();
    names.dedup();
    let local = |(node, field)| (names.partition_point(|&name| name < node) as u32, field as u8);
    let places = memory::collect((0..matrix.a.rows()).map(place).map(local))?;
    Ok(Nodes { count: names.len(), components: fields.count, places })
}
