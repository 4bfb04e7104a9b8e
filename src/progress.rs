//! Says how far long work has come, on the line that the command line keeps for a person who is watching.

use std::fmt::Display;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, WeakProgressBar};

/// Work that takes less than this passes unremarked.
const PATIENCE: Duration = Duration::from_millis(500);

static WATCHED: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

/// For as long as this bar lasts, long work reports in its prefix and its message. Without one, nothing is shown.
pub fn show_on(bar: &ProgressBar) {
    if let Ok(mut watched) = WATCHED.lock() {
        *watched = Some(bar.downgrade());
    }
}

fn watched() -> Option<ProgressBar> {
    WATCHED.lock().ok()?.as_ref()?.upgrade()
}

/// Names a part of a report while it is worked on, if that report is the only one.
pub fn naming<T>(part: &impl Display, work: impl FnOnce() -> T) -> T {
    let Some(bar) = watched().filter(|bar| bar.length() == Some(1)) else { return work() };
    let outer = bar.prefix();
    // A name must not steer the terminal.
    bar.set_prefix(format!("; {part}").replace(char::is_control, " "));
    let result = work();
    bar.set_prefix(outer);
    result
}

/// One piece of work, whose steps any thread may take.
pub struct Progress {
    name: &'static str,
    steps: Option<usize>,
    done: AtomicUsize,
    start: Instant,
}

impl Progress {
    /// `name` is as in "resampling".
    pub fn new(name: &'static str, steps: usize) -> Self {
        Self { name, steps: Some(steps.max(1)), done: AtomicUsize::new(0), start: Instant::now() }
    }

    /// For work that goes on until it converges.
    pub fn open_ended(name: &'static str) -> Self {
        Self { name, steps: None, done: AtomicUsize::new(0), start: Instant::now() }
    }

    fn bar(&self) -> Option<ProgressBar> {
        (self.start.elapsed() > PATIENCE).then(watched)?
    }

    pub fn advance(&self) {
        let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
        let is_news = self.steps.is_none_or(|steps| 100 * done / steps > 100 * (done - 1) / steps);
        if let Some(bar) = is_news.then(|| self.bar()).flatten() {
            bar.set_message(self.after(done));
        }
    }

    fn after(&self, done: usize) -> String {
        let how_far = self.steps.map_or(format!("step {done}"), |steps| format!("{}%", 100 * done / steps));
        format!("; {}, {how_far}", self.name)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar().iter().for_each(|bar| bar.set_message(""));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_work_says_how_far_it_has_come() {
        assert_eq!(Progress::new("resampling", 4).after(1), "; resampling, 25%");
        assert_eq!(Progress::open_ended("fitting").after(7), "; fitting, step 7");
    }
}
