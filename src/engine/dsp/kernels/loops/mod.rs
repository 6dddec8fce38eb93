//! The hot loops, written once for any kind of [`Lanes`](super::lanes::Lanes).
//!
//! Each first cuts its work down to what its slices hold, so that the loads need no checks. Each
//! output is computed the same way wherever it falls, so that results do not depend on block size.
//!
//! May use: `lanes`, `line`, `operands`.

// An index over a constant range unrolls at any level of optimisation, and an iterator does not.
#![allow(clippy::needless_range_loop)]

mod blends;
mod filters;
mod interpolate;
mod measures;
mod one_pole;

pub(super) use blends::*;
pub(super) use filters::*;
pub(super) use interpolate::*;
pub(super) use measures::*;
pub(super) use one_pole::*;
