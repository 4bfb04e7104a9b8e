//! Puts files on the disk so that each is either as it was or whole and new, and no input is ever one of them.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{File, plan};
use crate::fault::{Fault, Result};
use crate::files::{Files, paths};
use crate::render::{export, json};

pub struct Writer {
    folder: PathBuf,
    /// Real paths.
    inputs: foldhash::HashSet<PathBuf>,
    /// With `--safe`, the real path that all files must be under, so that no link leads one elsewhere.
    fence: Option<PathBuf>,
}

impl Writer {
    /// It must be made once all the inputs have been read.
    pub fn new(folder: &Path, files: &Files) -> Self {
        let inputs = files.requested().iter().map(|path| paths::real(path)).collect();
        // A link among the reports came with them, even if it is the output folder itself.
        let is_theirs = |path: &&Path| path.is_symlink() && files.may_read(paths::folder_of(path));
        let fence = files.is_confined().then(|| match folder.ancestors().filter(is_theirs).last() {
            Some(link) => paths::real(paths::folder_of(link)),
            None => paths::real(folder),
        });
        Self { folder: folder.into(), inputs, fence }
    }

    /// None takes the place of an earlier file until all have been written in full.
    pub fn write(&self, files: &[File]) -> Result<()> {
        let stage = |(name, content): &File| {
            let path = self.folder.join(name);
            let real = paths::real(&path);
            if self.inputs.contains(&real) {
                let fault = Fault::new(format!(
                    "`{}` is an input of this build, and would be overwritten",
                    paths::display(&path)
                ));
                return Err(fault.hint("build into another folder, with `-o`"));
            }
            if self.fence.as_ref().is_some_and(|fence| !real.starts_with(fence)) {
                return Err(Fault::new(format!("`{}` leads out of the output folder", paths::display(&path))));
            }
            Ok((stage(&path, content)?, path))
        };
        let staged: Vec<_> = files.iter().map(stage).collect::<Result<_>>()?;
        staged.into_iter().try_for_each(|(file, path)| commit(file, &path))
    }

    /// Removes the JSON of an earlier build.
    pub fn remove_results(&self, name: &Path) {
        let path = self.folder.join(paths::with_suffix(name, ".json"));
        if !self.inputs.contains(&paths::real(&path)) && plan::starts_with(&path, &json::opening()) {
            let _ = std::fs::remove_file(path);
        }
    }

    /// Removes the exports of an earlier build that this one did not make, such as those of a solution.
    pub fn remove_stale_exports(&self, name: &Path, kept: &[File]) {
        let folder = self.folder.join(name);
        let listed =
            std::fs::read_dir(&folder).into_iter().flatten().flatten().map(|entry| folder.join(entry.file_name()));
        let is_figure = |path: &Path| {
            paths::has_extension(path, &["svg"])
                && std::fs::read_to_string(path).is_ok_and(|svg| svg.trim_end().ends_with(export::MARK))
        };
        for path in
            listed.filter(|path| !kept.iter().any(|file| self.folder.join(&file.0) == *path)).collect::<Vec<_>>()
        {
            let extensions: &[&str] = if plan::is_export(&path) {
                &["md", "csv", "tex"]
            } else if is_figure(&path) {
                &["svg"]
            } else {
                &[]
            };
            let stale = extensions
                .iter()
                .map(|extension| path.with_extension(extension))
                .filter(|path| !self.inputs.contains(&paths::real(path)));
            // One that cannot be removed does no harm to this build.
            stale.for_each(|path| drop(std::fs::remove_file(path)));
        }
    }
}

pub fn write_whole(path: &Path, content: &str) -> Result<()> {
    commit(stage(path, content)?, path)
}

fn unwritable(path: &Path, error: &io::Error) -> Fault {
    Fault::new(format!("cannot write `{}`: {}", paths::display(path), error.kind()))
}

fn stage(path: &Path, content: &str) -> Result<NamedTempFile> {
    let write = || {
        let (folder, mut builder) = (paths::or_here(paths::folder_of(path)), tempfile::Builder::new());
        std::fs::create_dir_all(folder)?;
        // The default is for the owner alone, which a web server could not read.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = builder.tempfile_in(folder)?;
        file.write_all(content.as_bytes()).map(|()| file)
    };
    write().map_err(|error| unwritable(path, &error))
}

fn commit(file: NamedTempFile, path: &Path) -> Result<()> {
    file.persist(path).map(drop).map_err(|failure| unwritable(path, &failure.error))
}
