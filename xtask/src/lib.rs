//! What the project's tasks, tests and benchmark share. Nothing here is shipped, and nothing here
//! links the engine, so it can judge the engine from outside.

pub mod band;
pub mod bundle;
pub mod cargo;
pub mod corpus;
pub mod host;
#[cfg(feature = "tests")]
pub mod probe;
pub mod program;
pub mod rounds;
pub mod singer;
pub mod wav;
