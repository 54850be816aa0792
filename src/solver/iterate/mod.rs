//! A method and b, as x and a verdict. Every decision rests on numbers that all ranks share.

mod accuracy;
mod attempts;
mod batch;
mod built;
mod column;
mod goal;
mod krylov;
mod listener;
mod pace;
mod refine;
mod session;
mod verdict;

pub(crate) use attempts::Watcher;
pub(crate) use built::{Built, Failures};
pub(crate) use session::{Scratch, Session};
