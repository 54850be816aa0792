//! The graph of a matrix, with one vertex for each set of unknowns that have the same neighbours.

use crate::kernels::{Csr, OutOfMemory, Pattern, View, memory, transpose_view};
use crate::sparse::{has_symmetric_pattern, scramble};

/// Stands for a vertex where there is none.
pub(in crate::direct) const NONE: u32 = u32::MAX;

/// Each edge is stored from both of its ends, and no vertex is its own neighbour.
pub(in crate::direct) struct Graph {
    pub edges: Pattern,
    /// The unknowns that each vertex stands for.
    pub weights: Vec<u32>,
}

impl Graph {
    /// The graph of A + Aᵀ, and the vertex of each unknown.
    pub fn of(a: View<'_, ()>) -> Result<(Self, Vec<u32>), OutOfMemory> {
        if has_symmetric_pattern(a) {
            return Self::compressed(a);
        }
        let (n, transposed) = (a.rows(), transpose_view(a)?);
        let new_places = || memory::zeroed::<u32>(n);
        let union =
            Csr::from_rows_with((n, n), 2 * a.entry_count(), new_places, |seen, i, out| {
                out.reserve(a.row(i).len() + transposed.row(i).len())?;
                let is_new = |j: usize| {
                    (std::mem::replace(&mut seen[j], i as u32 + 1) != i as u32 + 1, j, ())
                };
                out.extend_if(a.row(i).indices().chain(transposed.row(i).indices()).map(is_new));
                Ok(())
            })?;
        drop(transposed);
        Self::compressed(union.view())
    }

    fn compressed(a: View<'_, ()>) -> Result<(Self, Vec<u32>), OutOfMemory> {
        let n = a.rows();
        let mut hashes = memory::zeroed::<u64>(n)?;
        a.row_parts().for_each(&mut hashes[..], |rows, hashes| {
            for (i, hash) in rows.zip(hashes) {
                let members = a.row(i).indices().filter(|&j| j != i).chain([i]);
                *hash = members.fold(0, |sum, j| sum.wrapping_add(scramble(j as u64)));
            }
        });
        // Unknowns with the same neighbours are neighbours, and the first stands for them all.
        let mut first = memory::zeroed::<u32>(n)?;
        a.row_parts().for_each(&mut first[..], |rows, first| {
            for (i, first) in rows.zip(first) {
                let alike = a.row(i).indices().filter(|&j| j < i && hashes[j] == hashes[i]);
                *first = alike.fold(i, usize::min) as u32;
            }
        });
        drop(hashes);

        let leaders = memory::collect((0..n as u32).filter(|&i| first[i as usize] == i))?;
        let (mut vertex_of, mut weights) = (memory::zeroed(n)?, memory::zeroed(leaders.len())?);
        (0..).zip(&leaders).for_each(|(vertex, &i)| vertex_of[i as usize] = vertex);
        for i in 0..n {
            vertex_of[i] = vertex_of[first[i] as usize];
            weights[vertex_of[i] as usize] += 1;
        }
        let shape = (leaders.len(), leaders.len());
        let edges = Pattern::from_rows(shape, a.entry_count(), |vertex, out| {
            let i = leaders[vertex] as usize;
            out.reserve(a.row(i).len())?;
            let edge = |j: usize| (j != i && first[j] == j as u32, vertex_of[j] as usize, ());
            out.extend_if(a.row(i).indices().map(edge));
            Ok(())
        })?;
        Ok((Self { edges, weights }, vertex_of))
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    #[inline(always)]
    pub fn neighbours(&self, vertex: usize) -> &[u32] {
        self.edges.row(vertex).columns
    }

    /// The subgraph on `vertices`, numbered in that order.
    pub(super) fn induced(&self, vertices: &[u32]) -> Result<Self, OutOfMemory> {
        let mut number = memory::filled(self.len(), NONE)?;
        (0..).zip(vertices).for_each(|(k, &vertex)| number[vertex as usize] = k);
        let work = self.edges.entry_count() / self.len().max(1) * vertices.len();
        let edges = Pattern::from_rows((vertices.len(), vertices.len()), work, |k, out| {
            let neighbours = self.neighbours(vertices[k] as usize);
            out.reserve(neighbours.len())?;
            let numbers = neighbours.iter().map(|&j| number[j as usize]);
            out.extend_if(numbers.map(|j| (j != NONE, j as usize, ())));
            Ok(())
        })?;
        let weights =
            memory::collect(vertices.iter().map(|&vertex| self.weights[vertex as usize]))?;
        Ok(Self { edges, weights })
    }
}
