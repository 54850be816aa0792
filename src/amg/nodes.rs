//! How the unknowns of a system of equations are grouped, such as three displacements at each point.

use crate::kernels::{OutOfMemory, memory};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Nodes {
    pub count: usize,
    /// The most unknowns at a node.
    pub components: usize,
    /// The node and the component of each unknown.
    pub places: Vec<(u32, u8)>,
}

impl Nodes {
    /// Each `components` consecutive unknowns of the `order` are a node.
    pub fn consecutive(order: usize, components: usize) -> Result<Self, OutOfMemory> {
        let place = |i: usize| ((i / components) as u32, (i % components) as u8);
        let places = memory::collect((0..order).map(place))?;
        Ok(Self { count: order.div_ceil(components), components, places })
    }
}
