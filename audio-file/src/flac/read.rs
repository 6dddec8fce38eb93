//! Decodes FLAC's frames for as long as one follows another, whatever length the header gives.

use std::cell::RefCell;
use std::io::{self, BufReader, Chain, ErrorKind, Read, Seek};
use std::rc::Rc;

use anyhow::{Result, anyhow, ensure};
use flac_codec::decode::FlacSampleReader;

use super::{Blocks, StreamInfo};
use crate::coded::guard::guarded;
use crate::part::{Decoder, Part};
use crate::span::{Cursor, Span};
use crate::speakers::Speakers;
use crate::survey::{Survey, Warnings};
use crate::{CUT_SHORT, WRONG_CHECKSUM, damaged, number, too_few_frames};

/// The decoder owns its source, and we have to see how far it has read.
#[derive(Clone)]
struct Shared(Rc<RefCell<BufReader<Cursor>>>);

impl Read for Shared {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.borrow_mut().read(bytes)
    }
}

struct Flac {
    decoder: FlacSampleReader<Chain<io::Cursor<Vec<u8>>, Shared>>,
    source: Shared,
    /// From the first frame on.
    span: Span,
    at: u64,
    info: StreamInfo,
    frames: u64,
    md5: md5::Context,
    bytes: Vec<u8>,
}

pub(crate) fn open(span: &Span, survey: &mut Survey) -> Result<Part> {
    let mut head = span.peek(8 + StreamInfo::BYTES as u64)?;
    let info = StreamInfo::parse(&head[8..]).map_err(|_| anyhow!(CUT_SHORT))?;
    let (mut span, mut kind) = (span.after(head.len() as u64), head[4]);
    let mut blocks = Blocks::default();
    while !Blocks::is_last(kind) {
        let start = span.peek(4)?;
        ensure!(start.len() == 4, CUT_SHORT);
        let (body, len) = (span.after(4), number(&start[1..], true));
        ensure!(len <= body.len(), CUT_SHORT);
        kind = start[0];
        if Blocks::admit(kind, len, &mut survey.metadata) {
            blocks.add(kind, body.peek(len)?);
        }
        span = body.after(len);
    }
    let speakers = Speakers::of_mask(blocks.read(&info, &mut survey.metadata));

    // The decoder gets the first block alone, with no length in it. It would refuse a file for one
    // bad tag, and stop where the header says.
    head[4] = 0x80;
    head[21] &= 0xF0;
    head[22..26].fill(0);
    let source = Shared(Rc::new(RefCell::new(BufReader::new(span.cursor()))));
    let decoder = FlacSampleReader::new(io::Cursor::new(head).chain(source.clone()));
    let layout = info.layout;
    let flac = Flac {
        decoder: decoder.map_err(explain)?,
        source,
        span,
        at: 0,
        info,
        frames: 0,
        md5: md5::Context::new(),
        bytes: Vec::new(),
    };
    Ok(Part::coded(layout, speakers, flac))
}

impl Flac {
    fn check_whole(&mut self) -> Result<()> {
        let (stated, found) = (self.info.frames, self.frames);
        ensure!(found >= stated, too_few_frames(stated, found));
        let md5 = std::mem::take(&mut self.md5).finalize();
        ensure!(
            found > stated || [[0; 16], md5.0].contains(&self.info.md5),
            damaged(WRONG_CHECKSUM)
        );
        Ok(())
    }
}

impl Decoder for Flac {
    fn read(&mut self, samples: &mut Vec<f64>, _: &mut Warnings) -> Result<bool> {
        if !matches!(self.rest().peek(2)?[..], [0xFF, 0xF8 | 0xF9]) {
            return self.check_whole().map(|()| false);
        }
        let block = guarded(|| self.decoder.fill_buf().map_err(explain))?;
        ensure!(!block.is_empty(), CUT_SHORT);
        let step = 2f64.powi(1 - self.info.bits as i32);
        samples.extend(block.iter().map(|&x| f64::from(x) * step));

        // Each sample's spare bytes are written over by the next.
        let width = self.info.bits.div_ceil(8) as usize;
        self.bytes.resize(block.len() * width + 4, 0);
        for (x, at) in block.iter().zip((0..).step_by(width)) {
            self.bytes[at..at + 4].copy_from_slice(&x.to_le_bytes());
        }
        self.md5.consume(&self.bytes[..block.len() * width]);

        self.decoder.consume(samples.len());
        self.frames += (samples.len() / self.info.layout.channels) as u64;
        self.at = self.source.0.borrow_mut().stream_position()?;
        Ok(true)
    }

    fn rest(&self) -> Span {
        self.span.after(self.at)
    }
}

fn explain(error: flac_codec::Error) -> anyhow::Error {
    match error {
        flac_codec::Error::Io(error) if error.kind() == ErrorKind::UnexpectedEof => {
            anyhow!(CUT_SHORT)
        }
        error => damaged(error),
    }
}
