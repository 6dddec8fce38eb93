//! The built plugin's editor, in both formats, in hosts that play meanwhile. It needs Xvfb.

#![cfg(target_os = "linux")]

mod churn;
mod display;
mod edits;
mod keys;
mod openings;
mod rig;
mod sizes;
