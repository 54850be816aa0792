//! The serial diagnosis of a matrix that ranks share.
//!
//! Measures of single rows are pooled. Questions about the graph are put to one rank, which gets the
//! whole of a small matrix, and otherwise looks at its own piece.

use super::collective::Outcome;
use super::comm::Comm;
use super::hints::SharedHints;
use super::placement::Placement;
use super::prepare::Prepared;
use super::share::SMALL;
use super::survey::Survey;
use crate::Options;
use crate::kernels::{Csr, Real, Square};
use crate::solver::diagnose::{
    BadDiagonal, Constraints, Facts, Fields, Numbering, Rows, Structure, is_easy,
};
use crate::solver::input::{Family, Preset};

/// Every size of a node divides this.
const ANY_NODE: usize = 60;

/// Whether the method may be a multigrid, which needs compact pieces and the fields.
pub(super) fn may_coarsen(options: &Options) -> bool {
    use Family::*;
    options.family().is_none_or(|family| matches!(family, Aggregation | Classical | SaddlePoint))
}

/// The facts, and the fields that aggregation should know of even if the plan need not.
pub(super) fn diagnose<T: Real>(
    (prepared, placement): (&Prepared<'_, T>, &Placement),
    (options, hints): (&Options, &SharedHints<T>),
    base: usize,
) -> Outcome<(Facts, Option<Fields>)> {
    let (comm, whole) = (&prepared.neighbours.comm, &prepared.whole);
    let Survey { symmetric, positive_diagonal, .. } = prepared.survey;
    let (order, [entries]) = (whole.partition.total(), comm.totals([whole.a.entry_count()])?);
    let found = match may_coarsen(options) {
        true => structure(prepared, placement, entries)?,
        false => Structure::default(),
    };
    let structure = match options.family() {
        None if options.preset == Preset::Auto => found,
        Some(Family::SaddlePoint) => {
            Structure { constraints: found.constraints, ..Structure::default() }
        }
        _ => Structure::default(),
    };
    let facts = Facts {
        order,
        entries,
        symmetric,
        triangular: (!symmetric || prepared.fixed.is_some()) && is_triangular(prepared, placement)?,
        positive_diagonal,
        bad_diagonal: (!positive_diagonal)
            .then(|| bad_diagonal(prepared, placement, base))
            .transpose()?,
        has_near_null_space: hints.near_null_vectors + hints.dimension > 0,
        structure,
        distributed: true,
    };
    Ok((facts, found.fields))
}

fn is_triangular<T: Real>(prepared: &Prepared<'_, T>, placement: &Placement) -> Outcome<bool> {
    let (a, neighbours) = (&prepared.whole.a, &prepared.neighbours);
    let numbers = neighbours.for_columns(a.rows(), |i| placement.number(i) as f64)?;
    let has = |side: f64| {
        (0..a.rows()).any(|i| a.row(i).indices().any(|j| side * (numbers[j] - numbers[i]) > 0.0))
    };
    let [below, above] = neighbours.comm.maxima([has(-1.0).into(), has(1.0).into()])?;
    Ok(below != above)
}

fn bad_diagonal<T: Real>(
    prepared: &Prepared<'_, T>,
    placement: &Placement,
    base: usize,
) -> Outcome<BadDiagonal> {
    let (diagonal, given) = (prepared.free().a.diagonal(), prepared.whole.a.diagonal());
    let comm = &prepared.neighbours.comm;
    let is_negative =
        comm.any(!diagonal.is_empty() && placement.number(0) == 0 && diagonal[0] < T::ZERO)?;
    let sign = if is_negative { -T::ONE } else { T::ONE };
    let own =
        (0..diagonal.len()).find(|&i| sign * diagonal[i] <= T::ZERO && diagonal[i] == given[i]);
    let key = own.map(|i| 2 * placement.number(i) + u64::from(diagonal[i] == T::ZERO));
    let [least] = comm.maxima([key.map_or(f64::MIN, |key| -(key as f64))])?;
    let key = if least == f64::MIN { 0 } else { -least as usize };
    Ok(BadDiagonal { row: key / 2 + base, is_zero: key % 2 == 1 })
}

fn structure<T: Real>(
    prepared: &Prepared<'_, T>,
    placement: &Placement,
    entries: usize,
) -> Outcome<Structure> {
    let (matrix, neighbours) = (prepared.free(), &prepared.neighbours);
    let (comm, a, order) = (&neighbours.comm, &matrix.a, matrix.partition.total());
    let Survey { symmetric, positive_diagonal, .. } = prepared.survey;
    if !matrix.partition.is_spread() {
        let diagnose = || Structure::of(a, symmetric, positive_diagonal);
        return shared(comm, (a.rows() > 0).then(diagnose).transpose()?);
    }
    let mut found = Structure::default();
    if positive_diagonal {
        found.rows = pooled(comm, Rows::of(a, symmetric, |_| true), a.rows())?;
    }
    let is_diffusion =
        positive_diagonal && symmetric && found.rows.are_plain() && !placement.is_scattered;
    if entries <= SMALL && !is_diffusion {
        let (gathering, root) = placement.gathering(comm)?;
        let whole = gathering.matrix(matrix)?;
        let diagnose = || Structure::of(&whole.a, symmetric, positive_diagonal);
        return shared(comm, (comm.rank == root).then(diagnose).transpose()?);
    }
    if positive_diagonal {
        found.easy = is_easy((a, neighbours), &found.rows, symmetric)?;
        found.expander = placement.is_expander && !found.easy;
    } else {
        let diagonal = matrix.diagonal(neighbours)?;
        if let Some(own) = Constraints::among((a, &diagonal, neighbours), symmetric) {
            let rows = a.diagonal().iter().filter(|d| own.sign * d.to_f64() > 0.0).count();
            found.constraints =
                Some(Constraints { primal: pooled(comm, own.primal, rows)?, ..own });
        }
    }
    if found.easy || is_diffusion {
        return Ok(found);
    }
    let of_piece = || -> Outcome<Structure> {
        let piece = piece(a, placement)?;
        let mut found = found.with_graph(&piece, symmetric, positive_diagonal)?;
        // As in three dimensions, which is the dearer case.
        let growth = (order as f64 / piece.rows() as f64).powi(2);
        found.factor_operations = found.factor_operations.map(|count| growth * count);
        found.fields = found.fields.filter(|fields| match fields.numbering {
            Numbering::ByNode => order.is_multiple_of(fields.count),
            Numbering::ByComponent => {
                order.is_multiple_of(fields.count)
                    && (placement.is_repaired || piece.rows() == order)
            }
            Numbering::Irregular => true,
        });
        Ok(found)
    };
    shared(comm, (comm.rank == comm.fullest(a.rows())?).then(of_piece).transpose()?)
}

/// The rank's diagonal block, cut so that it begins and ends with a node.
fn piece<T: Real>(a: &Square<'_, T>, placement: &Placement) -> Outcome<Square<'static, T>> {
    let (mut first, mut n) = (0, a.rows());
    if !placement.is_repaired && n >= 2 * ANY_NODE && n < placement.partition().total() {
        first = (ANY_NODE - placement.number(0) as usize % ANY_NODE) % ANY_NODE;
        n = (n - first) / ANY_NODE * ANY_NODE;
    }
    let block = Csr::from_rows((n, n), a.entry_count(), |i, out| {
        let entries = a.row(first + i).entries().map(|(j, value)| (j.wrapping_sub(first), value));
        out.reserve(a.row(first + i).len())?;
        out.extend_if(entries.map(|(j, value)| (j < n, j, value)));
        Ok(())
    });
    Ok(Square::new(block?)?)
}

fn to_numbers(Rows { shift, rough, positive, skew, off_diagonal, scattered }: Rows) -> [f64; 7] {
    [shift[0], shift[1], rough, positive, skew, off_diagonal, scattered]
}

fn from_numbers([low, high, rough, positive, skew, off_diagonal, scattered]: [f64; 7]) -> Rows {
    Rows { shift: [low, high], rough, positive, skew, off_diagonal, scattered }
}

/// The mean of the ranks' measures, where this rank's stand for `count` rows.
fn pooled(comm: &Comm, own: Rows, count: usize) -> Outcome<Rows> {
    let [all] = comm.totals([count])?;
    let means = comm.sums(to_numbers(own).map(|number| number * (count as f64 / all as f64)))?;
    let [off_diagonal] = comm.maxima([own.off_diagonal])?;
    Ok(Rows { off_diagonal, ..from_numbers(means) })
}

/// What one rank has `found`. The others add zeros to it.
fn shared(comm: &Comm, found: Option<Structure>) -> Outcome<Structure> {
    const NUMBERINGS: [Numbering; 3] =
        [Numbering::ByNode, Numbering::ByComponent, Numbering::Irregular];
    let Structure {
        rows,
        easy,
        expander,
        local_null_vectors,
        fields,
        constraints,
        factor_operations,
    } = found.unwrap_or_default();
    let rows = from_numbers(comm.sums(to_numbers(rows))?);
    let primal =
        from_numbers(comm.sums(to_numbers(constraints.map_or(Rows::default(), |c| c.primal)))?);
    let [sign, operations] =
        comm.sums([constraints.map_or(0.0, |c| c.sign), factor_operations.unwrap_or(0.0)])?;
    let [easy, expander, local_null_vectors, is_estimated, constraints, count, numbering, pressure] =
        comm.totals([
            easy.into(),
            expander.into(),
            local_null_vectors.into(),
            factor_operations.is_some().into(),
            constraints.map_or(0, |constraints| constraints.count),
            fields.map_or(0, |fields| fields.count),
            fields
                .and_then(|fields| NUMBERINGS.iter().position(|&n| n == fields.numbering))
                .unwrap_or(0),
            fields.and_then(|fields| fields.pressure).map_or(0, |field| field + 1),
        ])?;
    let fields =
        Fields { count, numbering: NUMBERINGS[numbering], pressure: pressure.checked_sub(1) };
    Ok(Structure {
        rows,
        easy: easy > 0,
        expander: expander > 0,
        local_null_vectors: local_null_vectors > 0,
        fields: (count > 0).then_some(fields),
        constraints: (constraints > 0).then_some(Constraints { count: constraints, sign, primal }),
        factor_operations: (is_estimated > 0).then_some(operations),
    })
}
