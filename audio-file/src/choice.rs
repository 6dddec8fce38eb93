//! Which of a file's audio tracks is read.

use std::num::NonZeroUsize;

use anyhow::{Result, ensure};

/// So many tracks are named in a message.
const MOST_NAMED: usize = 16;

/// Which audio track to read. The default is the one that a player would.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choice {
    /// Its number among the audio tracks.
    pub track: Option<NonZeroUsize>,
    /// Ends the list of a file's tracks, to say how a user picks one.
    pub advice: Option<&'static str>,
}

/// What a user can tell a track by. Any of it may be empty or 0.
#[derive(Default)]
pub(crate) struct Listing {
    pub codec: String,
    pub channels: usize,
    pub language: String,
    pub title: String,
    pub is_default: bool,
    pub is_supported: bool,
}

impl Listing {
    fn describe(&self, number: usize) -> String {
        let channels = match self.channels {
            0 => String::new(),
            1 => "mono".to_owned(),
            2 => "stereo".to_owned(),
            count => format!("{count} channels"),
        };
        let language = Some(&self.language).filter(|it| *it != "und");
        let title = (!self.title.is_empty()).then(|| format!("\"{:.60}\"", self.title));
        let facts = [title.as_ref(), language, Some(&self.codec), Some(&channels)];
        let facts = facts.into_iter().flatten().filter(|it| !it.is_empty());
        format!("{number} ({})", Vec::from_iter(facts.cloned()).join(", "))
    }
}

#[derive(Default)]
pub(crate) struct Tracks {
    pub choice: Choice,
    /// Empty for a format that holds only one.
    all: Vec<Listing>,
    chosen: usize,
}

impl Tracks {
    pub fn new(choice: Choice) -> Self {
        Self {
            choice,
            ..Self::default()
        }
    }

    /// The place in `all` of the one to read. Many writers mark every track as the default, or none,
    /// and then it is the first that can be read.
    pub fn choose(&mut self, all: Vec<Listing>) -> Result<usize> {
        ensure!(!all.is_empty(), "it has no audio track");
        let rank = |&at: &usize| (!all[at].is_default, !all[at].is_supported);
        let default = (0..all.len()).min_by_key(rank).unwrap_or(0);
        self.chosen = self.choice.track.map_or(default, |it| it.get() - 1);
        self.all = all;
        self.check().map(|()| self.chosen)
    }

    /// Chooses among tracks whose headers may be damaged, which matters only for the chosen one.
    pub fn take<T>(
        &mut self,
        mut all: Vec<Result<T>>,
        listing: fn(&mut T) -> &mut Listing,
    ) -> Result<T> {
        let list = |track: &mut Result<T>| match track {
            Ok(track) => std::mem::take(listing(track)),
            Err(_) => Listing {
                codec: "damaged".to_owned(),
                ..Listing::default()
            },
        };
        let chosen = self.choose(all.iter_mut().map(list).collect())?;
        all.swap_remove(chosen)
    }

    /// Whether the track that was asked for is there.
    pub fn check(&self) -> Result<()> {
        let number = self.choice.track.map_or(1, usize::from);
        let list = (self.list()).unwrap_or_else(|| "it has only one".to_owned());
        ensure!(
            number <= self.all.len().max(1),
            "it has no audio track {number}; {list}"
        );
        Ok(())
    }

    /// The place of the chosen one, if there are several.
    pub fn chosen(&self) -> Option<usize> {
        (self.all.len() > 1).then_some(self.chosen)
    }

    /// Names the tracks and the one that was taken, if the choice was not the user's.
    pub fn notice(&self) -> Option<String> {
        let list = self.list().filter(|_| self.choice.track.is_none())?;
        let advice = (self.choice.advice).map_or(String::new(), |it| format!(", and {it}"));
        Some(format!(
            "{list}; track {} was taken{advice}",
            self.chosen + 1
        ))
    }

    fn list(&self) -> Option<String> {
        let named = self.all.iter().zip(1..=MOST_NAMED);
        let mut names: Vec<_> = named.map(|(it, number)| it.describe(number)).collect();
        if self.all.len() > MOST_NAMED {
            names.push(format!("{} more", self.all.len() - MOST_NAMED));
        }
        let (last, others) = names.split_last().filter(|_| names.len() > 1)?;
        Some(format!(
            "its audio tracks are {} and {last}",
            others.join(", ")
        ))
    }
}
