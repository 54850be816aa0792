//! The graph of strong connections, in both directions.

use crate::kernels::{OutOfMemory, Pattern, View, transpose_view};
use crate::sparse::has_symmetric_pattern;

/// Row i lists the points to which i is strongly connected.
pub(super) enum Graph<'a> {
    Selected(Pattern),
    /// Every connection is strong, so the matrix's own pattern serves. Each row then also lists i
    /// itself.
    Whole(View<'a, ()>),
}

impl Graph<'_> {
    #[inline(always)]
    pub fn view(&self) -> View<'_, ()> {
        match self {
            Self::Selected(pattern) => pattern.view(),
            Self::Whole(view) => *view,
        }
    }

    /// The entries of a row that are not connections.
    pub fn loops(&self) -> usize {
        usize::from(matches!(self, Self::Whole(_)))
    }

    /// The transpose, unless that is the graph itself.
    pub fn reversed(&self) -> Result<Option<Pattern>, OutOfMemory> {
        (!has_symmetric_pattern(self.view())).then(|| transpose_view(self.view())).transpose()
    }
}
