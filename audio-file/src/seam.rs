//! Finds where another file has been joined to samples whose length is not known.

use std::io::{self, Read};

use super::kind::Kind;

/// How much is asked of the source at once.
const BLOCK_BYTES: usize = 64 * 1024;

/// Passes on its source, but makes as if that had ended, once, where another file starts.
pub(crate) struct UntilSeam<R> {
    source: R,
    held: Vec<u8>,
    /// So many of the held bytes lie before any seam.
    clear: usize,
    has_stopped: bool,
}

impl<R: Read> UntilSeam<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            held: Vec::new(),
            clear: 0,
            has_stopped: false,
        }
    }

    /// Leaves nothing clear only at a seam or at the end.
    fn look_ahead(&mut self) -> io::Result<()> {
        const SIGNATURE_BYTES: usize = Kind::SIGNATURE_BYTES as usize;
        while self.held.len() < SIGNATURE_BYTES {
            let mut block = [0; BLOCK_BYTES];
            let len = self.source.read(&mut block)?;
            if len == 0 {
                self.clear = self.held.len();
                return Ok(());
            }
            self.held.extend(&block[..len]);
        }
        // Only the files that can go without a length are looked for.
        let is_seam = |start: &[u8]| {
            matches!(&start[..4], b"RIFF" | b"RF64" | b"riff" | b"FORM" | b"caff")
                && Kind::of(start).is_some()
        };
        let mut starts = self.held.windows(SIGNATURE_BYTES);
        let count = starts.len();
        self.clear = starts.position(is_seam).unwrap_or(count);
        Ok(())
    }
}

impl<R: Read> Read for UntilSeam<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.has_stopped {
            if self.held.is_empty() {
                return self.source.read(bytes);
            }
            self.clear = self.held.len();
        } else if self.clear == 0 {
            self.look_ahead()?;
            self.has_stopped = self.clear == 0;
        }
        let len = (&self.held[..self.clear]).read(bytes)?;
        self.held.drain(..len);
        self.clear -= len;
        Ok(len)
    }
}
