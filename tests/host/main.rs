//! What a host program can rely on, through every interface. See docs/guarantees.md.

#[allow(dead_code)]
#[path = "../mi20/client.rs"]
mod client;
#[allow(dead_code)]
#[path = "../mi20/matrix.rs"]
mod matrix;
#[allow(dead_code)]
#[path = "../mi11/client.rs"]
mod mi11;
#[allow(dead_code)]
#[path = "../reverse/client.rs"]
mod reverse;

mod allocator;
mod kinds;
mod memory;
mod methods;
mod native;
mod problem;
mod process;
mod properties;
mod seeded;
mod seeds;
mod sizes;
mod threads;
