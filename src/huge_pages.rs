//! Huge pages of memory, on Linux, for just the work that fills them.
//!
//! They save a quarter of the time of a large report. Elsewhere they would double the memory of a short report, and
//! fill in the sparse matrices whose untouched pages now cost nothing.

use std::sync::{Mutex, PoisonError};

/// Less memory than this is not worth them.
const LEAST_BYTES: usize = 8 << 20;

/// How many calls of [`rationed`] and of [`filling`] are under way.
struct Counts {
    rationed: usize,
    filling: usize,
}

impl Counts {
    fn are_withheld(&self) -> bool {
        self.rationed > 0 && self.filling == 0
    }
}

static UNDER_WAY: Mutex<Counts> = Mutex::new(Counts { rationed: 0, filling: 0 });

/// Adds one to a count for as long as it lasts.
struct Call(fn(&mut Counts) -> &mut usize);

impl Call {
    fn begin(count: fn(&mut Counts) -> &mut usize) -> Self {
        change(|counts| *count(counts) += 1);
        Self(count)
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        change(|counts| *self.0(counts) -= 1);
    }
}

fn change(edit: impl FnOnce(&mut Counts)) {
    let mut counts = UNDER_WAY.lock().unwrap_or_else(PoisonError::into_inner);
    let before = counts.are_withheld();
    edit(&mut counts);
    if counts.are_withheld() != before {
        withhold(!before);
    }
}

#[cfg(target_os = "linux")]
fn withhold(are_withheld: bool) {
    // A process that was started without them stays so. A refusal costs only time or memory.
    static MAY_HAVE: std::sync::LazyLock<bool> =
        std::sync::LazyLock::new(|| rustix::thread::transparent_huge_pages_are_disabled() == Ok(false));
    if *MAY_HAVE {
        let _ = rustix::thread::disable_transparent_huge_pages(are_withheld);
    }
}

#[cfg(not(target_os = "linux"))]
fn withhold(_: bool) {}

/// Does some work in which only [`filling`] gets huge pages.
pub fn rationed<T>(work: impl FnOnce() -> T) -> T {
    let _call = Call::begin(|counts| &mut counts.rationed);
    work()
}

/// Does some work that writes to about so many bytes of new memory.
pub fn filling<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    let _call = (bytes >= LEAST_BYTES).then(|| Call::begin(|counts| &mut counts.filling));
    work()
}
