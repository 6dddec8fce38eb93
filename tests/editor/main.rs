//! The built plugin's editor, in both formats, in hosts that play meanwhile. On Linux it needs Xvfb.

#![cfg(any(target_os = "linux", windows))]

mod churn;
mod display;
mod edits;
mod keys;
mod openings;
mod rig;
mod sizes;
