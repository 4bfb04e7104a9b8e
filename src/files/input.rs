//! One file that a build reads. A large one stays on the disk, and is read a piece at a time.

use std::borrow::Cow;
use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::{decode, paths};
use crate::fault::{Fault, Result, Source};

const LARGEST_FILE: u64 = 16 << 30;
const LARGEST_SOURCE: usize = 16 << 20;
/// So many bytes stay in the processor's cache between being read and being used.
pub const PIECE: usize = 256 << 10;

pub fn sha256(bytes: &[u8]) -> String {
    hexadecimal(&Sha256::digest(bytes))
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]).filter_map(|half| char::from_digit(half.into(), 16)).collect()
}

pub struct Input {
    /// The path by which it was asked for.
    pub path: PathBuf,
    head: Vec<u8>,
    stamp: Stamp,
    /// Why some piece could not be read.
    failure: OnceLock<Fault>,
    digest: OnceLock<String>,
}

/// What shows that a file is still the one that was opened.
#[derive(PartialEq)]
struct Stamp {
    len: usize,
    modified: Option<SystemTime>,
}

impl Stamp {
    /// Devices, pipes and `/proc` are no files, or say that they are empty.
    fn of(metadata: &Metadata) -> io::Result<Self> {
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a file"));
        }
        let len = usize::try_from(metadata.len()).ok().filter(|_| metadata.len() <= LARGEST_FILE);
        let len = len.ok_or_else(|| io::Error::other("it is larger than 16 GiB"))?;
        Ok(Self { len, modified: metadata.modified().ok() })
    }
}

impl Input {
    pub fn new(path: PathBuf, bytes: Vec<u8>) -> Self {
        let stamp = Stamp { len: bytes.len(), modified: None };
        Self { path, head: bytes, stamp, failure: OnceLock::new(), digest: OnceLock::new() }
    }

    /// Holds at most so many of the file's first bytes.
    pub fn open(path: PathBuf, held: usize) -> io::Result<Self> {
        let stamp = Stamp::of(&path.metadata()?)?;
        let mut head = vec![0; stamp.len.min(held)];
        File::open(&path)?.read_exact(&mut head)?;
        Ok(Self { stamp, ..Self::new(path, head) })
    }

    pub fn name(&self) -> String {
        paths::display(&self.path)
    }

    pub fn len(&self) -> usize {
        self.stamp.len
    }

    /// All of a small file, and the start of a large one.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    pub fn is_held(&self) -> bool {
        self.head.len() == self.len()
    }

    pub fn whole(&self) -> Result<Cow<'_, [u8]>> {
        if self.is_held() {
            return Ok(Cow::Borrowed(&self.head));
        }
        let (mut bytes, share) = (vec![0; self.len()], 32 * PIECE);
        bytes.par_chunks_mut(share).enumerate().try_for_each(|(index, part)| self.fill(index * share, part))?;
        Ok(Cow::Owned(bytes))
    }

    /// What is not held is read into the buffer.
    pub fn piece<'a>(&'a self, span: Range<usize>, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        if let Some(held) = self.head.get(span.clone()) {
            return Ok(held);
        }
        buffer.resize(buffer.len().max(span.len()), 0);
        self.fill(span.start, &mut buffer[..span.len()])?;
        Ok(&buffer[..span.len()])
    }

    fn fill(&self, start: usize, out: &mut [u8]) -> Result<()> {
        let mut read = || {
            let mut file = File::open(&self.path)?;
            file.seek(SeekFrom::Start(start as u64))?;
            let filled = file.read_exact(out);
            // It is looked at after the read, so that a change during the read shows too.
            if Stamp::of(&file.metadata()?)? == self.stamp { filled } else { Err(io::Error::other("it has changed")) }
        };
        let fault = |error: io::Error| {
            Fault::new(format!("cannot read the rest of `{}`: {error}", self.name()))
                .hint("build again when nothing is writing to it")
        };
        read().map_err(|error| self.failure.get_or_init(|| fault(error)).clone())
    }

    /// The reason, if its checksum or anything read from it may not be of the file as it was opened.
    pub fn failure(&self) -> Option<&Fault> {
        if !self.is_held() {
            self.sha256();
        }
        self.failure.get()
    }

    pub fn sha256(&self) -> &str {
        self.digest.get_or_init(|| {
            let (mut hasher, mut buffer) = (Sha256::new(), Vec::new());
            for start in (0..self.len()).step_by(PIECE) {
                let Ok(piece) = self.piece(start..self.len().min(start + PIECE), &mut buffer) else { break };
                hasher.update(piece);
            }
            hexadecimal(&hasher.finalize())
        })
    }

    pub fn source(&self) -> Result<Arc<Source>> {
        if self.len() > LARGEST_SOURCE {
            return Err(Fault::new(format!("`{}` is larger than {} MiB", self.name(), LARGEST_SOURCE >> 20))
                .hint("keep data in a file of its own"));
        }
        let text = decode::decode(&self.whole()?, None).replace("\r\n", "\n").replace('\r', "\n");
        let text = text.replace(|c: char| c.is_ascii_control() && !matches!(c, '\n' | '\t'), " ");
        Ok(Arc::new(Source::new(self.name(), text)))
    }
}
