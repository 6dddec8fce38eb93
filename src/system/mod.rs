//! What the plugin and the command line both need of threads and files.

pub(crate) mod contain;
pub(crate) mod durable;
pub(crate) mod text_file;
