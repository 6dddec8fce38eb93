//! Files of every format, read as a program reads them.

#[allow(dead_code, reason = "the command's tests use the rest")]
mod containers;
mod matroska;
mod mp4;
mod refusals;
mod rig;
mod whole;
