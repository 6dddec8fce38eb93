//! A file for each task. All run in the project's root.

pub mod bench;
pub mod demo;
pub mod editor;
pub mod install;
