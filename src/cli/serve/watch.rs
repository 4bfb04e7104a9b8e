//! Waits for a change to any input of a build.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use crate::fault::{Fault, Result};
use crate::files::paths;

/// An editor saves in several steps, so a build waits for this much quiet.
const QUIET: Duration = Duration::from_millis(40);
/// A file that is written all the time, such as a log, must not hold up the preview.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

pub struct Watch {
    watcher: RecommendedWatcher,
    changes: Receiver<()>,
    /// The folders being built, which are watched with all that is in them.
    roots: Vec<PathBuf>,
    others: BTreeSet<PathBuf>,
}

impl Watch {
    pub fn new(asked: &[PathBuf]) -> Result<Self> {
        let (sender, changes) = mpsc::channel();
        let on_event = move |event: notify::Result<notify::Event>| {
            if event.is_ok_and(|event| !event.kind.is_access()) {
                let _ = sender.send(());
            }
        };
        let mut watcher = notify::recommended_watcher(on_event)
            .map_err(|error| Fault::new(format!("cannot watch for changes: {error}")))?;
        let folders = asked.iter().filter(|path| path.is_dir()).map(|folder| paths::real(folder));
        // Where a whole tree cannot be watched, the folders of the inputs still are.
        let roots = folders.filter(|folder| watcher.watch(folder, RecursiveMode::Recursive).is_ok()).collect();
        Ok(Self { watcher, changes, roots, others: BTreeSet::new() })
    }

    /// Folders, not files, since an editor may save by replacing the file. For one that is missing, the nearest above.
    fn folders_of(&self, inputs: &[PathBuf]) -> BTreeSet<PathBuf> {
        let folder =
            |input: &PathBuf| Some(paths::real(input).ancestors().skip(1).find(|above| above.is_dir())?.into());
        let is_outside = |folder: &PathBuf| !self.roots.iter().any(|root| folder.starts_with(root));
        inputs.iter().filter_map(folder).filter(is_outside).collect()
    }

    /// Call it before a build, so that no save is missed. Each watch is renewed: its folder may have been made afresh.
    pub fn follow(&mut self, inputs: &[PathBuf]) {
        self.others.iter().for_each(|folder| drop(self.watcher.unwatch(folder)));
        self.others = self.folders_of(inputs);
        self.others.iter().for_each(|folder| drop(self.watcher.watch(folder, RecursiveMode::NonRecursive)));
    }

    /// Returns at once if the build read from a folder that was not watched. False if no change can ever come.
    pub fn wait(&self, inputs: &[PathBuf]) -> bool {
        if !self.folders_of(inputs).is_subset(&self.others) {
            return true;
        }
        let (is_alive, first) = (self.changes.recv().is_ok(), Instant::now());
        while first.elapsed() < LONGEST_WAIT && self.changes.recv_timeout(QUIET).is_ok() {}
        self.changes.try_iter().for_each(drop);
        is_alive
    }
}
