//! Brings metadata up to date with a render: moves whatever has a time, and drops what is false.

use super::change::{Change, bare};
use super::{Chunk, EPOCH_CHUNK, Metadata, broadcast, sampler, xml};

impl Change<'_> {
    /// Brings a chunk up to date, and tells whether it is still true.
    fn update(&self, chunk: &mut Chunk, timestamp: u64) -> bool {
        match &chunk.id {
            b"bext" => broadcast::change_bext(chunk, self),
            b"cart" => broadcast::change_cart(chunk, self),
            b"smpl" => sampler::change_smpl(chunk, self),
            b"inst" => sampler::change_inst(chunk, self),
            b"iXML" | b"axml" | b"_PMX" => xml::change(&mut chunk.body, self, timestamp),
            // It holds a tempo, and its second flag says that it holds a root note.
            b"acid" => {
                if let Some(flags) = chunk
                    .body
                    .first_mut()
                    .filter(|_| self.semitones != Some(0.0))
                {
                    *flags &= !2;
                }
                return self.timing.is_none();
            }
            b"chna" => return !self.alters_channels,
            b"LIST" | b"DISP" | b"CSET" | b"plst" | b"umid" | b"SMED" => {}
            // Peak tables, overviews, analyses and checksums.
            EPOCH_CHUNK | b"PEAK" | b"levl" | b"ovwf" | b"LGWV" | b"DGDA" | b"AFAn" | b"AFmd"
            | b"minf" | b"qlty" | b"mext" | b"MD5 " => return !self.alters_samples,
            // Any other may hold times that we cannot move.
            _ => return self.timing.is_none(),
        }
        true
    }
}

impl Metadata {
    /// What is still true after `change`, with each time moved.
    pub fn changed(&self, change: &Change) -> Self {
        let mut new = self.clone();
        broadcast::adopt_timestamp(&mut new);
        let timestamp = broadcast::timestamp(&new).unwrap_or(0);
        new.chunks
            .retain_mut(|chunk| change.update(chunk, timestamp));
        for marker in &mut new.markers {
            marker.frame = change.frame(marker.frame);
            if let Some(region) = &mut marker.region {
                region.end = change.frame(region.end);
            }
        }
        new.tags.retain(|tag| !change.falsifies(&bare(&tag.key)));
        if change.timing.is_some() {
            new.move_loop_tags(change);
        }
        new
    }

    /// Games keep a loop in tags that count frames.
    fn move_loop_tags(&mut self, change: &Change) {
        let start = self.tags.iter().find(|tag| bare(&tag.key) == "LOOPSTART");
        let start = start.and_then(|tag| tag.value.count()).unwrap_or(0);
        for tag in &mut self.tags {
            let from = match &bare(&tag.key)[..] {
                "LOOPSTART" | "LOOPEND" => 0,
                "LOOPLENGTH" => start,
                _ => continue,
            };
            if let Some(frames) = tag.value.count() {
                tag.value = change.length(from, frames).to_string()[..].into();
            }
        }
    }
}
