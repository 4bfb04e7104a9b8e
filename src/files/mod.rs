//! Every file that a build reads comes through here, so that `--safe` and the list of inputs miss none.

pub mod decode;
mod input;
pub mod paths;
mod patterns;
#[cfg(test)]
mod tests;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use input::{Input, PIECE, sha256};

use crate::fault::{Fault, Result, words};
use crate::memo::Memo;

/// Of a larger file, only so much is held.
const LARGEST_HELD: usize = 2 << 20;

#[derive(Default)]
pub struct Files {
    /// With `--safe`, the real paths of the folders that all files must be in.
    fence: Option<Vec<PathBuf>>,
    read: Memo<PathBuf, Result<Arc<Input>>>,
    /// Each pattern, after the folder in which it was looked for.
    searched: Memo<PathBuf, ()>,
}

impl Files {
    pub fn confined_to(folders: &[&Path]) -> Self {
        Self { fence: Some(folders.iter().map(|folder| paths::real(folder)).collect()), ..Self::default() }
    }

    pub fn is_confined(&self) -> bool {
        self.fence.is_some()
    }

    /// Symbolic links count as the place that they lead to.
    pub fn may_read(&self, path: &Path) -> bool {
        self.fence.as_ref().is_none_or(|fence| fence.iter().any(|folder| paths::real(path).starts_with(folder)))
    }

    pub fn read(&self, path: &Path) -> Result<Arc<Input>> {
        self.read.get(path.to_path_buf(), || {
            if !self.may_read(path) {
                return Err(outside(path));
            }
            let input = Arc::new(Input::open(path.into(), LARGEST_HELD).map_err(|error| unreadable(path, &error))?);
            if !input.is_held() {
                let input = input.clone();
                // If no thread can be had, the hash is worked out when it is asked for.
                let _ = std::thread::Builder::new().spawn(move || input.sha256().len());
            }
            Ok(input)
        })
    }

    /// For a caller that is no build, and may still use the bytes when the file has changed or gone.
    pub fn read_whole(path: &Path) -> Result<Arc<Input>> {
        Input::open(path.into(), usize::MAX).map(Arc::new).map_err(|error| unreadable(path, &error))
    }

    /// For a path from the command line.
    pub fn not_found(path: &Path) -> Fault {
        let hint = near_file(path).filter(|_| !ends_in_curly_quote(path));
        hint.into_iter().fold(no_file(path), Fault::hint)
    }

    /// Every path that was asked for, found or not.
    pub fn requested(&self) -> Vec<PathBuf> {
        [self.read.keys(), self.searched.keys()].concat()
    }
}

fn unreadable(path: &Path, error: &io::Error) -> Fault {
    if error.kind() != io::ErrorKind::NotFound {
        return Fault::new(format!("cannot read `{}`: {error}", paths::display(path)));
    }
    if ends_in_curly_quote(path) {
        return no_file(path).hint(words::STRAIGHTEN_QUOTES);
    }
    no_file(path).hint(near_file(path).unwrap_or_else(|| "a path is relative to the file that holds it".into()))
}

fn outside(path: &Path) -> Fault {
    Fault::new(format!("`{}` is outside the folder being built", paths::display(path)))
        .hint("with `--safe`, a report may read only the files in its folder")
}

fn no_file(path: &Path) -> Fault {
    Fault::new(format!("there is no file `{}`", paths::display(path)))
}

fn ends_in_curly_quote(path: &Path) -> bool {
    path.to_string_lossy().ends_with(['”', '’'])
}

/// A hint, if the folder holds a file of nearly this name.
fn near_file(path: &Path) -> Option<String> {
    let neighbours = std::fs::read_dir(paths::or_here(paths::folder_of(path))).into_iter().flatten().flatten();
    let mut names: Vec<String> = neighbours.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.sort();
    // A shared extension would make any two short names seem near.
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let is_alike = |name: &&str| words::nearest(&stem(path), &[stem(Path::new(name))]).is_some();
    let nearest = words::nearest(&path.file_name().unwrap_or_default().to_string_lossy(), &names).filter(is_alike)?;
    Some(format!("did you mean `{nearest}`?"))
}
